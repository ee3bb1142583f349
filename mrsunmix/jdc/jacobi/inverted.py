"""JD+LU and JD+QR (Wang et al. 2014): A = B^2 diagonalises the inverses of the slices.

They lower the sum over k of |off(A' inv(X_k) A)|^2 for a square A, by elementary factors on the
right of B, at O(K P^4) a sweep. Each factor is first tried on A itself, as in LUJ1D and QRJ1D,
and kept if no column changes sign part way. The cost reported is free of scale, and can rise.

Departures from the paper:
- The nonnegative compression keeps the P most different mixtures, after projection on the
  signal subspace. The other rows of A follow from these, and are clipped at zero.
- The matrices inverted are the best conditioned of many combinations of the slices, weighted
  by how little their inverses amplify noise. Cumulant slices themselves can be singular.
- B is always the nonnegative root of A, and rows are balanced after every sweep.
"""

from collections.abc import Callable

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.jdc.jacobi.congruence import Congruence, givens, pairs
from mrsunmix.jdc.jacobi.polynomials import best_angle, lowest_point, square_path
from mrsunmix.jdc.objective import combine
from mrsunmix.jdc.slices import SliceSet, leading_directions, principal_slices, unit_norm
from mrsunmix.jdc.solver import Steps
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.polynomials import by_power
from mrsunmix.numerics.projections import successive_projections

PairStep = Callable[[Congruence, int, int], None]

_CANDIDATES = 256
_KEPT_PER_COMPONENT = 4
_SINGULAR = 1e-14


def inverted_steps(first: PairStep, slices: SliceSet, start: Array, monitor: Monitor) -> Steps:
    """`first` is `shear_pair` for JD+LU and `rotate_pair` for JD+QR."""
    rank = start.shape[1]
    directions = leading_directions(slices.core, rank)
    rows = successive_projections((slices.basis @ directions).T, rank)
    span = slices.lift(directions)
    expand = np.linalg.inv(span[rows])
    inverses = _weighted_inverses(directions.T @ slices.core @ directions, monitor)
    state = Congruence(unit_norm(expand.T @ inverses @ expand), start[rows])
    while True:
        state.balance()
        for i, j in pairs(rank, monitor):
            first(state, i, j)
        for j, i in pairs(rank, monitor):
            shear_pair(state, i, j)
        yield np.maximum(span @ (expand @ state.columns), 0), state.scale_free_cost()


def shear_pair(state: Congruence, i: int, j: int) -> None:
    """Add a multiple of column i to column j: of A if that keeps it nonnegative, else of B."""
    if not _try_unconstrained(state, i, j, state.shear(i, j)):
        path = square_path(state.columns[:, j], np.sqrt(state.columns[:, i]))
        state.replace(j, np.abs(lowest_point(path, shear_cost(state, j, path))))


def rotate_pair(state: Congruence, i: int, j: int) -> None:
    """Rotate columns i and j: of A if that keeps them nonnegative, else of B.

    The angle for B minimises entry (i, j) alone, so it is undone if the whole cost rises.
    """
    if _try_unconstrained(state, i, j, state.rotation(i, j)):
        return
    before, cost = state.columns[:, [i, j]], state.off_diagonal().sum()
    after = (np.sqrt(before) @ givens(best_angle(rotation_quartics(state, i, j)))) ** 2
    for columns in (after, before):
        state.replace(i, columns[:, 0])
        state.replace(j, columns[:, 1])
        if state.off_diagonal().sum() <= cost:
            return


def shear_cost(state: Congruence, j: int, path: Array) -> Array:
    """The quartic that sums the squared off-diagonal entries of column j along `path` (P, 3)."""
    entries = state.columns.T @ state.matrices @ path
    entries[:, j] = 0
    flat = entries.reshape(-1, path.shape[1])
    return by_power(flat.T @ flat)


def rotation_quartics(state: Congruence, i: int, j: int) -> Array:
    """Entry (i, j) of each matrix as a quartic form (K, 5) in the cosine and sine of B's angle."""
    first, second = state.columns[:, i], state.columns[:, j]
    left, right = square_path(first, np.sqrt(second)), square_path(second, -np.sqrt(first))
    products = left.T @ state.matrices @ right
    quartics = np.zeros((len(products), 5))
    for power in range(3):
        quartics[:, power : power + 3] += products[:, power]
    return quartics


def _try_unconstrained(state: Congruence, i: int, j: int, step: Array) -> bool:
    moved = state.columns[:, [i, j]] @ step
    signs = np.sign(moved.sum(axis=0))
    if not signs.all() or (moved * signs).min() < 0:
        return False
    state.combine(i, j, step * signs)
    return True


def _weighted_inverses(slices: Array, monitor: Monitor) -> Array:
    """Noise in a matrix reaches its inverse divided by the smallest eigenvalue squared."""
    rank = slices.shape[1]
    principal = principal_slices(slices, rank)
    weights = np.random.default_rng(0).standard_normal((len(principal), _CANDIDATES))
    candidates = combine(weights / np.linalg.norm(weights, axis=0), principal)
    smallest = np.abs(np.linalg.eigvalsh(candidates)).min(axis=1)
    monitor.check()
    kept = np.argsort(-smallest)[: _KEPT_PER_COMPONENT * rank]
    if smallest[kept].min() < _SINGULAR:
        raise UnmixError(
            f"The slices cannot be inverted at rank {rank}, which this method needs. Lower the "
            "rank, or use acdc-lu."
        )
    return np.linalg.inv(candidates[kept]) * smallest[kept, None, None] ** 2
