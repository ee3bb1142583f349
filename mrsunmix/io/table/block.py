"""From a sheet to its Table: checked numbers, headings, labels and notes on the rest."""

from collections.abc import Sequence

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.inference.axes import is_monotonic
from mrsunmix.io.inference.vocabulary import names_person
from mrsunmix.io.table.body import find_body, no_numbers, usual_width
from mrsunmix.io.table.headings import headings_above, statements_above
from mrsunmix.io.table.sheet import EMPTY, GAP, NUMBER, TEXT, Sheet
from mrsunmix.io.table.table import Field, Table
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

_RANGES_LISTED = 4
_ROWS_AT_ONCE = 2**15


def find_table(sheet: Sheet, notes: Sequence[str], monitor: Monitor) -> Table:
    """The largest block of numbers. Every line that is left out is listed in the notes."""
    rows, numeric = find_body(sheet, monitor)
    kinds = sheet.kinds[rows]
    _refuse_ragged(sheet, rows, kinds, numeric)
    numeric = numeric & (kinds <= GAP).any(axis=0)
    _refuse_text(sheet, rows, kinds, numeric)
    is_label = ~numeric & ((kinds != EMPTY).mean(axis=0) >= 0.5)
    if is_label.sum() > numeric.sum() and len(rows) < 8:  # prose with a few figures in it
        raise no_numbers(sheet)
    columns, label_columns = np.flatnonzero(numeric), np.flatnonzero(is_label)
    headings = headings_above(sheet, rows[0], np.flatnonzero(numeric | is_label), label_columns)
    monitor.check()
    values = sheet.values[rows]
    corner = label_columns[0] if label_columns.size else None
    return Table(
        sheet.name,
        values if numeric.all() else values[:, columns],
        tuple(
            header.take(columns, "" if corner is None else header.cells[corner])
            for header in headings.values()
        ),
        tuple(_label(sheet, rows, column, headings, monitor) for column in label_columns.tolist()),
        (*notes, *_left_out(sheet, [*headings, *rows.tolist()]), *_empty(headings, kinds)),
        *statements_above(sheet, rows[0]),
    )


def _refuse_ragged(sheet: Sheet, rows: Array, kinds: Array, numeric: Array) -> None:
    widths = sheet.widths[rows]
    reach = np.flatnonzero(numeric & (kinds == NUMBER).any(axis=0)).max(initial=0) + 1
    if widths.min() >= reach:
        return
    # Pairs of columns may end one after another, each with its own axis.
    are_pairs = reach >= 4 and not (widths % 2).any() and (np.diff(widths) <= 0).all()
    if are_pairs and is_monotonic(sheet.values[rows[widths >= reach], reach - 2]):
        return
    usual = usual_width(sheet, rows, numeric)
    odd = np.flatnonzero((widths < usual) | (kinds[:, usual:] == NUMBER).any(axis=1))
    row = rows[odd[0]] if odd.size else rows[widths.argmin()]
    is_cut = row == len(sheet.widths) - 1 and sheet.widths[row] < usual
    remedy = "The file seems cut short: export it again" if is_cut else "Correct it"
    raise UnmixError(
        f"In {sheet.name}, {sheet.place(row)} has {sheet.widths[row]} cells where the others "
        f"have {usual}. {remedy}, or remove that {sheet.row_word}."
    )


def _refuse_text(sheet: Sheet, rows: Array, kinds: Array, numeric: Array) -> None:
    if not numeric.any():
        raise no_numbers(sheet)
    flawed = np.argwhere((kinds == TEXT) & numeric)
    if len(flawed):
        row, column = flawed[0]
        raise UnmixError(
            f"In {sheet.name}, {sheet.place(rows[row])}, column {column + 1} holds text where a "
            "number belongs. Correct it, or leave the cell empty."
        )


def _label(
    sheet: Sheet, rows: Array, column: int, headings: dict[int, Field], monitor: Monitor
) -> Field:
    names = [header.cells[column] for header in headings.values() if header.cells[column]]
    cells: list[str] = []
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        monitor.check()
        cells += (sheet.cell(row, column) for row in rows[first : first + _ROWS_AT_ONCE].tolist())
    name = next(filter(names_person, names), names[0] if names else "")
    return Field(name, tuple(cells), sheet.values[rows, column])


def _left_out(sheet: Sheet, used: list[int]) -> list[str]:
    """Lines by number only: their text may name a person."""
    unused = np.setdiff1d(np.arange(len(sheet.lines)), used, assume_unique=True)
    if not unused.size:
        return []
    stretches = np.split(unused, np.flatnonzero(np.diff(unused) > 1) + 1)
    ranges = [
        " to ".join(map(str, dict.fromkeys(sheet.lines[stretch[[0, -1]]].tolist())))
        for stretch in stretches[:_RANGES_LISTED]
    ]
    more = " and others" if len(stretches) > _RANGES_LISTED else ""
    word = sheet.row_word + ("s" if unused.size > 1 else "")
    return [f"Left out {word} {', '.join(ranges)}{more}: not part of the table of numbers."]


def _empty(headings: dict[int, Field], kinds: Array) -> list[str]:
    is_empty = (kinds == EMPTY).all(axis=0)
    named = {
        column + 1
        for header in headings.values()
        for column in np.flatnonzero(is_empty).tolist()
        if header.cells[column]
    }
    listed = ", ".join(map(str, sorted(named)[:_RANGES_LISTED]))
    return [f"Left out {len(named)} named but empty columns, from {listed}."] if named else []
