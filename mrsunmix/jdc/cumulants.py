"""Cumulants of orders 2, 3 and 4, and the slices made of them."""

from collections.abc import Sequence

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.jdc.slices import NEGLIGIBLE, SliceSet, principal_slices, unit_norm
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.numerics.blocks import spans

ORDERS = (2, 3, 4)


def cumulant(signals: Array, order: int, monitor: Monitor = UNWATCHED) -> Array:
    """The sample cumulant of the rows of `signals` (R, N): `order` axes of length R."""
    size, count = signals.shape
    centred = signals - signals.mean(axis=1, keepdims=True)
    covariance = centred @ centred.T / count
    if order == 2:
        return covariance
    rows, columns = np.triu_indices(size)
    pair = np.empty((size, size), dtype=int)
    pair[rows, columns] = pair[columns, rows] = np.arange(len(rows))
    moments = np.zeros((len(rows), size if order == 3 else len(rows)))
    for points in spans(count, len(rows), monitor):
        block = centred[:, points]
        products = block[rows] * block[columns]
        moments += products @ (block if order == 3 else products).T / count
    if order == 3:
        return moments[pair]
    gaussian = np.multiply.outer(covariance, covariance)
    gaussian = gaussian + gaussian.transpose(0, 2, 1, 3) + gaussian.transpose(0, 2, 3, 1)
    return moments[pair][:, :, pair] - gaussian


def cumulant_slices(
    signals: Array,
    basis: Array,
    orders: Sequence[int],
    whiten: bool,
    monitor: Monitor = UNWATCHED,
    unit: float | None = None,
) -> SliceSet:
    """Slices of the cumulants of the mixtures `basis` (I, R) @ `signals` (R, N).

    `basis` is orthonormal. Each order gets unit norm, or the data's units would decide which
    one counts. With a `unit`, they do: the raw cumulants of `unit` times the signals are stacked,
    or of signals with unit variance if whitened. The slice index is compressed without loss,
    strongest slice first. Directions in which nothing varies are dropped. The cost is
    O(N R^4 + I R^2).
    """
    centred = unit_norm(signals - signals.mean(axis=1, keepdims=True))
    if np.ptp(signals, axis=1).max() <= 1e-12 * np.abs(signals).max():
        raise UnmixError(
            "The mixtures are flat, so they have no cumulants to separate. Check the data and "
            "its preparation."
        )
    variances, axes = np.linalg.eigh(centred @ centred.T)
    kept = np.flatnonzero(variances > NEGLIGIBLE**2 * variances[-1])[::-1]
    axes, spreads = axes[:, kept], np.sqrt(variances[kept])
    scales = spreads / spreads[-1] if whiten else np.ones(len(kept))
    reduced = axes.T @ centred / scales[:, None]
    reduced /= reduced[0].std()
    arrays = [cumulant(reduced, order, monitor) for order in orders]
    # Normalising a cumulant that is zero would blow its rounding errors up into structure.
    arrays = [array for array in arrays if np.abs(array).max() > 1e-10]
    if not arrays:
        raise UnmixError(
            "The cumulants of the chosen orders are zero for this data. Choose other orders."
        )
    if unit is None:
        weighted = [unit_norm(array) for array in arrays]
    else:
        weighted = _in_units(arrays, 1.0 if whiten else unit * (axes[:, 0] @ signals).std())
    stack = np.concatenate([array.reshape(-1, len(kept), len(kept)) for array in weighted])
    core = unit_norm(principal_slices(stack))
    return SliceSet(core, basis @ axes, scales, tuple(weighted), spreads)


def _in_units(arrays: list[Array], size: float) -> list[Array]:
    """The cumulants of signals `size` times as large, up to one factor that averts overflow."""
    leading = (max if size > 1 else min)(array.ndim for array in arrays)
    return [array * size ** (array.ndim - leading) for array in arrays]
