"""Nonnegative least squares for many right-hand sides that share a few unknowns."""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.numerics.blocks import spans
from mrsunmix.numerics.subspace import row_blocks, row_products

_RIDGE = 1e-13


def nnls(gram: Array, cross: Array, monitor: Monitor = UNWATCHED) -> Array:
    """For each row b of `cross` (M, P), the x >= 0 that minimises x' gram x / 2 - b' x.

    Block principal pivoting (Kim and Park, SIAM J. Sci. Comput. 33, 2011), O(M P^3). Unknowns
    are scaled to a unit diagonal, and a tiny ridge lets `gram` be singular.
    """
    size = len(gram)
    norms = np.sqrt(np.maximum(np.diag(gram), 0))
    scale = np.divide(1.0, norms, out=np.zeros(size), where=norms > 0)
    unit = gram * np.outer(scale, scale) + _RIDGE * np.eye(size)
    solution = np.empty(cross.shape)
    for rows in spans(len(cross), size**2, monitor):
        solution[rows] = _pivot(unit, cross[rows] * scale, monitor)
    return solution * scale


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
    if size < 16 and len(free) > 2**size:
        patterns = (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(bool)
        group = free @ (1 << np.arange(size))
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
    cross = np.zeros((concentrations.shape[1], mixtures.shape[1]))
    for rows, block in row_blocks(mixtures, monitor):
        cross += concentrations[rows].T @ block
    return nnls(concentrations.T @ concentrations, cross.T, monitor).T
