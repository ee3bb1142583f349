"""From a problem to its cumulant slices, reading only the signal subspace."""

from collections.abc import Sequence

import numpy as np

from mrsunmix.jdc.cumulants import cumulant_slices
from mrsunmix.jdc.sharpen import sharpened
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.methods.base import Problem
from mrsunmix.model.arrays import Array

DEFAULT_ORDERS = (4,)
_FEWEST_POINTS_TO_SHARPEN = 16
_ROUNDING = 1e-16  # exact data has this much noise, as 0 would mean "unknown"
_GAP = 5  # times the usual spacing of the axis


def problem_slices(
    problem: Problem,
    orders: Sequence[int] = DEFAULT_ORDERS,
    *,
    whiten: bool = True,
    sharpen: bool = True,
    raw: bool = False,
) -> SliceSet:
    """Slices of size at most `problem.rank`, at a cost of O(N P^4 + I P^2).

    With `raw`, each order keeps the weight that the data's units give it.
    """
    subspace, monitor = problem.subspace.leading(problem.rank), problem.monitor
    largest = subspace.values[0]
    signals = subspace.values[:, None] / largest * subspace.right
    shape = problem.data.image_shape or (signals.shape[1],)
    if sharpen and max(shape) >= _FEWEST_POINTS_TO_SHARPEN:
        if problem.data.image_shape is None:
            signals = _joined_across_gaps(signals, problem.data.axis)
        # The slope of a symmetric peak has no skew for order 3 to find; its curvature has.
        degree = 2 if 3 in orders else 1
        has_residual = problem.rank < min(subspace.shape)
        noise = max(subspace.noise(problem.rank) / largest, _ROUNDING) if has_residual else 0.0
        signals = sharpened(signals, shape, noise, degree, monitor)
    return cumulant_slices(
        signals, subspace.left, orders, whiten, monitor, largest if raw else None
    )


def _joined_across_gaps(signals: Array, axis: Array) -> Array:
    """Without the jumps at excluded ranges, each of which would be a spike in every component."""
    spacing = np.abs(np.diff(axis))
    jumps = np.diff(signals) * (spacing > _GAP * np.median(spacing))
    return signals - np.pad(np.cumsum(jumps, axis=1), ((0, 0), (1, 0)))
