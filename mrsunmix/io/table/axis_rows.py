"""The rows of headings that read as an axis."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import CONVINCING_LENGTH, is_counter, is_nearly_monotonic
from mrsunmix.io.table.fields import describes_mixture
from mrsunmix.io.table.headings import ORANGE_FLAGS
from mrsunmix.io.table.table import ParsedTable, TableField
from mrsunmix.model.arrays import Array

USUAL_AXIS = 50
_AT_A_POSITION = re.compile(r"a|abs(?:orbance)?|od|r|t|i|w|nm|x", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class AxisRow:
    """A heading row that reads as an axis over some `columns`."""

    columns: Array
    numbers: Array
    heading: str
    line: int

    @property
    def axis(self) -> Array:
        return self.numbers[self.columns]

    @property
    def unit(self) -> str:
        return words.axis_unit(self.heading)


def axis_row(table: ParsedTable) -> AxisRow | None:
    return next(_axis_rows(table), None)


def axis_rows(table: ParsedTable) -> list[AxisRow]:
    """The rows that could be the axis, the best first."""
    rows = list(_axis_rows(table))
    return sorted(rows, key=lambda row: (is_counter(row.axis), words.axis_preference(row.heading)))


def _axis_rows(table: ParsedTable) -> Iterator[AxisRow]:
    flagged = flagged_by_orange(table)
    is_headed = any(words.names_axis(header.cells[0]) for header in table.headers)
    for header in table.headers:
        corner = header.cells[0]
        if is_headed and describes_mixture(corner) and not words.names_axis(corner):
            continue  # "pH" or "Index", above or below the heading of an axis column
        numbers, unit = _numbers_of(header)
        columns = np.flatnonzero(np.isfinite(numbers) & ~flagged)
        axis = numbers[columns]
        is_shuffled = len(np.unique(axis)) == len(axis) >= CONVINCING_LENGTH and bool(table.labels)
        is_most = 2 * len(axis) >= (~flagged).sum() or len(axis) >= CONVINCING_LENGTH
        if is_most and (is_nearly_monotonic(axis) or is_shuffled):
            cells = [header.name, *header.cells[: columns[0]]]
            cells = [words.sides_of_corner(cell)[1] or cell for cell in cells]
            named = (c for c in cells if words.names_axis(c) and not words.names_concentration(c))
            yield AxisRow(columns, numbers, unit or next(named, ""), header.place)


def _numbers_of(header: TableField) -> tuple[Array, str]:
    """Headings such as 400, "400 nm" or R's "X400" all give an axis."""
    if 2 * np.isfinite(header.numbers).sum() >= len(header.cells):
        return header.numbers, ""
    wording, numbers = header.wording, header.numbers_in_text()
    before = wording.partition("#")[0].strip("_ .")
    is_axis = before == "X" or (words.names_axis(wording) and len(before) < 12)
    # A230 is an absorbance at 230, but A1 a well.
    known = numbers[np.isfinite(numbers)]
    if _AT_A_POSITION.fullmatch(before) and len(known) >= CONVINCING_LENGTH and known.min() > 100:
        is_axis = is_axis or len(known) >= USUAL_AXIS or np.ptp(known) >= len(known)
    unit = words.spectral_unit(wording)
    heading = f"{words.axis_named(wording)} ({unit})".strip() if unit else ""
    return (numbers, heading) if is_axis else (header.numbers, "")


def flagged_by_orange(table: ParsedTable) -> Array:
    """Orange's third heading row marks the columns that are not features."""
    flags = table.headers[-1].cells if len(table.headers) > 2 else ()
    if flags and set(flags) <= ORANGE_FLAGS | {""}:
        return np.array([bool(flag) for flag in flags])
    return np.zeros(table.values.shape[1], bool)
