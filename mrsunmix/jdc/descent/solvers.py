"""The registry entries of the line-search and trust-region solvers."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from mrsunmix.jdc import operations
from mrsunmix.jdc.descent import levenberg
from mrsunmix.jdc.descent.alternating import SEARCH_EVERY, alternating_least_squares
from mrsunmix.jdc.descent.conjugate import conjugate_gradients
from mrsunmix.jdc.descent.newton import SHIFT_OPTION, newton
from mrsunmix.jdc.descent.variables import EXPONENTIAL, SQUARE, Iterate, line_search, plane_search
from mrsunmix.jdc.papers import EXPONENTIAL_PAPER, LINE_SEARCH_PAPER, Paper
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.jdc.solver import Descent, Solver
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor, StopReason

Walk = Callable[..., Iterator[Iterate]]


def descent_steps(
    descent: Walk,
    slices: SliceSet,
    start: Array,
    monitor: Monitor,
    diagonals: Array | None = None,
    **options: Any,
) -> Descent:
    """A descent yields its start, then lower and lower points, and ends when it finds none."""
    points = descent(slices, start, monitor, diagonals, **options)
    first = point = next(points)
    for point in points:
        yield point.mixing, point.cost
    if point is first:
        yield point.mixing, point.cost
    return StopReason.CONVERGED if _is_stationary(point) else StopReason.STALLED


def _is_stationary(point: Iterate) -> bool:
    """Whether the gradient, for relative changes of A and C, is down at the level of rounding."""
    slope = np.sum((point.mixing * point.mixing_gradient) ** 2)
    slope += np.sum((point.diagonals * point.diagonals_gradient) ** 2)
    return bool(slope <= 1e-9 * point.cost + 1e-20)


def _sweeping_seconds(mixtures: int, rank: int) -> float:
    return min(50 * rank, 1500) * rank * (4e-4 + 3e-7 * mixtures * (1 + rank / 10))


def _conjugate_seconds(mixtures: int, rank: int) -> float:
    return min(350 * rank, 2000) * (6e-4 + 9e-8 * mixtures * rank)


def _newton_seconds(iterations_per_component: int, mixtures: int, rank: int) -> float:
    each = 6e-4 + mixtures * (2e-7 * rank + 4e-10 * rank**4) + 1e-9 * rank**6
    return iterations_per_component * rank * each


# Slow convergence gets a looser tolerance: sampling error in cumulants is far larger than any.
_SECOND_ORDER = {"max_iter": 200, "patience": 2, "seconds": partial(_newton_seconds, 30)}
_BLOCKWISE = {"max_iter": 500, "tol": 1e-7, "patience": 2, "seconds": partial(_newton_seconds, 60)}
_SWEEPING = {"max_iter": 500, "tol": 1e-7, "patience": SEARCH_EVERY, "seconds": _sweeping_seconds}
_CONJUGATE = {
    "starts": 2,
    "max_iter": 1000,
    "tol": 1e-6,
    "patience": 5,
    "seconds": _conjugate_seconds,
}
_SHIFTED = {"options": (SHIFT_OPTION,), "published": {"shift": "norm"}}


def _entry(name: str, label: str, how: str, paper: Paper, descent: Walk, **settings: Any) -> Solver:
    """All nine have one minimum, so a summary can promise only how it is reached."""
    return Solver(
        name,
        label,
        f"For independent components: the same answer as Levenberg-Marquardt, {how}."
        if how
        else "For components with sharp peaks of their own, and the quickest of its family.",
        paper.citation,
        partial(descent_steps, descent),
        paper,
        takes_diagonals=True,
        underdetermined=True,
        least_squares=True,
        **settings,
    )


DESCENT_SOLVERS = (
    _entry(
        "els-als-exp",
        "ELS-ALS, exponential",
        "found one entry at a time",
        EXPONENTIAL_PAPER,
        partial(alternating_least_squares, variable=EXPONENTIAL),
        operations=operations.els_als_exp,
        **_SWEEPING,
    ),
    _entry(
        "cg-exp",
        "Conjugate gradient, exponential",
        "in many cheap steps that slow down near zero",
        EXPONENTIAL_PAPER,
        partial(conjugate_gradients, variable=EXPONENTIAL, search=plane_search),
        operations=operations.cg_exp,
        **_CONJUGATE,
    ),
    _entry(
        "lm-sym",
        "Levenberg-Marquardt",
        "",
        LINE_SEARCH_PAPER,
        levenberg.joint,
        operations=operations.lm_sym,
        **_SECOND_ORDER,
    ),
    _entry(
        "els-als-square",
        "ELS-ALS, square",
        "found one entry at a time with an exact search",
        EXPONENTIAL_PAPER,
        partial(alternating_least_squares, variable=SQUARE),
        operations=operations.els_als_exp,
        **_SWEEPING,
    ),
    _entry(
        "cg-1step",
        "Conjugate gradient, one step size",
        "in many cheap steps",
        LINE_SEARCH_PAPER,
        partial(conjugate_gradients, variable=SQUARE, search=line_search),
        operations=operations.cg_1step,
        **_CONJUGATE,
    ),
    _entry(
        "cg-2steps",
        "Conjugate gradient, two step sizes",
        "in many cheap steps with a step size for each factor",
        LINE_SEARCH_PAPER,
        partial(conjugate_gradients, variable=SQUARE, search=plane_search),
        operations=operations.cg_2steps,
        **_CONJUGATE,
    ),
    _entry(
        "a-lm-sym",
        "Levenberg-Marquardt, alternating",
        "in more steps, one factor at a time",
        LINE_SEARCH_PAPER,
        levenberg.alternating,
        operations=operations.a_lm_sym,
        **_BLOCKWISE,
    ),
    _entry(
        "m-newton",
        "Modified Newton",
        "in dearer steps that use the exact curvature",
        LINE_SEARCH_PAPER,
        partial(newton, joint=True),
        operations=operations.m_newton,
        **_SECOND_ORDER,
        **_SHIFTED,
    ),
    _entry(
        "a-m-newton",
        "Modified Newton, alternating",
        "by Newton steps on one factor at a time",
        LINE_SEARCH_PAPER,
        partial(newton, joint=False),
        operations=operations.a_m_newton,
        **_BLOCKWISE,
        **_SHIFTED,
    ),
)
