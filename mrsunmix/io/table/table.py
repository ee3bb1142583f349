"""A block of numbers with the headings above it and the text beside it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mrsunmix.io.table.sheet import spell
from mrsunmix.model.arrays import Array

_NUMBER_IN_TEXT = re.compile(r"(\D*?)([-+]?\d+(?:[.,]\d+)?)(\D.*|)")


@dataclass(frozen=True, eq=False)
class Field:
    """A row of headings or a column of labels. `numbers` is NaN where a cell holds none."""

    name: str
    cells: tuple[str, ...]
    numbers: Array
    is_heading: bool = False

    @classmethod
    def of_numbers(cls, name: str, numbers: Array, is_heading: bool = False) -> "Field":
        return cls(name, tuple(map(spell, numbers.tolist())), numbers, is_heading)

    def take(self, places: Sequence[int] | Array, name: str | None = None) -> "Field":
        cells = tuple(self.cells[place] for place in places)
        name = self.name if name is None else name
        return replace(self, name=name, cells=cells, numbers=self.numbers[list(places)])

    @cached_property
    def distinct(self) -> int:
        return len(set(self.cells) - {""})

    @cached_property
    def is_numeric(self) -> bool:
        return bool(np.isfinite(self.numbers).all())

    @cached_property
    def wording(self) -> str:
        """ "# nm" where the cells are "400 nm", "402 nm"..., going by the middle one."""
        match = _NUMBER_IN_TEXT.fullmatch(self.cells[len(self.cells) // 2]) if self.cells else None
        return f"{match[1]}#{match[3]}" if match else ""

    def numbers_in_text(self) -> Array:
        """The number in each cell that has the field's wording."""
        matches = map(_NUMBER_IN_TEXT.fullmatch, self.cells)
        numbers = [
            float(match[2].replace(",", "."))
            if match and f"{match[1]}#{match[3]}" == self.wording
            else np.nan
            for match in matches
        ]
        return np.array(numbers)


@dataclass(frozen=True, eq=False)
class Table:
    """`headers` have a cell for each column of `values`, and `labels` one for each row.

    `stated_unit` is an axis unit from the lines above the table, and `image_shape` likewise.
    `numbered` has the length of each side whose numbering from 0 was taken off.
    """

    name: str
    values: Array
    headers: tuple[Field, ...] = ()
    labels: tuple[Field, ...] = ()
    notes: tuple[str, ...] = ()
    stated_unit: str = ""
    image_shape: tuple[int, int] | None = None
    numbered: tuple[int, ...] = ()

    def headings(self, column: int) -> list[str]:
        return [header.cells[column] for header in self.headers if header.cells[column]]

    def heading(self, column: int) -> str:
        """The column's name, with its unit if that has a row of its own."""
        name, *rest = self.headings(column) or [""]
        return " ".join([name, *(f"({unit})" for unit in rest)])

    def with_notes(self, *notes: str) -> "Table":
        return replace(self, notes=(*self.notes, *notes))

    def without_first_column(self) -> "Table":
        kept = range(1, self.values.shape[1])
        headers = tuple(header.take(kept) for header in self.headers)
        return replace(self, values=self.values[:, 1:], headers=headers)

    def with_first_row_as_header(self, corner: int = 0) -> "Table":
        """The first `corner` cells only fill the space above other columns, and are blanked."""
        numbers = self.values[0].copy()
        numbers[:corner] = np.nan
        header = Field.of_numbers(self.labels[0].cells[0] if self.labels else "", numbers, True)
        rest = range(1, len(self.values))
        labels = tuple(label.take(rest, label.name or label.cells[0]) for label in self.labels)
        return replace(self, values=self.values[1:], headers=(*self.headers, header), labels=labels)
