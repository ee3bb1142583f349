"""Levenberg-Marquardt on A = B^2: `lm-sym` and its alternating form `a-lm-sym`.

Coloigner, Karfoul, Albera and Comon (2014), algorithms 2 and 3, with the damping rule of
Madsen, Nielsen and Tingleff. An iteration costs O(I P^4 + P^6 + K P^5). Departure: the
positive part of the curvature of B^2 joins J'J (see `normal_equations`).
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from mrsunmix.jdc.descent.normal_equations import NormalEquations, diagonals_step
from mrsunmix.jdc.descent.variables import SQUARE, Point
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

_FIRST_DAMPING = 1e-3
_LEAST_DAMPING = 1e-15
_RETRIES = 12


class _TrustRegion:
    """The damping, as a share of the largest curvature, kept from one step to the next."""

    def __init__(self, monitor: Monitor) -> None:
        self.share, self.monitor = _FIRST_DAMPING, monitor

    def advance(
        self, point: Point, solve: Callable[[float], tuple[Array, Array]], scale: float
    ) -> Point | None:
        """The first step that lowers the cost, as the damping rises."""
        share = self.share
        for retry in range(1, _RETRIES):
            self.monitor.check()
            free, diagonals = solve(share * scale)
            trial = point.moved(free, diagonals)
            if trial.cost < point.cost:
                expected = np.vdot(free, share * scale * free - point.free_gradient / 2)
                expected += np.vdot(
                    diagonals, share * scale * diagonals - point.diagonals_gradient / 2
                )
                gain = (point.cost - trial.cost) / max(expected, point.cost - trial.cost)
                self.share = max(share * max(1 / 3, 1 - (2 * gain - 1) ** 3), _LEAST_DAMPING)
                return trial
            share *= 2**retry
        return None


def joint(slices: SliceSet, start: Array, monitor: Monitor) -> Iterator[Point]:
    point: Point | None = Point.balanced(slices, SQUARE, start)
    region = _TrustRegion(monitor)
    while point is not None:
        yield point
        equations = NormalEquations(point, exact=False, joint=True)
        point = region.advance(point, equations.step, equations.largest_diagonal)


def alternating(slices: SliceSet, start: Array, monitor: Monitor) -> Iterator[Point]:
    point: Point | None = Point.balanced(slices, SQUARE, start)
    for_free, for_diagonals = _TrustRegion(monitor), _TrustRegion(monitor)
    while point is not None:
        yield point
        equations = NormalEquations(point, exact=False, joint=False)
        moved = for_free.advance(point, equations.step, equations.largest_diagonal)
        point = moved or point
        solve = partial(diagonals_step, point)
        point = for_diagonals.advance(point, solve, point.gram.max() ** 2) or moved
