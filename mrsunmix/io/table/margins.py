"""What stands along a table's top and left edges but is not data: numbering, and axes as text."""

from dataclasses import replace

import numpy as np

from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import CONVINCING_LENGTH, is_counter, is_monotonic, stands_apart
from mrsunmix.io.inference.orientation import could_lie_in
from mrsunmix.io.table import evidence
from mrsunmix.io.table.axis_rows import axis_row
from mrsunmix.io.table.table import ParsedTable, TableField
from mrsunmix.model.arrays import Array

FIRST_ROW = "The first row of numbers was taken as headings, not as a mixture."


def with_margins_settled(
    table: ParsedTable, orientation: str | None, has_axis: bool | None
) -> ParsedTable:
    bare = without_column_numbers(_without_default_index(table))
    # Told that there is an axis, take the numbering for it unless another follows.
    if not has_axis or is_monotonic(bare.values[0]) or is_monotonic(bare.values[:, 0]):
        table = bare
    table = _with_numeric_header(table, orientation, has_axis)
    if orientation != "rows" and has_axis is not False:
        table = _with_axis_from_text(table, orientation)
    return _without_row_numbers(table)


def without_column_numbers(table: ParsedTable) -> ParsedTable:
    """pandas heads unnamed columns 0, 1, 2..., which says nothing of what they hold."""
    values = table.values
    if table.labels or len(values) < 2 or values.shape[1] < 2:
        return table
    if len(table.headers) == 1 and _counts_from_zero(table.headers[0].numbers):
        bare = replace(table, headers=())
    elif not table.headers and _counts_from_zero(values[0]) and _is_unlike_the_rest(values):
        bare = table.with_rows(slice(1, None))
    else:
        return table
    bare = replace(bare, numbered=(*table.numbered, values.shape[1]))
    return bare.with_notes("Left out the first row, which only counts the columns.")


def _without_default_index(table: ParsedTable) -> ParsedTable:
    """pandas numbers the rows 0, 1, 2... under an empty corner."""
    has_blank_corner = len(table.headers) == 1 and not table.heading(0)
    if has_blank_corner and table.values.shape[1] > 1 and _counts_from_zero(table.values[:, 0]):
        return replace(_without_counter(table), numbered=(len(table.values),))
    return table


def _counts_from_zero(line: Array) -> bool:
    return is_counter(line) and line[0] == 0


def _is_unlike_the_rest(values: Array) -> bool:
    """A row "0, 1" may instead be the start of an axis, and of a curve scaled to 1."""
    first = values[:, 0]
    if len(first) > 2 and is_monotonic(first) and not _leaps(first):
        return values.shape[1] >= CONVINCING_LENGTH
    return values.shape[1] > 3 or bool((values[1:] % 1 != 0).any())


def _without_counter(table: ParsedTable) -> ParsedTable:
    note = "Left out the first column, which only counts the rows."
    return table.without_first_column().with_notes(note)


def _with_axis_from_text(table: ParsedTable, orientation: str | None) -> ParsedTable:
    """A first column of "400 nm", "402 nm"... or "ch1", "ch2"... is an axis, not labels."""
    count, width = table.values.shape
    if len(table.labels) != 1 or count < CONVINCING_LENGTH:
        return table
    wording = table.labels[0].wording
    # Samples can be called "5 ppm" too, but there are then fewer of them than points.
    is_axis = words.numbers_points(wording) and (
        orientation == "columns" or could_lie_in("columns", table.values)
    )
    is_axis |= words.names_axis(wording) and count > width
    across = axis_row(table)
    if not is_axis or (across and not is_counter(across.axis)):
        return table
    axis = table.labels[0].numbers_in_text()
    # Lines of the same shape, such as "Lux, 12.5", may stand above and below the spectrum.
    steps = (
        np.diff(axis) * np.sign(np.nanmedian(np.diff(axis))) if np.isfinite(axis).any() else axis
    )
    run = max(np.split(np.arange(count), np.flatnonzero(~(steps > 0)) + 1), key=len)
    if len(run) < max(count / 2, CONVINCING_LENGTH) or (len(run) < count and width > 3):
        return table
    if len(run) < count:
        table, axis = table.with_rows(slice(run[0], run[-1] + 1)), axis[run]
        table = table.with_notes(f"Left out {count - len(run)} rows that name no axis position.")
    corner = f"axis {words.spectral_unit(wording)}".strip()
    headers = tuple(
        replace(header, cells=(corner, *header.cells), numbers=np.r_[np.nan, header.numbers])
        for header in table.headers[-1:]
        or [TableField.of_numbers("", np.full(width, np.nan), True)]
    )
    values, places = (
        np.column_stack([axis, table.values]),
        np.r_[table.labels[0].place, table.places],
    )
    return replace(table, values=values, headers=headers, labels=(), places=places)


def _with_numeric_header(
    table: ParsedTable, orientation: str | None, has_axis: bool | None
) -> ParsedTable:
    """A first row of nothing but numbers may still be the axis, or number the columns."""
    values = table.values
    if len(values) < 2 or axis_row(table) or evidence.named_axis_columns(table):
        return table
    if is_counter(values[0]) and values.shape[1] > 2 and (values[1:4] % 1 != 0).any():
        return table.with_first_row_as_header().with_notes(FIRST_ROW)
    corner = table.labels[0].cells[0] if table.labels else None
    is_headed = corner is not None and (
        not corner or words.names_axis(corner) or words.names_identifier(corner)
    )
    if is_headed and not table.headers:
        return table.with_first_row_as_header()
    if orientation == "columns" or has_axis is False:
        return table
    zeros = int(np.cumprod(values[0, :3] == 0).sum())
    # Zeros that fill the corner stand out from the axis; one that starts it does not.
    for blank in sorted({0, max(zeros - 1, 0), zeros}):
        line = values[:, blank:]
        is_long = line.shape[1] >= min(CONVINCING_LENGTH, max(len(values), 4))
        if is_long and stands_apart(line) and not (blank < zeros and _leaps(line[0])):
            return table.with_first_row_as_header(blank).with_notes(FIRST_ROW)
    return table


def _leaps(line: Array) -> bool:
    return not 0 < abs(line[1] - line[0]) <= 3 * abs(line[2] - line[1])


def _without_row_numbers(table: ParsedTable) -> ParsedTable:
    """pandas and R write a counter before the real first column."""
    if table.values.shape[1] < 3 or not is_counter(table.values[:, 0]):
        return table
    rest, heading = table.without_first_column(), table.heading(0)
    count, width = rest.values.shape
    if any(map(words.names_axis, rest.headings(0))):
        is_followed = not heading
    elif heading and not words.names_identifier(heading):
        is_followed = False
    else:
        is_axis = count > width and stands_apart(rest.values.T)
        is_followed = is_axis and not axis_row(table)
    return _without_counter(table) if is_followed else table
