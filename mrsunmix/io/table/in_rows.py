"""Tables with a spectrum a row: which columns are its points, and which stand beside them."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import AmbiguousFileError, Question, UnmixError
from mrsunmix.io.describe import listed
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import is_counter, is_monotonic, is_nearly_monotonic, stands_apart
from mrsunmix.io.inference.roles import ALONG_THE_AXIS, ONE_A_MIXTURE, Parts, Roles
from mrsunmix.io.reader import ambiguous
from mrsunmix.io.table import evidence
from mrsunmix.io.table.axis_rows import axis_rows
from mrsunmix.io.table.fields import describes_mixture, label_field
from mrsunmix.io.table.lines import Lines
from mrsunmix.io.table.margins import FIRST_ROW
from mrsunmix.io.table.sheet import first_cells
from mrsunmix.io.table.table import ParsedTable, TableField
from mrsunmix.model.arrays import Array

_ROWS_SEARCHED = 10


def lines_in_rows(
    table: ParsedTable, has_axis: bool | None, roles: Roles
) -> tuple[ParsedTable, Lines]:
    across = axis_rows(table) if has_axis is not False else []
    columns = across[0].columns if across else _spectral_columns(table)
    table, columns, forced = _with_users_columns(table, columns, roles, bool(across))
    if not columns.size:
        raise UnmixError(f"{table.name} holds positions or times but no spectra. Export it again.")
    heads = [(row.line, row.heading, row.numbers[columns]) for row in across]
    if not across and (not table.headers or has_axis):
        points = table.values[:, columns]
        if evidence.starts_with_axis(table.name, points, "row", has_axis):
            heads = [(int(table.lines[0]), "", points[0])]
            table = table.with_first_row_as_header().with_notes(FIRST_ROW)
    others = np.setdiff1d(np.arange(table.values.shape[1]), columns)
    table, sides = _side_fields(table, others, forced)
    fields = sorted([*table.labels, *sides], key=lambda field: field.place)
    label = label_field([field for field in fields if not words.names_person(field.name)])
    names = [name for _, name, _ in heads]
    cells = [*names, *(label.cells if label else [""] * len(table.values))]
    numbers = [*(line for line, _, _ in heads), *table.lines.tolist()]
    parts = Parts("row", numbers, [[cell] if cell else [] for cell in cells], ALONG_THE_AXIS)
    values = np.empty((len(numbers), len(columns)))
    for row, (_, _, axis) in enumerate(heads):
        values[row] = axis
    np.take(table.values, columns, axis=1, out=values[len(heads) :], mode="clip")
    axes = _axes(cells, values, len(heads)) if has_axis is not False else {}
    return table, Lines(parts, values, [field.after(names) for field in fields], axes)


def _axes(names: list[str], values: Array, heads: int) -> dict[int, str]:
    """The headings that are an axis, and the rows below them that give it in other units."""
    below = [
        row
        for row in range(heads, min(len(values) - 1, _ROWS_SEARCHED))
        if words.names_axis(names[row]) or words.names_pixel(names[row])
        if is_nearly_monotonic(values[row])
    ]
    rows = sorted(
        [*range(heads), *below],
        key=lambda row: (is_counter(values[row]), words.axis_preference(names[row])),
    )
    return dict.fromkeys(rows, "other-axis") | dict.fromkeys(rows[:1], "axis")


def _spectral_columns(table: ParsedTable) -> Array:
    """With no axis row to mark them: all but those that describe the rows."""
    is_other = evidence.not_features(table)
    is_other[list(evidence.position_columns(table).values())] = True
    is_other[0] |= stands_apart(table.values.T) and not table.heading(0)
    return np.flatnonzero(~is_other)


def _with_users_columns(
    table: ParsedTable, columns: Array, roles: Roles, has_axis_row: bool
) -> tuple[ParsedTable, Array, set[int]]:
    """The user may take any column out of the spectra, or put one in where there is no axis."""
    every = range(table.values.shape[1])
    headings = [table.headings(column) for column in every]
    choices = ("signal", *ONE_A_MIXTURE)
    given = roles.given(Parts("column", table.places.tolist(), headings, choices))
    forced = {column for column, role in given.items() if role != "signal"}
    added = set() if has_axis_row else given.keys() - forced
    points = sorted((set(columns.tolist()) | added) - forced)
    shown = Parts("column", table.places[points].tolist(), [headings[c] for c in points], choices)
    roles.record(
        shown, ["signal"] * len(points), lambda at: first_cells(table.values[:, points[at]])
    )
    return table, np.array(points, int), forced


def _side_fields(
    table: ParsedTable, columns: Array, forced: set[int]
) -> tuple[ParsedTable, list[TableField]]:
    """The numeric columns beside the spectra, with a guess at any that have no name."""
    names = {column: _plain_heading(table, column) for column in columns.tolist()}
    unnamed = [
        column
        for column, name in names.items()
        if not name or (words.names_axis(name) and not describes_mixture(name))
        if column not in forced
    ]
    is_leading = len(unnamed) <= 3 and forced.union(unnamed) >= set(range(max(unnamed, default=0)))
    is_second_label = len(unnamed) == 1 and table.labels and not is_monotonic(table.values[:, 0])
    if not is_leading or is_second_label:
        raise _ask_what_they_are(table.name, table.places[unnamed].tolist())
    if len(unnamed) > 1:
        names |= dict(zip(unnamed, "yxz", strict=False))
        table = table.with_notes(f"The first {len(unnamed)} columns were taken as positions.")
    elif len(unnamed) == 1:
        values = table.values[:, unnamed[0]]
        is_time = is_monotonic(values) and values[0] < values[-1] and (np.diff(values) != 1).any()
        is_time = is_time and bool(table.labels or table.column(unnamed[0], "id").could_be_measured)
        names[unnamed[0]] = "time" if is_time else "label"
        table = table.with_notes(f"The first column was taken as the {names[unnamed[0]]}s.")
    # A column that the user has given a role may be names, so it keeps its spelling.
    fields = [table.column(c, "id" if c in forced else name) for c, name in names.items()]
    return table, [replace(f, name=name) for f, name in zip(fields, names.values(), strict=True)]


def _ask_what_they_are(name: str, places: list[int]) -> AmbiguousFileError:
    titles = {"auxiliary": "Nothing needed: leave it out", "variable": "A variable, such as pH"}
    titles |= {"concentration": "A known concentration"}
    titles |= {"label": "The names", "time": "The times"} if len(places) == 1 else {}
    choices = tuple(
        (",".join(f"column {place}={role}" for place in places), title)
        for role, title in titles.items()
    )
    columns = f"column {listed(list(map(str, places)))}"
    question = Question("roles", f"What is {columns}?", choices, choices[0][0])
    return ambiguous(f"In {name}, {columns} has no axis value above it.", question)


def _plain_heading(table: ParsedTable, column: int) -> str:
    """Orange's rows of types and flags are no part of a name."""
    headings = table.headings(column)
    if len(headings) == 1 and words.names_axis(words.sides_of_corner(headings[0])[1]):
        return words.sides_of_corner(headings[0])[0]
    return headings[0] if len(headings) > 2 or "continuous" in headings else table.heading(column)
