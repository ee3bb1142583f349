"""Nonnegative matrices W (P, I) that make the mixing square: W A is then nonnegative too."""

import numpy as np
from scipy.optimize import minimize_scalar

from mrsunmix.jdc.jacobi.congruence import givens, pairs
from mrsunmix.jdc.starts import upright
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.projections import successive_projections

_ANGLES = np.linspace(-np.pi, np.pi, 37)
_MOST_SWEEPS = 20
_SETTLED = 1e-2
_FAINT = 0.1


def purest_rows(span: Array) -> Array:
    """Picks the P most different mixtures, given an orthonormal basis (I, P) of their signal."""
    count, rank = span.shape
    picks = np.zeros((rank, count))
    picks[np.arange(rank), successive_projections(span.T, rank)] = 1
    return picks


def nn_comp(whitening: Array, monitor: Monitor) -> Array:
    """NN-COMP: the columns of `whitening` (I, P), rotated and then sheared until none is negative.

    Wang, Kachenoura, Albera, Karfoul, Shu and Senhadji, Nonnegative compression for
    semi-nonnegative independent component analysis, IEEE SAM Workshop, 81-84 (2014). That paper
    is followed in outline. Here each rotation lowers the sum of the squared negative entries,
    at O(I P^2) a sweep. The shears then add to each column the least multiple of one positive
    combination of them all: shearing pair by pair makes the columns alike.
    """
    columns = upright(whitening) * np.linalg.norm(whitening, axis=0)
    for _ in range(_MOST_SWEEPS):
        before = _negativity(columns)
        for pair in pairs(columns.shape[1], monitor):
            columns[:, pair] = _least_negative_rotation(columns[:, pair])
        if _negativity(columns) >= (1 - _SETTLED) * before:
            break
    level = columns @ np.linalg.lstsq(columns, np.ones(len(columns)))[0]
    # A mixture with next to no signal could not be lifted by any multiple, and is clipped.
    clear = level > _FAINT * level.max()
    amounts = np.max(-columns[clear] / level[clear, None], axis=0, initial=0)
    return np.maximum(columns + np.outer(level, amounts), 0).T


def _negativity(columns: Array) -> float:
    return float(np.sum(np.minimum(columns, 0) ** 2))


def _least_negative_rotation(pair: Array) -> Array:
    def cost(angle: float) -> float:
        return _negativity(pair @ givens(angle))

    rough, step = min(_ANGLES, key=cost), _ANGLES[1] - _ANGLES[0]
    fine = minimize_scalar(cost, bounds=(rough - step, rough + step), method="bounded").x
    return pair @ givens(min((0.0, fine), key=cost))
