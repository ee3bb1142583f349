"""The one loop that runs every solver: progress, cancellation, stopping and restarts."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor, StopReason

State = TypeVar("State")


@dataclass(frozen=True, eq=False)
class Trace(Generic[State]):
    state: State
    cost: Array
    stop_reason: StopReason


def iterate(
    steps: Iterable[tuple[State, float]],
    monitor: Monitor,
    *,
    max_iter: int,
    tol: float,
    floor: float = 0.0,
    patience: int = 1,
) -> Trace[State]:
    """Run a solver, which is a generator of (state, cost), one pair an iteration.

    It has converged when the cost is at most `floor`, or has changed by less than `tol` of
    itself `patience` times running. A rise does not stop it. A generator that returns has
    stalled, unless it returns its own `StopReason`. It must not alter a state it has yielded.
    """
    costs: list[float] = []
    last: list[State] = []
    reason, calm, solver = StopReason.ITERATION_LIMIT, 0, iter(steps)
    monitor.check()
    while len(costs) < max_iter:
        try:
            state, cost = next(solver)
        except StopIteration as stop:
            reason = stop.value or StopReason.STALLED
            break
        if not math.isfinite(cost):
            reason = StopReason.DIVERGED
            break
        calm = calm + 1 if costs and abs(costs[-1] - cost) <= tol * abs(costs[-1]) else 0
        last = [state]
        costs.append(float(cost))
        monitor.cost(len(costs), costs[-1])
        if calm >= patience or abs(cost) <= floor:
            reason = StopReason.CONVERGED
            break
    if not last:
        raise UnmixError(
            "The solver could not take a first step on this data. Lower the rank or try "
            "another method."
        )
    return Trace(last[0], np.array(costs), reason)


def run_starts(
    run: Callable[[int, np.random.Generator, Monitor], Trace[State]],
    monitor: Monitor,
    *,
    starts: int,
    seed: int,
    earlier: Sequence[Trace[State]] = (),
) -> list[Trace[State]]:
    """Call `run(start, rng, monitor)` for each start; the traces come back lowest cost first.

    Each start has its own random stream, so that adding starts does not change earlier ones.
    Starts that were run `earlier` are kept, and not run again.
    """
    traces = [
        run(start, np.random.default_rng([seed, start]), monitor.for_start(start, starts))
        for start in range(len(earlier), starts)
    ]
    return sorted([*earlier, *traces], key=lambda trace: trace.cost[-1])
