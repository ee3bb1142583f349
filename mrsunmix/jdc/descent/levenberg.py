"""Levenberg-Marquardt on A = B^2: `lm-sym` and its alternating form `a-lm-sym`.

Coloigner, Karfoul, Albera and Comon (2014), algorithms 2 and 3, with the damping rule of
Madsen, Nielsen and Tingleff. An iteration costs O(I P^4 + P^6 + K P^5). Departure: the
positive part of the curvature of B^2 joins J'J (see `normal_equations`).
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

from mrsunmix.jdc.descent.normal_equations import NormalEquations, diagonals_step
from mrsunmix.jdc.descent.variables import SQUARE, Iterate
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

_FIRST_DAMPING = 1e-3
_LEAST_DAMPING = 1e-15
_RETRIES = 12


class Damping:
    """A share of the largest curvature, kept from one step to the next."""

    def __init__(self) -> None:
        self.share = _FIRST_DAMPING

    def rising(self) -> Iterator[float]:
        """The shares to try, until one lowers the cost."""
        share = self.share
        for retry in range(1, _RETRIES):
            yield share
            share *= 2**retry

    def accept(self, share: float, fall: float, expected: float) -> None:
        gain = fall / max(expected, fall)
        self.share = max(share * max(1 / 3, 1 - (2 * gain - 1) ** 3), _LEAST_DAMPING)


def _advance(
    point: Iterate, solve: Callable[[float], tuple[Array, Array]], scale: float, damping: Damping
) -> Iterate | None:
    """The first step that lowers the cost, as the damping rises."""
    for share in damping.rising():
        with suppress(np.linalg.LinAlgError):  # rounding, when the damping is very small
            free, diagonals = solve(share * scale)
            trial = point.moved(free, diagonals)
            if (fall := point.cost - trial.cost) > 0:
                damping.accept(share, fall, _expected_fall(point, free, diagonals, share * scale))
                return trial
    return None


def _expected_fall(point: Iterate, free: Array, diagonals: Array, damping: float) -> float:
    return float(
        np.vdot(free, damping * free - point.free_gradient / 2)
        + np.vdot(diagonals, damping * diagonals - point.diagonals_gradient / 2)
    )


def joint(
    slices: SliceSet, start: Array, monitor: Monitor, diagonals: Array | None
) -> Iterator[Iterate]:
    point: Iterate | None = Iterate.first(slices, SQUARE, start, diagonals)
    damping = Damping()
    while point is not None:
        yield point
        equations = NormalEquations(point, monitor, exact=False, joint=True)
        point = _advance(point, equations.step, equations.largest_diagonal, damping)


def alternating(
    slices: SliceSet, start: Array, monitor: Monitor, diagonals: Array | None
) -> Iterator[Iterate]:
    point: Iterate | None = Iterate.first(slices, SQUARE, start, diagonals)
    for_free, for_diagonals = Damping(), Damping()
    while point is not None:
        yield point
        equations = NormalEquations(point, monitor, exact=False, joint=False)
        moved = _advance(point, equations.step, equations.largest_diagonal, for_free)
        point = moved or point
        solve = partial(diagonals_step, point)
        point = _advance(point, solve, point.gram.max() ** 2, for_diagonals) or moved
