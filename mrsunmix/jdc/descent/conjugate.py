"""Polak-Ribiere conjugate gradients with a global search: `cg-exp`, `cg-1step`, `cg-2steps`.

Algorithm 1 of both papers by Coloigner and others (2014), without their second negation of
the gradient. An iteration costs O(I P^2 + K R^2 P). A direction that leads nowhere is
replaced by the gradient, as is every n-th, n being the number of unknowns.

Departure: `cg-exp` sets small entries to zero as it goes, and lets them return, where the paper
does so once at the end. Left to creep towards zero, they keep it from converging.
"""

from collections.abc import Callable, Iterator

import numpy as np

from mrsunmix.jdc.descent.variables import EXPONENTIAL, Iterate, Substitution
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.jdc.zeros import settled_zeros
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

_SETTLE_EVERY = 20


def conjugate_gradients(
    slices: SliceSet,
    start: Array,
    monitor: Monitor,
    diagonals: Array | None,
    *,
    variable: Substitution,
    search: Callable[[Iterate, Array, Array], Iterate | None],
) -> Iterator[Iterate]:
    point: Iterate | None = Iterate.first(slices, variable, start, diagonals)
    count, age = len(start), 0
    direction = previous = np.zeros((count + len(slices.core), start.shape[1]))
    while point is not None:
        yield point
        due = variable is EXPONENTIAL and age % _SETTLE_EVERY == _SETTLE_EVERY - 1
        if due and (settled := settled_zeros(point)) is not None:
            point = Iterate(slices, variable, variable.free(settled), point.diagonals)
            direction[:count][settled == 0] = 0
        gradient = np.vstack([point.free_gradient, point.diagonals_gradient])
        found, size = None, np.vdot(previous, previous)
        if age % gradient.size and size > 0:
            direction = np.vdot(gradient - previous, gradient) / size * direction - gradient
            found = search(point, direction[:count], direction[count:])
        if found is None:
            monitor.check()
            direction, age = -gradient, 0
            found = search(point, direction[:count], direction[count:])
        point, previous, age = found, gradient, age + 1
