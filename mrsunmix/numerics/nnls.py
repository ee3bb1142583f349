"""Nonnegative least squares for many right-hand sides that share a few unknowns."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.numerics.blocks import CACHED_VALUES, fill_spans, spans
from mrsunmix.numerics.subspace import row_products, summed_blocks

_RIDGE = 1e-13
_FEW, _WELL_POSED = 5, 1e-5
_WORTH_GROUPING = 64


def nnls(gram: Array, cross: Array, monitor: Monitor = UNWATCHED) -> Array:
    """For each row b of `cross` (M, P), the x >= 0 that minimises x' gram x / 2 - b' x.

    Block principal pivoting (Kim and Park, SIAM J. Sci. Comput. 33, 2011), O(M P^3), in which
    rows with the same active set share an inverse. With few unknowns every active set is tried
    at once instead. Unknowns are scaled to a unit diagonal, and a tiny ridge lets `gram` be
    singular.
    """
    solve, solution = _solver(gram, monitor), np.empty(cross.shape)
    return fill_spans(solution, lambda rows: solve(cross[rows]), len(gram) ** 2, monitor.quiet())


def _solver(gram: Array, monitor: Monitor) -> Callable[[Array], Array]:
    size = len(gram)
    norms = np.sqrt(np.maximum(np.diag(gram), 0))
    scale = np.divide(1.0, norms, out=np.zeros(size), where=norms > 0)
    unit = gram * np.outer(scale, scale) + _RIDGE * np.eye(size)
    if 0 < size <= _FEW and np.isfinite(unit).all() and np.linalg.eigvalsh(unit)[0] > _WELL_POSED:
        return partial(_try_every_set, *_tableaux(unit, scale))
    return lambda cross: _pivot(unit, cross * scale, monitor) * scale


def _tableaux(gram: Array, scale: Array) -> tuple[Array, Array]:
    """For each active set, the map from b to the free unknowns and the held ones' gradients.

    Also what turns those into the solution: `scale` where free, and zero where held.
    """
    size = len(gram)
    free = (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(bool)
    both = free[:, :, None] & free[:, None, :]
    inverses = np.linalg.inv(np.where(both, gram, np.eye(size))) * both
    tableaux = np.where(free[:, :, None], inverses, gram @ inverses - np.eye(size))
    return (tableaux * scale).swapaxes(0, 1).reshape(-1, size), (free * scale).T


def _try_every_set(tableaux: Array, factors: Array, cross: Array) -> Array:
    """The solution's active set is the one that leaves nothing negative."""
    solution = np.empty(cross.shape[::-1])
    for rows in spans(len(cross), len(tableaux), UNWATCHED, CACHED_VALUES):
        trials = (tableaux @ cross[rows].T).reshape(*factors.shape, -1)
        best, count = trials.min(axis=0).argmax(axis=0), trials.shape[2]
        chosen = trials.reshape(len(trials), -1).take(best * count + np.arange(count), axis=1)
        solution[:, rows] = np.maximum(chosen, 0) * factors.take(best, axis=1)
    return solution.T


def _pivot(gram: Array, cross: Array, monitor: Monitor) -> Array:
    count, size = cross.shape
    solution = np.linalg.solve(gram, cross.T).T
    free = np.ones(cross.shape, dtype=bool)
    slack = 1e-11 * np.abs(cross).max(axis=1, keepdims=True)
    fewest, tries, todo = np.full(count, size + 1), np.full(count, 3), np.arange(count)
    for _ in range(20 * size + 50):
        monitor.check()
        gradient = solution[todo] @ gram - cross[todo]
        wrong = np.where(free[todo], solution[todo] < 0, gradient < -slack[todo])
        faults = wrong.sum(axis=1)
        todo, wrong, faults = todo[faults > 0], wrong[faults > 0], faults[faults > 0]
        if not todo.size:
            break
        tries[todo] = np.where(faults < fewest[todo], 3, tries[todo] - 1)
        fewest[todo] = np.minimum(fewest[todo], faults)
        # Swapping every offender can cycle; swapping only the last cannot.
        last = size - 1 - wrong[:, ::-1].argmax(axis=1)
        wrong &= (tries[todo] >= 0)[:, None] | (np.arange(size) == last[:, None])
        free[todo] ^= wrong
        solution[todo] = _solve_free(gram, cross[todo], free[todo])
    return np.maximum(solution, 0)


def _solve_free(gram: Array, cross: Array, free: Array) -> Array:
    """Solve with the unknowns that are not free held at zero."""
    size = len(gram)
    patterns, group = free, None
    if size < 63 and len(free) >= _WORTH_GROUPING:
        codes = free @ (1 << np.arange(size))
        _, first, members = np.unique(codes, return_index=True, return_inverse=True)
        if 4 * len(first) < len(free):
            patterns, group = free[first], members
    systems = np.where(patterns[:, :, None] & patterns[:, None, :], gram, np.eye(size))
    if group is None:
        return np.linalg.solve(systems, (cross * free)[:, :, None])[:, :, 0] * free
    return np.einsum("mpq,mq->mp", np.linalg.inv(systems)[group], cross * free) * free


def fit_concentrations(mixtures: Array, spectra: Array, monitor: Monitor = UNWATCHED) -> Array:
    """The nonnegative (I, P) that best rebuilds `mixtures` (I, N) from `spectra` (P, N)."""
    cross = row_products(mixtures, spectra, monitor)
    return nnls(spectra @ spectra.T, cross, monitor)


def fit_spectra(mixtures: Array, concentrations: Array, monitor: Monitor = UNWATCHED) -> Array:
    """The nonnegative (P, N) that best rebuilds `mixtures` with `concentrations` (I, P)."""
    gram, (count, points) = concentrations.T @ concentrations, mixtures.shape
    if count > points:
        cross = summed_blocks(mixtures, lambda rows, block: concentrations[rows].T @ block, monitor)
        return nnls(gram, cross.T, monitor).T
    solve, spectra = _solver(gram, monitor), np.empty((len(gram), points))

    def fit(at: slice) -> Array:
        return solve((concentrations.T @ mixtures[:, at].astype(float)).T)

    return fill_spans(spectra.T, fit, max(count, len(gram) ** 2), monitor.quiet()).T
