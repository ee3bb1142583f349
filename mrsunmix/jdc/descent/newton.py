"""Modified Newton on A = B^2 with the plane search: `m-newton` and `a-m-newton`.

Coloigner, Karfoul, Albera and Comon (2014), algorithms 4 and 5. An iteration costs
O(I P^4 + P^6 + K P^5). Departure: the multiple of the identity that makes the Hessian positive
is sought upwards from a small value. Starting at the Hessian's norm, as the paper does,
leaves little more than steepest descent.
"""

from collections.abc import Iterator

import numpy as np

from mrsunmix.jdc.descent.normal_equations import NormalEquations, diagonals_step
from mrsunmix.jdc.descent.variables import SQUARE, Iterate, plane_search
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

_LEAST_SHIFT = 1e-12
_MOST_SHIFT = 1e6


def newton(slices: SliceSet, start: Array, monitor: Monitor, *, joint: bool) -> Iterator[Iterate]:
    """With the whole Hessian if `joint`, or else with its two diagonal blocks in turn."""
    point, shift = Iterate.balanced(slices, SQUARE, start), 1e-3
    yield point
    equations = NormalEquations(point, monitor, exact=True, joint=joint)
    while shift < _MOST_SHIFT:
        found = _search(equations, shift, joint)
        if found is None:
            shift *= 10
            continue
        yield found
        equations = NormalEquations(found, monitor, exact=True, joint=joint)
        shift = max(shift / 10, _LEAST_SHIFT)


def _search(equations: NormalEquations, shift: float, joint: bool) -> Iterate | None:
    point, scale = equations.point, equations.largest_diagonal
    try:
        free, diagonals = equations.step(shift * scale)
    except np.linalg.LinAlgError:
        return None
    if not joint:
        ahead = point.moved(free, 0.0)
        diagonals = diagonals_step(ahead, _LEAST_SHIFT * ahead.gram.max() ** 2)[1]
    return plane_search(point, free, diagonals)
