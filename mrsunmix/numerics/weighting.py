"""Noise that is uneven along the axis: its profile, and the subspace of the data over it."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.subspace import Subspace, row_blocks, row_products, signal_subspace

_SAMPLED_VALUES = 2**19
_FEWEST_ROWS, _MOST_ROWS = 64, 1000
_VALUES_FOR_A_VARIANCE = 60
_FEWEST_SPARE_ROWS = 3


def representative_rows(subspace: Subspace, rank: int) -> Array:
    """All the rows or a bounded sample, in which unusual ones, such as a small lesion, stay."""
    count, points = subspace.shape
    size = int(np.clip(_SAMPLED_VALUES // points, max(_FEWEST_ROWS, 8 * rank), _MOST_ROWS))
    if count <= size:
        return np.arange(count)
    leverage = np.sum(subspace.left[:, :rank] ** 2, axis=1)
    chance = np.minimum(size * (0.7 / count + 0.3 * leverage / leverage.sum()), 1)
    return systematic_sample(chance)


def systematic_sample(chances: Array) -> Array:
    """Members drawn with these chances of at most 1, evenly along their order and with no seed."""
    return np.flatnonzero(np.diff(np.floor(np.cumsum(chances) + 0.5), prepend=0))


def noise_weights(mixtures: Array, subspace: Subspace, rank: int) -> Array:
    """(N,) weights of at most 1 that bring each point's residual down to the median point's.

    They are all 1 where `rank` components leave too little to judge by.
    """
    rows = representative_rows(subspace, rank)
    spare = min(len(rows), subspace.shape[1]) - rank
    if spare < _FEWEST_SPARE_ROWS:
        return np.ones(subspace.shape[1])
    fit = (subspace.left[rows, :rank] * subspace.values[:rank]) @ subspace.right[:rank]
    variance = np.mean((mixtures[rows] - fit) ** 2, axis=0)
    variance = uniform_filter1d(variance, 3 + 2 * (_VALUES_FOR_A_VARIANCE // 2 // spare))
    # Points that are empty, or exact but for rounding, must not set the level.
    live = variance > max(1e-8 * variance.max(), 1e-13 * subspace.energy / mixtures.size)
    level = float(np.median(variance[live])) if live.any() else 1.0
    return np.sqrt(level / np.maximum(variance, level))


def unevenness(weights: Array) -> float:
    """The mean variance over what is left of it after weighting."""
    return float(np.mean(weights**-2))


def weighted_subspace(
    mixtures: Array, subspace: Subspace, weights: Array, count: int, monitor: Monitor
) -> Subspace:
    """That of `mixtures * weights`. Large data is not copied: a sample's basis is refined in two
    passes."""
    rows = representative_rows(subspace, count)
    sample = signal_subspace(mixtures[rows] * weights, count, monitor)
    if len(rows) == len(mixtures):
        return sample
    basis, product, energy = (sample.right * weights).T, np.zeros(sample.right.shape), 0.0
    for _, block in row_blocks(mixtures, monitor):
        product += (block @ basis).T @ block
        energy += float(np.einsum("in,in->n", block, block) @ weights**2)
    basis = np.linalg.qr((product * weights).T)[0]
    scores = row_products(mixtures, basis.T * weights, monitor)
    left, values, rotation = np.linalg.svd(scores, full_matrices=False)
    signs = np.where(rotation @ basis.sum(axis=0) < 0, -1.0, 1.0)
    return Subspace(left * signs, values, (signs[:, None] * rotation) @ basis.T, energy)
