"""The registry entries of the line-search and trust-region solvers."""

from collections.abc import Callable, Generator, Iterator
from functools import partial
from typing import Any

import numpy as np

from mrsunmix.jdc.descent import levenberg
from mrsunmix.jdc.descent.alternating import SEARCH_EVERY, alternating_least_squares
from mrsunmix.jdc.descent.conjugate import conjugate_gradients
from mrsunmix.jdc.descent.newton import newton
from mrsunmix.jdc.descent.variables import EXPONENTIAL, SQUARE, Iterate, line_search, plane_search
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.jdc.solver import Solver
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor, StopReason

Descent = Callable[[SliceSet, Array, Monitor], Iterator[Iterate]]

_EXPONENTIAL_PAPER = (
    "Coloigner, Albera, Kachenoura, Noury and Senhadji, Semi-nonnegative joint diagonalization "
    "by congruence and semi-nonnegative ICA, Signal Processing 105, 185-197 (2014), "
    "doi:10.1016/j.sigpro.2014.05.017"
)
_LINE_SEARCH_PAPER = (
    "Coloigner, Karfoul, Albera and Comon, Line search and trust region strategies for canonical "
    "decomposition of semi-nonnegative semi-symmetric 3rd order tensors, Linear Algebra and its "
    "Applications 450, 334-374 (2014), doi:10.1016/j.laa.2014.02.001"
)


def _steps(
    descent: Descent, slices: SliceSet, start: Array, monitor: Monitor
) -> Generator[tuple[Array, float], None, StopReason]:
    """A descent yields its start, then lower and lower points, and ends when it finds none."""
    points = descent(slices, start, monitor)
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


def _entry(
    name: str, label: str, summary: str, citation: str, descent: Descent, **settings: Any
) -> Solver:
    steps = partial(_steps, descent)
    return Solver(
        name, label, summary, citation, steps, underdetermined=True, least_squares=True, **settings
    )


DESCENT_SOLVERS = (
    _entry(
        "els-als-exp",
        "ELS-ALS, exponential",
        "For components with sharp peaks, where some concentrations are exactly zero.",
        _EXPONENTIAL_PAPER,
        partial(alternating_least_squares, variable=EXPONENTIAL),
        **_SWEEPING,
    ),
    _entry(
        "cg-exp",
        "Conjugate gradient, exponential",
        "For independent components that are present in every mixture.",
        _EXPONENTIAL_PAPER,
        partial(conjugate_gradients, variable=EXPONENTIAL, search=plane_search),
        **_CONJUGATE,
    ),
    _entry(
        "lm-sym",
        "Levenberg-Marquardt",
        "The quickest of its family, and the best when concentrations rise and fall together.",
        _LINE_SEARCH_PAPER,
        levenberg.joint,
        **_SECOND_ORDER,
    ),
    _entry(
        "els-als-square",
        "ELS-ALS, square",
        "For comparison with the exponential ELS-ALS, which extrapolates differently.",
        _EXPONENTIAL_PAPER,
        partial(alternating_least_squares, variable=SQUARE),
        **_SWEEPING,
    ),
    _entry(
        "cg-1step",
        "Conjugate gradient, one step size",
        "For independent components when each iteration must be as cheap as possible.",
        _LINE_SEARCH_PAPER,
        partial(conjugate_gradients, variable=SQUARE, search=line_search),
        **_CONJUGATE,
    ),
    _entry(
        "cg-2steps",
        "Conjugate gradient, two step sizes",
        "For many independent components, where Newton steps grow costly.",
        _LINE_SEARCH_PAPER,
        partial(conjugate_gradients, variable=SQUARE, search=plane_search),
        **_CONJUGATE,
    ),
    _entry(
        "a-lm-sym",
        "Levenberg-Marquardt, alternating",
        "For noisy data whose components have clearly different concentration profiles.",
        _LINE_SEARCH_PAPER,
        levenberg.alternating,
        **_BLOCKWISE,
    ),
    _entry(
        "m-newton",
        "Modified Newton",
        "For a few independent components, when the minimum is wanted to full precision.",
        _LINE_SEARCH_PAPER,
        partial(newton, joint=True),
        **_SECOND_ORDER,
    ),
    _entry(
        "a-m-newton",
        "Modified Newton, alternating",
        "For a few independent components; takes more but simpler steps than modified Newton.",
        _LINE_SEARCH_PAPER,
        partial(newton, joint=False),
        **_BLOCKWISE,
    ),
)
