"""How long work reports on itself and learns that it should stop."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from threading import Event

from mrsunmix.errors import Cancelled


class StopReason(StrEnum):
    CONVERGED = "converged"
    ITERATION_LIMIT = "iteration limit"
    STALLED = "stalled"  # no step could be taken, short of convergence
    DIVERGED = "diverged"  # the last finite iterate is returned
    DIRECT = "solved directly"


@dataclass(frozen=True)
class Progress:
    """`stage` is in plain words. Reports with a `cost` and the same stage and start form a line.

    `fraction` is how much of the stage is done, where that is known.
    """

    stage: str
    start: int = 0
    iteration: int = 0
    cost: float | None = None
    fraction: float | None = None


@dataclass(frozen=True)
class Monitor:
    """Every report is also a point at which the work can be cancelled."""

    on_progress: Callable[[Progress], object] | None = None
    cancel: Event | None = None
    stage: str = "Working"
    start: int = 0
    starts: int = 1

    def at(self, stage: str) -> "Monitor":
        """Announce a stage, and return the monitor for it."""
        monitor = replace(self, stage=stage, start=0, starts=1)
        monitor._send(Progress(stage))
        return monitor

    def for_start(self, start: int, starts: int) -> "Monitor":
        return replace(self, start=start, starts=starts)

    def quiet(self) -> "Monitor":
        """For inner work that can be cancelled but has nothing to show."""
        return replace(self, on_progress=None)

    def check(self) -> None:
        if self.cancel is not None and self.cancel.is_set():
            raise Cancelled

    def cost(self, iteration: int, cost: float) -> None:
        fraction = self.start / self.starts if self.starts > 1 else None
        self._send(Progress(self.stage, self.start, iteration, cost, fraction))

    def fraction(self, done: float) -> None:
        self._send(Progress(self.stage, self.start, fraction=done))

    def _send(self, progress: Progress) -> None:
        if self.on_progress is not None:
            self.on_progress(progress)
        self.check()


UNWATCHED = Monitor()
