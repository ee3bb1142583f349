"""What reaching an answer cost a solver, for comparing solvers of one problem."""

from dataclasses import dataclass

from mrsunmix.model.arrays import Array


@dataclass(frozen=True, eq=False)
class Convergence:
    """The run of the best start, beside its cost at each iteration.

    `objective` and `start` are in words. At one rank and on the same prepared data, runs with
    the same `objective` minimise one cost, and runs with the same `start` set out from one point.
    `seconds` is the processor time spent up to each iteration. `operations` is the number of
    multiplications by the count in the solver's paper, or NaN where there is none.
    """

    objective: str
    start: str
    seconds: Array
    operations: float = float("nan")
