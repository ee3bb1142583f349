"""Alternating least squares with enhanced line search: `els-als-exp` and `els-als-square`.

Coloigner and others (2014), the exponential paper's algorithm 2. A sweep costs
O(I P^3 + K R^2 P). The two share their sweep, which can reach exact zeros, and differ in the
variable along which every fifth iteration extrapolates.

Departures: the search sets out from the newest iterate, so that it can only help; and beyond
64 mixtures the entries of a column move in groups (see `elementwise`).
"""

from collections import deque
from collections.abc import Iterator
from itertools import count

import numpy as np

from mrsunmix.jdc.descent.elementwise import sweep
from mrsunmix.jdc.descent.variables import Iterate, Substitution, plane_search
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

SEARCH_EVERY = 5
_CURVE = 0.1  # the paper's tau


def alternating_least_squares(
    slices: SliceSet,
    start: Array,
    monitor: Monitor,
    diagonals: Array | None,
    *,
    variable: Substitution,
) -> Iterator[Iterate]:
    point = Iterate(slices, variable, variable.free(start), diagonals)
    recent: deque[Iterate] = deque(maxlen=3)
    for iteration in count(1):
        yield point
        swept = Iterate(slices, variable, variable.free(sweep(point, monitor)))
        if not swept.cost < point.cost:
            return
        point = swept
        recent.append(point)
        if iteration % SEARCH_EVERY == 0:
            # An entry at zero has no logarithm to extrapolate; the next sweep decides on it.
            moving = np.all([past.mixing > 0 for past in recent], axis=0)
            free = moving * _extrapolated(*(past.free for past in recent))
            trend = _extrapolated(*(past.diagonals for past in recent))
            point = plane_search(point, free, trend) or point


def _extrapolated(oldest: Array, middle: Array, newest: Array) -> Array:
    return (1 + 2 * _CURVE) * (newest - middle) - _CURVE * (middle - oldest)
