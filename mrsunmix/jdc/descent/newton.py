"""Modified Newton on A = B^2 with the plane search: `m-newton` and `a-m-newton`.

Coloigner, Karfoul, Albera and Comon (2014), algorithms 4 and 5. An iteration costs
O(I P^4 + P^6 + K P^5). By default, the multiple of the identity that makes the Hessian positive
is sought upwards from a small value. The paper starts at the Hessian's Frobenius norm, which
leaves little more than steepest descent.
"""

from collections.abc import Iterator

import numpy as np

from mrsunmix.jdc.descent.normal_equations import NormalEquations, diagonals_step
from mrsunmix.jdc.descent.variables import SQUARE, Iterate, plane_search
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor

_LEAST_SHIFT = 1e-12
_MOST_SHIFT = 1e6

SHIFT_OPTION = Option(
    "shift",
    "Hessian shift",
    "What is added to the Hessian to make it positive: the least that serves, or its norm as in "
    "the paper, which converges far more slowly.",
    "choice",
    "least",
    choices=("least", "norm"),
    choice_labels=("The least", "Its norm"),
    advanced=True,
)


def newton(
    slices: SliceSet,
    start: Array,
    monitor: Monitor,
    diagonals: Array | None,
    *,
    joint: bool,
    shift: str = SHIFT_OPTION.default,
) -> Iterator[Iterate]:
    """With the whole Hessian if `joint`, or else with its two diagonal blocks in turn."""
    point: Iterate | None = Iterate.first(slices, SQUARE, start, diagonals)
    share = 1e-2
    while point is not None:
        yield point
        equations = NormalEquations(point, monitor, exact=True, joint=joint)
        if shift == "norm":
            share, scale = 1.0, equations.frobenius_norm()
        else:
            share, scale = max(share / 10, _LEAST_SHIFT), equations.largest_diagonal
        point = None
        while share < _MOST_SHIFT and (point := _search(equations, share * scale, joint)) is None:
            share *= 10


def _search(equations: NormalEquations, shift: float, joint: bool) -> Iterate | None:
    point = equations.point
    try:
        free, diagonals = equations.step(shift)
    except np.linalg.LinAlgError:
        return None
    if not joint:
        ahead = point.moved(free, 0.0)
        diagonals = diagonals_step(ahead, _LEAST_SHIFT * ahead.gram.max() ** 2)[1]
    return plane_search(point, free, diagonals)
