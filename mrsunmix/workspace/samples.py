"""The table of samples while it is being edited. Nothing reaches the data until it is taken."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.known.cells import cells_of_text
from mrsunmix.io.known.columns import Role, SampleColumn, SampleSheet
from mrsunmix.io.known.samples import name_key, parse_samples, samples_of, with_samples
from mrsunmix.io.table.sheet import GAPS, parse_number
from mrsunmix.model.dataset import Dataset
from mrsunmix.workspace.history import History

Columns = tuple[SampleColumn, ...]
Entry = tuple[int, int, str]  # row, column, text


class SampleDraft:
    """Each edit is one step of `history`. One that is refused changes nothing."""

    def __init__(self, data: Dataset, wanted: Sequence[tuple[str, Role]] = ()) -> None:
        """The `wanted` columns are there from the start, blank where the data lacks them."""
        self.data = data
        self.history = History[Columns]()
        self.notes: tuple[str, ...] = ()
        self._original = self.columns = samples_of(data).columns
        for name, role in wanted:
            blank = self._blank(name, role)
            has_amounts = role == "concentration" and role in [c.role for c in self.columns]
            if not (has_amounts or _key(blank) in map(_key, self.columns)):
                self.columns += (blank,)

    def text(self, row: int, column: int) -> str:
        value = self.columns[column].values[row]
        if isinstance(value, str):
            return value
        return "" if math.isnan(value) else f"{value:.12g}"

    def enter(self, entries: Iterable[Entry], label: str = "typing", decimal: str = "") -> None:
        """With no `decimal` mark, as when typing, a point and a comma both are one."""
        columns, copied = list(self.columns), set()
        for row, at, text in entries:
            if at not in copied:
                copied.add(at)
                columns[at] = replace(columns[at], values=np.array(columns[at].values))
            columns[at].values[row] = self._value(columns[at], row, text.strip(), decimal)
        self._edit(label, columns)

    def paste(self, text: str, row: int, column: int, decimal: str | None = None) -> None:
        """Bare values go in from this cell; a table with headings or labels is paired by them."""
        block = [line.split("\t") for line in text.replace("\r", "").removesuffix("\n").split("\n")]
        given = [cell.strip() for line in block for cell in line]
        if not any(given):
            raise UnmixError("There is nothing to paste. Copy some cells of a spreadsheet first.")
        into_runs = column < len(self.columns) and self.columns[column].role == "run"
        is_one_column = max(map(len, block)) == 1 and len(block) <= len(self.data.labels)
        if not (self.columns and (all(map(_is_bare, given)) or (into_runs and is_one_column))):
            self.merge(parse_samples(self.data, text, decimal), "paste")
            return
        room = len(self.data.labels) - row, len(self.columns) - column
        if len(block) > room[0] or max(map(len, block)) > room[1]:
            raise UnmixError(
                f"The copied cells are {len(block)} × {max(map(len, block))}, and from this cell "
                f"there is room for {room[0]} × {room[1]}. Click the cell where they start, add "
                "columns, or copy the headings too."
            )
        tabbed = "\n".join("\t".join([*line, ""]) for line in block)
        mark = "" if into_runs else cells_of_text(tabbed, "the pasted cells", decimal).decimal
        entries = (
            (row + down, column + across, cell)
            for down, line in enumerate(block)
            for across, cell in enumerate(line)
        )
        self.enter(entries, "paste", mark)

    def merge(self, sheet: SampleSheet, label: str) -> None:
        """A column replaces the one of its name. Those that are still blank make way."""
        new = set(map(_key, sheet.columns))
        kept = [each for each in self.columns if _key(each) not in new and filled(each)]
        self._edit(label, [*kept, *sheet.columns])
        self.notes = sheet.notes

    def add_column(self, name: str, role: Role) -> None:
        taken = {each.name for each in self.columns}
        names = [name, *(f"{name} {number}" for number in range(2, len(taken) + 2))]
        blank = self._blank(next(each for each in names if each not in taken), role)
        self._edit("add column", [*self.columns, blank])

    def describe_column(self, at: int, name: str, role: Role, units: str) -> None:
        old = self.columns[at]
        new = replace(old, name=name.strip() or old.name, role=role, units=units.strip())
        if (new.name, new.role, new.units) == (old.name, old.role, old.units):
            return
        if (role == "run") != (old.role == "run"):
            rows = range(len(old.values))
            values = [self._value(new, row, self.text(row, at), "") for row in rows]
            new = replace(new, values=np.array(values, object if role == "run" else float))
        self._edit("change column", [*self.columns[:at], new, *self.columns[at + 1 :]])

    def remove_column(self, at: int) -> None:
        self._edit("remove column", self.columns[:at] + self.columns[at + 1 :])

    def undo(self) -> None:
        self.columns = self.history.undo(self.columns)

    def redo(self) -> None:
        self.columns = self.history.redo(self.columns)

    def taken(self, data: Dataset) -> Dataset:
        """`data` knowing what the table says; the very same if nothing has changed."""
        columns = tuple(filter(filled, self.columns))
        if columns == tuple(filter(filled, self._original)):
            return data
        return with_samples(data, SampleSheet(columns, self.notes))

    def _blank(self, name: str, role: Role) -> SampleColumn:
        count = len(self.data.labels)
        values = np.full(count, "", object) if role == "run" else np.full(count, np.nan)
        return SampleColumn(name, role, values)

    def _value(self, column: SampleColumn, row: int, text: str, decimal: str) -> str | float:
        if column.role == "run":
            return text
        if not text or text.casefold() in GAPS:
            return math.nan
        number = parse_number(text, decimal or ("," if "," in text and "." not in text else "."))
        if number is None or math.isinf(number):
            raise UnmixError(
                f"“{text[:40]}” is not a number ({column.name} of {self.data.labels[row]}). Give "
                "a number, or leave the cell blank if it is not known."
            )
        return number

    def _edit(self, label: str, columns: Sequence[SampleColumn]) -> None:
        self.history.record(label, self.columns)
        self.columns = tuple(columns)


def filled(column: SampleColumn) -> int:
    known = column.values != "" if column.role == "run" else np.isfinite(column.values)
    return int(np.count_nonzero(known))


def _key(column: SampleColumn) -> tuple[str, str]:
    """Co and CO are two analytes, but PH is the pH."""
    if column.role == "concentration":
        return "name", column.name
    return ("name", name_key(column.name)) if column.role == "variable" else ("role", column.role)


def _is_bare(cell: str) -> bool:
    is_number = any(parse_number(cell, mark) is not None for mark in ".,")
    return not cell or cell.casefold() in GAPS or is_number
