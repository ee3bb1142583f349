"""A block of numbers with the headings above it and the text beside it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mrsunmix.io.inference.vocabulary import names_identifier, names_run
from mrsunmix.io.table.sheet import Written, as_written, is_gap, spell
from mrsunmix.io.table.stated import Stated
from mrsunmix.model.arrays import Array

_NUMBER_IN_TEXT = re.compile(r"(\D*?)([-+]?\d+(?:[.,]\d+)?)(\D.*|)")


@dataclass(frozen=True, eq=False)
class TableField:
    """A row of headings or a column of labels. `numbers` is NaN where a cell holds none.

    `place` is its line or column in the file, from 1.
    """

    name: str
    cells: tuple[str, ...]
    numbers: Array
    is_heading: bool = False
    place: int = 0

    @classmethod
    def of_numbers(cls, name: str, numbers: Array, is_heading: bool = False) -> "TableField":
        return cls(name, tuple(map(spell, numbers.tolist())), numbers, is_heading)

    def after(self, cells: Sequence[str]) -> "TableField":
        numbers = np.r_[np.full(len(cells), np.nan), self.numbers]
        return replace(self, cells=(*cells, *self.cells), numbers=numbers)

    def take(self, places: Sequence[int] | Array, name: str | None = None) -> "TableField":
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
    def is_measured(self) -> bool:
        """Whether it holds numbers and gaps, rather than names."""
        texts = [self.cells[at] for at in np.flatnonzero(np.isnan(self.numbers)).tolist()]
        return len(texts) < len(self.cells) and all(not cell or is_gap(cell) for cell in texts)

    @property
    def could_be_measured(self) -> bool:
        """False for 007 or a bar code, which are names."""
        return not any(re.fullmatch(r"0\d+|\d{12,}", cell) for cell in self.cells)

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
class ParsedTable:
    """`headers` have a cell for each column of `values`, and `labels` one for each row.

    `lines` and `places` give the line of each row and the place of each column in the file, from 1.
    `blocks` are the tables that it consists of, if it is several, each with its `title`.
    `numbered` has the length of each side whose numbering from 0 was taken off.
    """

    name: str
    values: Array
    headers: tuple[TableField, ...] = ()
    labels: tuple[TableField, ...] = ()
    notes: tuple[str, ...] = ()
    stated: Stated = field(default_factory=Stated)
    numbered: tuple[int, ...] = ()
    lines: Array = field(default_factory=lambda: np.empty(0, int))
    places: Array = field(default_factory=lambda: np.empty(0, int))
    written: Written = field(default=lambda line: ())
    blocks: tuple["ParsedTable", ...] = ()
    title: str = ""

    def __post_init__(self) -> None:
        for name, length in zip(("lines", "places"), self.values.shape, strict=True):
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.arange(1, length + 1))

    def column(
        self, column: int, name: str, rows: Sequence[int] | slice = slice(None)
    ) -> TableField:
        """Under a `name` that makes them names, the numbers keep their spelling."""
        numbers, place = self.values[rows, column], int(self.places[column])
        if not (names_identifier(name) or names_run(name)):
            return replace(TableField.of_numbers(name, numbers), place=place)
        lines = zip(self.lines[rows].tolist(), numbers.tolist(), strict=True)
        cells = tuple(as_written(self.written(line), place - 1, number) for line, number in lines)
        return TableField(name, cells, numbers, place=place)

    def headings(self, column: int) -> list[str]:
        return [header.cells[column] for header in self.headers if header.cells[column]]

    def heading(self, column: int) -> str:
        """The column's name, with its unit if that has a row of its own."""
        name, *rest = self.headings(column) or [""]
        return " ".join([name, *(f"({unit})" for unit in rest)])

    def with_notes(self, *notes: str) -> "ParsedTable":
        return replace(self, notes=(*self.notes, *notes))

    def without_first_column(self) -> "ParsedTable":
        kept = range(1, self.values.shape[1])
        headers = tuple(header.take(kept) for header in self.headers)
        return replace(self, values=self.values[:, 1:], headers=headers, places=self.places[1:])

    def with_rows(self, rows: slice) -> "ParsedTable":
        kept = range(len(self.values))[rows]
        labels = tuple(label.take(kept) for label in self.labels)
        return replace(self, values=self.values[rows], labels=labels, lines=self.lines[rows])

    def with_first_row_as_header(self, corner: int = 0) -> "ParsedTable":
        """The first `corner` cells only fill the space above other columns, and are blanked."""
        numbers = self.values[0].copy()
        numbers[:corner] = np.nan
        line = int(self.lines[0])
        pairs = zip(self.places.tolist(), numbers.tolist(), strict=True)
        cells = tuple(as_written(self.written(line), place - 1, number) for place, number in pairs)
        header = TableField(
            self.labels[0].cells[0] if self.labels else "", cells, numbers, True, line
        )
        labels = tuple(replace(label, name=label.name or label.cells[0]) for label in self.labels)
        headed = replace(self, headers=(*self.headers, header), labels=labels)
        return headed.with_rows(slice(1, None))
