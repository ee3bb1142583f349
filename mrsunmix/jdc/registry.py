"""Every joint diagonaliser. Each also becomes a cumulant method, in this order."""

from mrsunmix.errors import UnmixError
from mrsunmix.jdc.descent.solvers import DESCENT_SOLVERS
from mrsunmix.jdc.jacobi.solvers import JACOBI_SOLVERS
from mrsunmix.jdc.polyadic.solvers import POLYADIC_SOLVERS
from mrsunmix.jdc.solver import Solver

_ENTRIES: list[Solver] = [
    *DESCENT_SOLVERS,
    *JACOBI_SOLVERS,
    *POLYADIC_SOLVERS,
]

SOLVERS = {solver.name: solver for solver in _ENTRIES}


def get_solver(name: str) -> Solver:
    if not isinstance(name, str) or name not in SOLVERS:
        raise UnmixError(
            f"There is no joint diagonaliser {name!r}. Choose one of {', '.join(SOLVERS)}."
        )
    return SOLVERS[name]
