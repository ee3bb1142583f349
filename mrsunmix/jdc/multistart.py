"""Running any solver from several starts."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.jdc.objective import SliceFit
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.jdc.solver import Solver
from mrsunmix.jdc.starts import data_start, given_start, random_start, upright
from mrsunmix.jdc.zeros import settled_zeros
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.iteration import Trace, iterate, run_starts

_ZERO = 1e-9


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
) -> list[Trace[Array]]:
    """Every start's mixing (I, P), with unit columns, lowest cost first.

    `first` (I, P) takes the place of the start that is worked out from the slices.
    """
    size = len(slices.scales)
    if rank > size and not solver.underdetermined:
        raise UnmixError(
            f"{solver.name} can find at most {size} components here, since the data spans no "
            f"more directions. Lower the rank from {rank}, or use lm-sym."
        )
    if solver.least_squares:
        slices = slices.condensed(rank)

    def run(number: int, rng: np.random.Generator, watcher: Monitor) -> Trace[Array]:
        if number == 0 and first is not None:
            start = given_start(first, solver.nonnegative)
        elif number == 0:
            start = data_start(slices, rank, solver.nonnegative)
        else:
            start = random_start(slices, rank, solver.nonnegative, rng)
        trace = iterate(
            solver.steps(slices, start, watcher),
            watcher,
            max_iter=max_iter,
            tol=tol,
            floor=solver.floor,
            patience=solver.patience,
        )
        return replace(trace, state=_finished(solver, slices, trace.state))

    return run_starts(run, monitor, starts=starts, seed=seed)


def _finished(solver: Solver, slices: SliceSet, mixing: Array) -> Array:
    if solver.nonnegative:
        settled = settled_zeros(SliceFit(slices, mixing)) if solver.least_squares else None
        mixing = mixing if settled is None else settled
        mixing = np.where(mixing < _ZERO * mixing.max(axis=0), 0.0, mixing)
    return upright(mixing)
