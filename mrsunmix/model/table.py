"""A table of results, as it is shown, reported and exported."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

Column = tuple[str, Array]

_CELLS_A_BLOCK = 2**13


@dataclass(frozen=True)
class Table:
    """Named columns of equal length: numbers, or text in an array of objects."""

    title: str
    columns: list[Column]

    @property
    def header(self) -> list[str]:
        return [name for name, _ in self.columns]

    @property
    def length(self) -> int:
        return len(self.columns[0][1])

    def rows(self, monitor: Monitor) -> Iterator[tuple[Any, ...]]:
        step = max(1, _CELLS_A_BLOCK // len(self.columns))
        for first in range(0, self.length, step):
            monitor.fraction(first / self.length)
            block = [values[first : first + step].tolist() for _, values in self.columns]
            yield from zip(*block, strict=True)
