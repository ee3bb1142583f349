"""What a joint diagonaliser is given, what it yields, and how it describes itself."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from mrsunmix.jdc.slices import SliceSet
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

Steps = Iterator[tuple[Array, float]]


@dataclass(frozen=True)
class Solver:
    """A registry entry. `steps(slices, start, monitor)` yields (mixing (I, P), cost) without end.

    It runs under `numerics.iteration.iterate`, and may return a `StopReason`. `start` is
    (I, P), strictly positive for a `nonnegative` solver. The columns' scale and sign are free.

    - `supports_whiten`: it may be given a whitened set.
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
    steps: Callable[[SliceSet, Array, Monitor], Steps]
    nonnegative: bool = True
    supports_whiten: bool = True
    monotone: bool = True
    underdetermined: bool = False
    least_squares: bool = False
    starts: int = 3
    max_iter: int = 2000
    tol: float = 1e-8
    patience: int = 1
    floor: float = 1e-22
    seconds: Callable[[int, int], float] | None = None
