"""A solver's own processor time, without that of the progress reports between its iterations."""

import time
from collections.abc import Generator, Iterator
from typing import Any, TypeVar

Item = TypeVar("Item")


class Stopwatch:
    """`laps` are the seconds spent up to each item."""

    def __init__(self) -> None:
        self.laps: list[float] = []

    def timing(self, steps: Iterator[Item]) -> Generator[Item, None, Any]:
        spent = 0.0
        while True:
            began = time.thread_time()
            try:
                item = next(steps)
            except StopIteration as stop:
                return stop.value
            spent += time.thread_time() - began
            self.laps.append(spent)
            yield item
