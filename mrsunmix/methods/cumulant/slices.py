"""From a problem to its cumulant slices, reading only the signal subspace."""

from collections.abc import Sequence

from mrsunmix.jdc.cumulants import cumulant_slices
from mrsunmix.jdc.sharpen import sharpened
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.methods.base import Problem

DEFAULT_ORDERS = (4,)
_FEWEST_POINTS_TO_SHARPEN = 16


def problem_slices(
    problem: Problem,
    orders: Sequence[int] = DEFAULT_ORDERS,
    *,
    whiten: bool = True,
    sharpen: bool = True,
) -> SliceSet:
    """Slices of size at most `problem.rank`, at a cost of O(N P^4 + I P^2)."""
    subspace, monitor = problem.subspace.leading(problem.rank), problem.monitor
    largest = subspace.values[0]
    signals = subspace.values[:, None] / largest * subspace.right
    shape = problem.data.image_shape or (signals.shape[1],)
    if sharpen and max(shape) >= _FEWEST_POINTS_TO_SHARPEN:
        # The slope of a symmetric peak has no skew for order 3 to find; its curvature has.
        degree = 2 if 3 in orders else 1
        signals = sharpened(signals, shape, subspace.noise(problem.rank) / largest, degree, monitor)
    return cumulant_slices(signals, subspace.left, orders, whiten, monitor)
