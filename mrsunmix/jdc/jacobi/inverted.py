"""JD+LU and JD+QR (Wang et al. 2014): A = B^2 diagonalises the inverses of the slices.

They lower the sum over k of |off(A' inv(X_k) A)|^2 for a square A, by elementary factors on the
right of B, at O(K P^4) a sweep. Each factor is first tried on A itself, as in LUJ1D and QRJ1D,
and kept if no column changes sign part way. The cost reported is free of scale, and can rise.

Departures from the paper, of which `compression` and `inverses` undo the first two:
- The nonnegative compression keeps the P most different mixtures, after projection on the
  signal subspace.
- The matrices inverted are the best conditioned of many combinations of the slices, weighted
  by how little their inverses amplify noise. Cumulant slices themselves can be singular.
- The rows of A follow from the compressed ones, and are clipped at zero.
- B is always the nonnegative root of A, and rows are balanced after every sweep.
"""

from collections.abc import Callable

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.jdc.jacobi.compression import Compression
from mrsunmix.jdc.jacobi.congruence import Congruence, givens, pairs
from mrsunmix.jdc.jacobi.polynomials import best_angle, lowest_point, square_path
from mrsunmix.jdc.objective import combine
from mrsunmix.jdc.slices import SliceSet, principal_slices, unit_norm
from mrsunmix.jdc.solver import Steps
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.polynomials import by_power

PairStep = Callable[[Congruence, int, int], None]

_CANDIDATES = 256
_KEPT_PER_COMPONENT = 4
_SINGULAR = 1e-14

COMPRESSION_OPTION = Option(
    "compression",
    "Compression",
    "How the mixtures are cut down to as many as there are components: by keeping the most "
    "different ones, or by the paper's nonnegative compression, NN-COMP.",
    "choice",
    "purest",
    choices=("purest", "nn-comp"),
    choice_labels=("Purest mixtures", "NN-COMP"),
    advanced=True,
)
INVERSES_OPTION = Option(
    "inverses",
    "Invert",
    "Well-conditioned combinations of the slices, or each slice as it is, as in the paper.",
    "choice",
    "combinations",
    choices=("combinations", "slices"),
    choice_labels=("Combinations", "Each slice"),
    advanced=True,
)


def inverted_steps(
    first: PairStep,
    slices: SliceSet,
    start: Array,
    monitor: Monitor,
    *,
    compression: str = COMPRESSION_OPTION.default,
    inverses: str = INVERSES_OPTION.default,
) -> Steps:
    """`first` is `shear_pair` for JD+LU and `rotate_pair` for JD+QR."""
    rank = start.shape[1]
    squared = Compression.of(slices, rank, compression, monitor)
    if inverses == "slices":
        matrices = _plain_inverses(squared.compressed_slices())
    else:
        expand = np.linalg.inv(squared.within)
        projected = squared.directions.T @ slices.core @ squared.directions
        matrices = expand.T @ _weighted_inverses(projected, monitor) @ expand
    state = Congruence(unit_norm(matrices), squared.matrix @ start)
    while True:
        state.balance()
        for i, j in pairs(rank, monitor):
            first(state, i, j)
        for j, i in pairs(rank, monitor):
            shear_pair(state, i, j)
        yield squared.expanded(state.columns), state.scale_free_cost()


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


def _plain_inverses(slices: Array) -> Array:
    """Slices that are singular, to rounding, are left out."""
    values = np.abs(np.linalg.eigvalsh(slices))
    invertible = values.min(axis=1) > _SINGULAR * values.max()
    if not invertible.any():
        raise _not_invertible(slices.shape[1])
    return np.linalg.inv(slices[invertible])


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
        raise _not_invertible(rank)
    return np.linalg.inv(candidates[kept]) * smallest[kept, None, None] ** 2


def _not_invertible(rank: int) -> UnmixError:
    return UnmixError(
        f"The slices cannot be inverted at rank {rank}, which this method needs. Lower the rank, "
        "or use the method acdc-lu."
    )
