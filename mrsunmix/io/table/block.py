"""From a sheet to its ParsedTable: checked numbers, headings, labels and notes on the rest."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.describe import listed
from mrsunmix.io.inference.axes import is_monotonic
from mrsunmix.io.inference.vocabulary import names_axis, names_person, names_time
from mrsunmix.io.table.body import find_body, no_numbers, usual_width
from mrsunmix.io.table.headings import headings_above
from mrsunmix.io.table.sheet import EMPTY, GAP, NUMBER, TEXT, Sheet, is_overflow
from mrsunmix.io.table.stacked import split_at_titles, titles
from mrsunmix.io.table.stated import Stated, statements
from mrsunmix.io.table.stream import read_stream
from mrsunmix.io.table.surroundings import without_side_notes
from mrsunmix.io.table.table import ParsedTable, TableField
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

_RANGES_LISTED = 4
_ROWS_AT_ONCE = 2**15


def find_table(sheet: Sheet, notes: Sequence[str], monitor: Monitor) -> ParsedTable:
    """The largest block of numbers. Every line that is left out is listed in the notes."""
    if (stream := read_stream(sheet)) is not None:
        return replace(stream, notes=(*notes, *stream.notes))
    sheet, beside = without_side_notes(sheet)
    rows, numeric = find_body(sheet, monitor)
    kinds = sheet.kinds[rows]
    _refuse_ragged(sheet, rows, kinds, numeric)
    numeric = numeric & (kinds <= GAP).any(axis=0)
    _refuse_text(sheet, rows, kinds, numeric)
    is_label = ~numeric & ((kinds != EMPTY).mean(axis=0) >= 0.5)
    if is_label.sum() > numeric.sum() and len(rows) < 8:  # prose with a few figures in it
        raise no_numbers(sheet)
    table, headings = _table(sheet, range(rows[0]), rows, numeric, is_label, monitor)
    empty, used = _empty(headings, kinds), set(headings)
    if pieces := [] if is_label.any() else split_at_titles(sheet, rows, numeric):
        starts = [0, *(piece[-1] + 1 for piece in pieces[:-1])]
        above = [range(start, piece[0]) for start, piece in zip(starts, pieces, strict=True)]
        blocks = []
        for lines, piece in zip(above, pieces, strict=True):
            block, own = _table(sheet, lines, piece, numeric, is_label, monitor)
            blocks.append(block if block.headers else replace(block, headers=table.headers))
            used |= own.keys()
        named = zip(blocks, titles(sheet, above, used), strict=True)
        table = replace(table, blocks=tuple(replace(b, title=title) for b, title in named))
    left_out = _left_out(sheet, [*used, *rows.tolist()])
    return table.with_notes(*notes, *left_out, *beside, *empty, *_overflows(sheet, rows, numeric))


def _table(
    sheet: Sheet, above: range, rows: Array, numeric: Array, is_label: Array, monitor: Monitor
) -> tuple[ParsedTable, dict[int, TableField]]:
    """The table in these rows, and its headings by row."""
    columns, label_columns = np.flatnonzero(numeric), np.flatnonzero(is_label)
    headings = headings_above(sheet, above, np.flatnonzero(numeric | is_label), label_columns)
    monitor.check()
    values, stated = sheet.values[rows], statements(sheet, above)
    corner = label_columns[0] if label_columns.size else None
    headers = tuple(
        header.take(columns, "" if corner is None else header.cells[corner])
        for header in headings.values()
    )
    table = ParsedTable(
        sheet.name,
        values if numeric.all() else values[:, columns],
        _with_stated_headings(headers, stated, len(columns), corner is None),
        tuple(_label(sheet, rows, column, headings, monitor) for column in label_columns.tolist()),
        stated=stated,
        lines=sheet.lines[rows],
        places=columns + 1,
        written=sheet.written,
    )
    return table, headings


def _with_stated_headings(
    headers: tuple[TableField, ...], stated: Stated, width: int, has_corner: bool
) -> tuple[TableField, ...]:
    blank = np.full(width, np.nan)
    if len(stated.columns) == width:
        return (TableField("", stated.columns, blank, is_heading=True),)
    corners = [header.cells[0] for header in headers]
    is_across = bool(corners) and names_axis(corners[-1]) and names_time(stated.corner)
    if is_across and has_corner and np.isfinite(headers[-1].numbers[1:]).all():
        # "Wavelength" heads its own row, and "Time", on the next line, the column below.
        cells = (f"{stated.corner}\\{corners[-1]}", *headers[-1].cells[1:])
        return (*headers[:-1], replace(headers[-1], cells=cells))
    is_headed = any(names_axis(cell) or names_time(cell) for cell in corners)
    if not stated.corner or not has_corner or is_headed or width < 2:
        return headers
    if headers and not corners[-1]:
        return (*headers[:-1], replace(headers[-1], cells=(stated.corner, *headers[-1].cells[1:])))
    return (*headers, TableField("", (stated.corner, *[""] * (width - 1)), blank, is_heading=True))


def _overflows(sheet: Sheet, rows: Array, numeric: Array) -> list[str]:
    gaps = np.argwhere((sheet.kinds[rows] == GAP) & numeric)
    said = Counter(sheet.texts.get((rows[row], column), "") for row, column in gaps.tolist())
    counts = {text: count for text, count in said.items() if is_overflow(text)}
    if not counts:
        return []
    return [
        f"The file has {listed(list(counts))} in place of {sum(counts.values())} of its numbers: "
        "out of the instrument's range, and so left as gaps."
    ]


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
    sheet: Sheet, rows: Array, column: int, headings: dict[int, TableField], monitor: Monitor
) -> TableField:
    names = [header.cells[column] for header in headings.values() if header.cells[column]]
    cells: list[str] = []
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        monitor.check()
        cells += (sheet.cell(row, column) for row in rows[first : first + _ROWS_AT_ONCE].tolist())
    name = next(filter(names_person, names), names[0] if names else "")
    return TableField(name, tuple(cells), sheet.values[rows, column], place=column + 1)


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


def _empty(headings: dict[int, TableField], kinds: Array) -> list[str]:
    is_empty = (kinds == EMPTY).all(axis=0)
    named = {
        column + 1
        for header in headings.values()
        for column in np.flatnonzero(is_empty).tolist()
        if header.cells[column]
    }
    first = ", ".join(map(str, sorted(named)[:_RANGES_LISTED]))
    return [f"Left out {len(named)} named but empty columns, from {first}."] if named else []
