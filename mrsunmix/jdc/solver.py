"""What a joint diagonaliser is given, what it yields, and how it describes itself."""

from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from mrsunmix.jdc.papers import Paper
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import Option
from mrsunmix.model.progress import StopReason

Steps = Iterator[tuple[Array, float]]
Descent = Generator[tuple[Array, float], None, StopReason]  # steps that end by themselves


@dataclass(frozen=True)
class Solver:
    """A registry entry. `steps(slices, start, monitor)` yields (mixing (I, P), cost) without end.

    It runs under `numerics.iteration.iterate`, and may return a `StopReason`. `start` is
    (I, P), strictly positive for a `nonnegative` solver. The columns' scale and sign are free.

    - `paper`: its own, or for a baseline one that compares with it.
    - `options`: keywords of `steps`; `published` holds the values that the paper has for them.
    - `takes_diagonals`: `steps` can also start from given `diagonals` (K, P).
    - `objective`: its cost in words. Solvers that have the same words have the same cost.
    - `operations(size, slices, rank)`: the papers' count of multiplications in one iteration.
    - `monotone`: its cost never rises.
    - `underdetermined`: the rank may exceed the size of the slices.
    - `least_squares`: its cost is that of `objective.SliceFit`, so large sets may be condensed.
    - `floor`: a cost this low is an exact fit, on slices of unit norm.
    - `seconds(mixtures, rank)`: a rough time for all the default starts.
    """

    name: str
    label: str
    summary: str
    citation: str
    steps: Callable[..., Steps]
    paper: Paper
    options: tuple[Option, ...] = ()
    published: Mapping[str, Any] = field(default_factory=dict)
    takes_diagonals: bool = False
    objective: str = "Least-squares misfit"
    operations: Callable[[int, int, int], float] | None = None
    nonnegative: bool = True
    monotone: bool = True
    underdetermined: bool = False
    least_squares: bool = False
    starts: int = 3
    max_iter: int = 2000
    tol: float = 1e-8
    patience: int = 1
    floor: float = 1e-22
    seconds: Callable[[int, int], float] | None = None
