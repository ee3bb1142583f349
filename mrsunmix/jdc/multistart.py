"""Running any solver from several starts."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.jdc.objective import SliceFit
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.jdc.solver import Solver
from mrsunmix.jdc.starts import data_start, given_start, paper_start, random_start, upright
from mrsunmix.jdc.stopwatch import Stopwatch
from mrsunmix.jdc.zeros import settled_zeros
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.iteration import Trace, iterate, run_starts

_ZERO = 1e-9


@dataclass(frozen=True, eq=False)
class Attempt(Trace[Array]):
    """One start's run, with the processor `seconds` up to each iteration; `origin` is in words."""

    seconds: Array
    origin: str


def diagonalise(
    solver: Solver,
    slices: SliceSet,
    rank: int,
    monitor: Monitor,
    *,
    seed: int,
    starts: int,
    max_iter: int,
    tol: float,
    first: Array | None = None,
    start: str = "data",
    **options: Any,
) -> list[Attempt]:
    """Every start's mixing (I, P), with unit columns, lowest cost first.

    `start` is a choice of `START_OPTION`, and `first` (I, P) takes the place of the first start.
    `options` are the solver's own.
    """
    size = len(slices.scales)
    if rank > size and not solver.underdetermined:
        raise UnmixError(
            f"The method {solver.name} can find at most {size} components here, since the data "
            f"spans no more directions. Lower the rank from {rank}, or use the method lm-sym."
        )
    if solver.least_squares:
        slices = slices.condensed(rank)

    attempts: list[Attempt] = []

    def run(number: int, rng: np.random.Generator, watcher: Monitor) -> Attempt:
        kind, diagonals = _kind_of_start(start, number, solver), None
        origin = "the identity" if kind == "identity" else f"{kind} draw {number + 1}, seed {seed}"
        if number == 0 and first is not None:
            mixing, origin = given_start(first, solver.nonnegative), "the given spectra"
        elif kind == "data":
            mixing, origin = data_start(slices, rank, solver.nonnegative), "a guess from the data"
        elif kind == "orthogonal":
            mixing = random_start(slices, rank, solver.nonnegative, rng)
        else:
            mixing, diagonals = paper_start(kind, slices, rank, rng)
        given = {"diagonals": diagonals} if solver.takes_diagonals else {}
        watch = Stopwatch()
        trace = iterate(
            watch.timing(solver.steps(slices, mixing, watcher, **given, **options)),
            watcher,
            max_iter=max_iter,
            tol=tol,
            floor=solver.floor,
            patience=solver.patience,
        )
        found, seconds = _finished(solver, slices, trace.state), watch.laps[: len(trace.cost)]
        attempts.append(Attempt(found, trace.cost, trace.stop_reason, np.array(seconds), origin))
        return attempts[-1]

    run_starts(run, monitor, starts=starts, seed=seed)
    return sorted(attempts, key=lambda attempt: attempt.cost[-1])


def _kind_of_start(start: str, number: int, solver: Solver) -> str:
    """Only the first start can be the data's or the identity."""
    if start == "data":
        return "orthogonal" if number else start
    kind = solver.paper.start if start == "random" else start
    return "uniform" if kind == "identity" and (number or start == "random") else kind


def _finished(solver: Solver, slices: SliceSet, mixing: Array) -> Array:
    if solver.nonnegative:
        settled = settled_zeros(SliceFit(slices, mixing)) if solver.least_squares else None
        mixing = mixing if settled is None else settled
        mixing = np.where(mixing < _ZERO * mixing.max(axis=0), 0.0, mixing)
    return upright(mixing)
