"""What a table's rows and columns mean: from a Table to a Dataset."""

from collections.abc import Sequence

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import (
    NO_AXIS,
    is_even,
    is_monotonic,
    is_nearly_monotonic,
    put_in_order,
    stands_apart,
)
from mrsunmix.io.inference.orientation import guessed_note, rows_or_columns
from mrsunmix.io.reader import Reading
from mrsunmix.io.table import evidence
from mrsunmix.io.table.fields import annotated, describes_mixture
from mrsunmix.io.table.long_form import read_long_form
from mrsunmix.io.table.margins import FIRST_ROW, with_margins_settled
from mrsunmix.io.table.pairs import read_pairs
from mrsunmix.io.table.pixels import holds_images, read_images
from mrsunmix.io.table.table import Field, Table
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor


def to_dataset(table: Table, reading: Reading, monitor: Monitor) -> Dataset:
    orientation, has_axis = reading["orientation"], reading["has_axis"]
    if orientation not in (None, "rows", "columns", "images"):
        raise UnmixError(f"{table.name} is a table. Give the orientation rows, columns or images.")
    if orientation == "images" or (orientation is None and holds_images(table)):
        return read_images(table)
    table = with_margins_settled(table, orientation, has_axis)
    if orientation != "rows" and has_axis is not False:
        stacked = read_pairs(table, reading["covering"], monitor) or read_long_form(table, monitor)
        if stacked is not None:
            return stacked
    if orientation is None:
        guess, is_stated = evidence.weigh_orientation(table)
        if not guess.sure:
            raise rows_or_columns(table.name, table.values.shape, guess.orientation)
        orientation = guess.orientation
        table = table if is_stated else table.with_notes(guessed_note(orientation))
    monitor.check()
    return _in_rows(table, has_axis) if orientation == "rows" else _in_columns(table, has_axis)


def _in_columns(table: Table, has_axis: bool | None) -> Dataset:
    named = evidence.named_axis_columns(table) if has_axis is not False else []
    axes = named or ([0] if _first_column_is_axis(table, has_axis) else [])
    columns = np.setdiff1d(np.arange(table.values.shape[1]), axes)
    is_only_axis = table.values.shape[1] == 1 and has_axis is None and is_even(table.values[:, 0])
    if is_only_axis or not columns.size:
        raise UnmixError(f"{table.name} holds an axis but no spectrum. Export it again.")
    fields = [
        header.take(columns, header.cells[axes[0]] if axes else header.name)
        for header in table.headers
    ]
    if len(fields) == 1 or not axes:
        # A lone corner names the axis below it, not the headings beside it.
        fields = [field.take(range(len(columns)), _if_personal(field.name)) for field in fields]
    mixtures = np.ascontiguousarray(table.values.T[columns])
    if table.labels:
        table = table.with_notes(f"Left out {len(table.labels)} of the columns, which hold text.")
    if not axes:
        return _assembled(table, mixtures, None, "", fields)
    heading = table.heading(axes[0])
    if len(axes) > 1:
        table = table.with_notes(f"Of {len(axes)} axis columns, {heading} was used.")
    elif not (named or words.axis_unit(heading)):
        table = table.with_notes("The first column was taken as the axis.")
    return _assembled(table, mixtures, table.values[:, axes[0]], words.axis_unit(heading), fields)


def _if_personal(name: str) -> str:
    return name if words.names_person(name) else ""


def _first_column_is_axis(table: Table, has_axis: bool | None) -> bool:
    first, heading = table.values[:, 0], table.heading(0)
    if has_axis is None and table.values.shape[1] > 1 and table.headers:
        is_named = words.position_named(heading) == "x" or words.names_time(heading)
        is_corner = not heading or np.isfinite(table.headers[-1].numbers[1:]).all()
        if (
            is_named or (is_corner and np.isnan(table.headers[-1].numbers[0]))
        ) and is_nearly_monotonic(first):
            return True
    return evidence.starts_with_axis(table.name, table.values.T, "column", has_axis)


def _in_rows(table: Table, has_axis: bool | None) -> Dataset:
    across = evidence.axis_row(table) if has_axis is not False else None
    if across is not None:
        columns, axis, unit = across.columns, across.axis, across.unit
    else:
        columns, axis, unit = _spectral_columns(table), None, ""
        if not table.headers or has_axis:
            lines = table.values[:, columns]
            if evidence.starts_with_axis(table.name, lines, "row", has_axis):
                table, axis = table.with_first_row_as_header().with_notes(FIRST_ROW), lines[0]
    if not columns.size:
        raise UnmixError(f"{table.name} holds positions or times but no spectra. Export it again.")
    table, fields = _side_fields(table, np.setdiff1d(np.arange(table.values.shape[1]), columns))
    is_whole = len(columns) == table.values.shape[1]
    mixtures = table.values if is_whole else np.ascontiguousarray(table.values[:, columns])
    return _assembled(table, mixtures, axis, unit, [*table.labels, *fields])


def _spectral_columns(table: Table) -> Array:
    """With no axis row to mark them: all but those that describe the rows."""
    is_other = evidence.not_features(table)
    is_other[list(evidence.position_columns(table).values())] = True
    is_other[0] |= stands_apart(table.values.T) and not table.heading(0)
    return np.flatnonzero(~is_other)


def _side_fields(table: Table, columns: Array) -> tuple[Table, list[Field]]:
    """The numeric columns beside the spectra, with a guess at any that have no name."""
    names = {column: _plain_heading(table, column) for column in columns.tolist()}
    unnamed = [
        column
        for column, name in names.items()
        if not name or (words.names_axis(name) and not describes_mixture(name))
    ]
    is_leading = unnamed == list(range(len(unnamed))) and len(unnamed) <= 3
    is_second_label = len(unnamed) == 1 and table.labels and not is_monotonic(table.values[:, 0])
    if not is_leading or is_second_label:
        raise UnmixError(
            f"In {table.name}, column {unnamed[-1] + 1} of the numbers has no axis value above "
            "it. Fill that in, or remove the column."
        )
    if len(unnamed) > 1:
        names |= dict(zip(unnamed, "yxz", strict=False))
        table = table.with_notes(f"The first {len(unnamed)} columns were taken as positions.")
    elif len(unnamed) == 1:
        values = table.values[:, unnamed[0]]
        is_time = is_monotonic(values) and values[0] < values[-1] and (np.diff(values) != 1).any()
        names[unnamed[0]] = "time" if is_time else "label"
        table = table.with_notes(f"The first column was taken as the {names[unnamed[0]]}s.")
    return table, [Field.of_numbers(name, table.values[:, c]) for c, name in names.items()]


def _plain_heading(table: Table, column: int) -> str:
    """Orange's rows of types and flags are no part of a name."""
    headings = table.headings(column)
    return headings[0] if len(headings) > 2 or "continuous" in headings else table.heading(column)


def _assembled(
    table: Table, mixtures: Array, axis: Array | None, unit: str, fields: Sequence[Field]
) -> Dataset:
    if mixtures.shape[1] < 2:
        raise UnmixError(
            f"{table.name} has only one point for each mixture. Check that the file is whole, "
            "or give the other orientation."
        )
    labels = tuple(map(str, range(len(mixtures)))) if len(mixtures) in table.numbered else ()
    if axis is None:
        return annotated(Dataset(mixtures, labels=labels, notes=(*table.notes, NO_AXIS)), fields)
    mixtures, axis, notes = put_in_order(mixtures, axis)
    data = Dataset(
        mixtures, axis.copy(), unit or table.stated_unit, labels, notes=(*table.notes, *notes)
    )
    return annotated(data, fields)
