"""Which way a table lies, and so which of its columns or rows run along the axis."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import AmbiguousFileError, Question, UnmixError
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import is_counter, is_even, is_monotonic, span
from mrsunmix.io.inference.orientation import guessed_note, rows_or_columns
from mrsunmix.io.inference.roles import ALONG_THE_AXIS, Parts, Roles
from mrsunmix.io.reader import Reading, ambiguous
from mrsunmix.io.table import evidence
from mrsunmix.io.table.axis_columns import axes_down, plain_axes, unnamed_axes
from mrsunmix.io.table.in_rows import lines_in_rows
from mrsunmix.io.table.lines import Lines, read_lines
from mrsunmix.io.table.long_form import read_long_form
from mrsunmix.io.table.margins import with_margins_settled
from mrsunmix.io.table.pixels import holds_images, read_images
from mrsunmix.io.table.stacked import read_blocks
from mrsunmix.io.table.table import ParsedTable, TableField
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_SHORTEST_SERIES = 8


def to_dataset(table: ParsedTable, reading: Reading, monitor: Monitor) -> Dataset:
    orientation, has_axis, roles = reading["orientation"], reading["has_axis"], Roles.of(reading)
    if orientation not in (None, "rows", "columns", "images"):
        raise UnmixError(f"{table.name} is a table. Give the orientation rows, columns or images.")
    if table.blocks:
        return read_blocks(table, lambda one: to_dataset(one, reading, monitor), roles, monitor)
    if orientation == "images" or (orientation is None and holds_images(table)):
        return read_images(table)
    table = with_margins_settled(table, orientation, has_axis)
    axes: dict[int, str] = {}
    if orientation != "rows" and has_axis is not False:
        axes = plain_axes(table)
        if not axes and (data := read_long_form(table, roles, monitor)) is not None:
            return data
    is_told = orientation != "rows" and "axis" in roles.peek(_columns(table, ("axis",))).values()
    if orientation is None and not axes and not is_told:
        guess, is_stated = evidence.weigh_orientation(table)
        if not guess.sure:
            raise rows_or_columns(table.name, table.values.shape, guess.orientation)
        orientation = guess.orientation
        table = table if is_stated else table.with_notes(guessed_note(orientation))
    monitor.check()
    if orientation == "rows":
        table, lines = lines_in_rows(table, has_axis, roles)
    else:
        axes = axes or _axes_unless_told(table, has_axis, is_told)
        table, lines = _in_columns(table, axes, has_axis is None and not is_told)
    return read_lines(table, lines, reading, monitor)


def _axes_unless_told(table: ParsedTable, has_axis: bool | None, is_told: bool) -> dict[int, str]:
    try:
        return axes_down(table, has_axis)
    except AmbiguousFileError:
        if is_told:
            return {}
        raise


def _columns(table: ParsedTable, choices: tuple[str, ...]) -> Parts:
    shown = [header for header in table.headers if not words.names_person(header.cells[0])]
    bare = replace(table, headers=tuple(shown))
    headings = [bare.headings(column) for column in range(table.values.shape[1])]
    return Parts("column", table.places.tolist(), headings, choices)


def _in_columns(
    table: ParsedTable, axes: dict[int, str], is_guessed: bool
) -> tuple[ParsedTable, Lines]:
    width = table.values.shape[1]
    if len(axes) == width or (width == 1 and is_guessed and is_even(table.values[:, 0])):
        raise UnmixError(f"{table.name} holds an axis but no spectrum. Export it again.")
    axis = next((column for column, role in axes.items() if role == "axis"), None)
    fields = [
        replace(header, name=header.name if axis is None else header.cells[axis])
        for header in table.headers
    ]
    if len(fields) == 1 or axis is None:
        # A lone corner names the axis below it, not the headings beside it.
        fields = [replace(field, name=_beside_the_corner(field.name)) for field in fields]
    if table.labels:
        table = table.with_notes(f"Left out {len(table.labels)} of the columns, which hold text.")
    if len(fields) == 1 and axis == 0 and not fields[0].name and _could_be_times(fields[0]):
        fields = [replace(fields[0], name="time")]
        table = table.with_notes("The numbers above the spectra were taken as their times.")
    parts, doubt = _columns(table, ALONG_THE_AXIS), None
    if len(owners := sorted(column for column in axes if axes[column] == "axis")) > 1:
        parts = _with_names_over_axes(parts, owners)
    if axis is not None and is_guessed:
        if len(unnamed := unnamed_axes(table)) > 2:
            doubt = _ask_which_axis(table, parts, unnamed[:-1])
        elif len(axes) == 1 and not _is_named(table, axis):
            table = table.with_notes("The first column was taken as the axis.")
    return table, Lines(parts, table.values.T, fields, axes, doubt)


def _with_names_over_axes(parts: Parts, axes: list[int]) -> Parts:
    """Where each spectrum has its own axis, its name often stands over that."""
    headings = [list(own) for own in parts.headings]
    for axis in axes:
        names = [name for name in headings[axis][:-1] if not words.names_axis(name)]
        if axis + 1 < len(headings) and len(headings[axis + 1]) < len(headings[axis]):
            headings[axis + 1][:0] = names
            headings[axis] = [name for name in headings[axis] if name not in names]
    return replace(parts, headings=headings)


def _is_named(table: ParsedTable, column: int) -> bool:
    heading = table.heading(column)
    return bool(words.axis_unit(heading)) or any(map(words.names_axis, table.headings(column)))


def _beside_the_corner(corner: str) -> str:
    """What follows the stroke in "nm \\ pH" or "Wavelength/Time (s)" names the headings."""
    if words.names_person(corner):
        return corner
    across = words.sides_of_corner(corner)[1]
    return "" if words.names_axis(across) else across


def _could_be_times(header: TableField) -> bool:
    """A series starts at or before zero, which the numbers of samples seldom do."""
    numbers = header.numbers[1:]
    is_rising = (
        len(numbers) >= _SHORTEST_SERIES and is_monotonic(numbers) and np.diff(numbers)[0] > 0
    )
    return bool(is_rising and numbers[0] <= 0 and not is_counter(numbers))


def _ask_which_axis(table: ParsedTable, parts: Parts, columns: list[int]) -> AmbiguousFileError:
    choices = tuple(
        (f"{parts.place(at)}=axis", f"{parts.place(at).capitalize()}: {span(table.values[:, at])}")
        for at in columns
    )
    question = Question("roles", "Which is the axis?", choices, choices[0][0])
    return ambiguous(f"{len(columns)} unnamed columns of {table.name} could be the axis.", question)
