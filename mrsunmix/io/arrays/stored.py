"""An array in a file, and the coordinates along its dimensions."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from mrsunmix.io.arrays.conditions import condition_named
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import (
    is_counter,
)
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Grid
from mrsunmix.model.progress import Monitor


@dataclass(frozen=True, eq=False)
class Scale:
    """The coordinates along one dimension."""

    name: str
    values: Array
    units: str = ""

    @property
    def spectral_unit(self) -> str:
        return words.spectral_unit(self.units) or words.spectral_unit(self.name)

    @property
    def is_time(self) -> bool:
        return words.names_time(self.name) or bool(words.time_unit(self.units))

    @property
    def spectral_rank(self) -> int:
        """2 if named as a spectral axis, 0 if it counts, times or places mixtures, else 1."""
        is_length = self.spectral_unit in ("nm", "µm")
        if words.names_axis(self.name) or (self.spectral_unit and not is_length):
            return 2
        is_place = words.position_named(self.name) and (self.units or self.name.lower() != "x")
        is_place = is_place or condition_named(self.name)
        return 0 if self.is_time or is_place or is_counter(self.values) else 1


@dataclass(frozen=True, eq=False)
class Variable:
    """An array that is read only if it is wanted. Paths in `name` are separated by "/".

    `scales` and `orientation` are what the file itself says about the dimensions. A variable
    that the format marks as a measurement `is_signal`, and outranks the rest.
    """

    name: str
    shape: tuple[int, ...]
    read: Callable[[Monitor], Array]
    is_text: bool = False
    units: str = ""
    scales: Callable[[], Mapping[int, Scale]] = dict
    orientation: str | None = None
    is_signal: bool = False
    grid: Grid | None = None

    @property
    def lengths(self) -> tuple[int, ...]:
        return tuple(length for length in self.shape if length != 1)

    @property
    def folder(self) -> str:
        return self.name.rpartition("/")[0]

    @property
    def leaf(self) -> str:
        return self.name.rpartition("/")[2]
