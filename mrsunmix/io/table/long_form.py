"""Tables in long form: one value a row."""

from collections.abc import Sequence

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import (
    is_counter,
    is_monotonic,
)
from mrsunmix.io.inference.positions import look_like_positions
from mrsunmix.io.table.fields import annotated, describes_mixture
from mrsunmix.io.table.pairs import on_one_axis
from mrsunmix.io.table.table import Field, Table
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_MOST_LONG_COLUMNS = 6
_ROWS_SAMPLED = 200_000


def read_long_form(table: Table, monitor: Monitor) -> Dataset | None:
    """One value a row, beside its axis position and what marks its spectrum; else None."""
    count, width = table.values.shape
    if not 2 <= width <= _MOST_LONG_COLUMNS or count < 4 or is_monotonic(table.values[:, 0]):
        return None
    headings = [table.heading(column) for column in range(width)]
    value, *extras = _value_columns(table, headings)
    others = [column for column in range(width) if column not in (value, *extras)]
    if not others or not np.isfinite(table.values[:, others]).all():
        return None
    along = _axis_column(table, others, headings)
    keys = [column for column in others if column != along]
    positions = table.values[:, along]
    group = _groups([table.values[:, column] for column in keys], table.labels, positions, monitor)
    if not _holds_spectra(group, positions, table.name, words.names_axis(headings[along])):
        return None
    order = np.argsort(group, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
    monitor.check()
    parts = _parts(table.values[:, value], positions, members)
    if extras:
        unused = ", ".join(headings[column] for column in extras)
        table = table.with_notes(f"The values are {headings[value]}; left out {unused}.")
    data = on_one_axis(table, parts, headings[along], monitor)
    firsts = [rows[0] for rows in members]
    fields = _key_fields([(headings[key], table.values[firsts, key]) for key in keys])
    note = f"The table is in long form, with the axis in column {along + 1} of its numbers."
    return annotated(data.with_notes(note), [*fields, *(f.take(firsts) for f in table.labels)])


def _value_columns(table: Table, headings: list[str]) -> list[int]:
    """The column of values, then any others that change from point to point, such as errors."""
    columns = range(len(headings))
    named = [
        column
        for column, name in enumerate(headings)
        if words.names_intensity(name) and len(name) > 1
        if not words.position_named(name) and not words.names_axis(name)
    ]
    if not any(map(words.names_axis, headings)):
        return named[-1:] or [columns[-1]]
    free = [column for column in columns if not words.names_axis(headings[column])]
    head = table.values[:_ROWS_SAMPLED]
    varying = [column for column in free if len(np.unique(head[:, column])) > 0.6 * len(head)]
    has_key = bool(table.labels) or len(varying) < len(free)
    value = (named or varying or free[::-1] or [columns[-1]])[0]
    return [value, *(column for column in varying if column != value and has_key)]


def _axis_column(table: Table, candidates: list[int], headings: list[str]) -> int:
    """The one so named, or else the one that most of three habits point to."""
    free = [c for c in candidates if not describes_mixture(headings[c])] or candidates
    free = [c for c in free if not words.names_identifier(headings[c])] or free
    if named := [column for column in free if words.names_axis(headings[column])]:
        return named[0]
    head = table.values[:_ROWS_SAMPLED]
    votes = [
        max(free, key=lambda column: len(np.unique(head[:, column]))),
        max(free, key=lambda column: np.count_nonzero(np.diff(head[:, column]))),
        free[-1],
    ]
    return max(votes, key=votes.count)


def _groups(
    keys: list[Array], labels: Sequence[Field], positions: Array, monitor: Monitor
) -> Array:
    """Each row's spectrum, numbered by first appearance. With no key, the axis starts again."""
    group = np.zeros(len(positions), int)
    for key in [*keys, *(_codes(label.cells, monitor) for label in labels)]:
        codes = np.unique(key, return_inverse=True)[1]
        monitor.check()
        group = np.unique(group * (codes.max() + 1) + codes, return_inverse=True)[1]
        monitor.check()
    if not group.any():
        steps = np.diff(positions)
        restarts = steps * np.sign(np.median(steps)) < -np.ptp(positions) / 2
        return np.concatenate([[0], np.cumsum(restarts)])
    firsts = np.unique(group, return_index=True)[1]
    return np.argsort(np.argsort(firsts))[group]


def _codes(cells: Sequence[str], monitor: Monitor) -> Array:
    """A number for each distinct text, since texts sort slowly."""
    codes, seen = np.empty(len(cells), int), dict[str, int]()
    for first in range(0, len(cells), _ROWS_SAMPLED):
        monitor.check()
        block = cells[first : first + _ROWS_SAMPLED]
        codes[first : first + len(block)] = [seen.setdefault(cell, len(seen)) for cell in block]
    return codes


def _holds_spectra(group: Array, positions: Array, name: str, is_named: bool) -> bool:
    sizes = np.bincount(group)
    if len(sizes) < 2 or np.median(sizes) < (2 if is_named else 3):
        return False
    order = np.argsort(group, kind="stable")
    steps = np.diff(positions[order])[np.diff(group[order]) == 0]
    is_ordered = max((steps > 0).mean(), (steps < 0).mean()) > 0.98
    distinct = len(np.unique(positions))
    is_shared = distinct <= len(positions) / 2 and distinct * len(sizes) < 1.5 * len(positions)
    is_grouped = np.count_nonzero(np.diff(group)) == len(sizes) - 1
    if not is_shared:
        return is_ordered and is_grouped and not is_monotonic(positions)
    is_unique = is_ordered or len(np.unique(group + 1j * positions)) > 0.98 * len(group)
    if is_named and not is_unique:
        raise UnmixError(
            f"In {name}, one spectrum has several values at the same axis position. Add a "
            "column that tells the repeats apart."
        )
    return is_unique


def _parts(values: Array, positions: Array, members: list[Array]) -> list[tuple[Array, Array]]:
    """One block where all share an axis, with gaps for missing rows; else a part each."""
    axis, place = np.unique(positions, return_inverse=True)
    longest = max(members, key=len)
    if not len(axis) == len(longest) == len(np.unique(place[longest])):
        return [(values[None, rows], positions[rows]) for rows in members]
    matrix = np.full((len(members), len(axis)), np.nan)
    for row, rows in enumerate(members):
        matrix[row, place[rows]] = values[rows]
    is_descending = positions[longest[0]] > positions[longest[-1]]
    return [(matrix[:, ::-1], axis[::-1]) if is_descending else (matrix, axis)]


def _key_fields(keys: list[tuple[str, Array]]) -> list[Field]:
    names = [name for name, _ in keys]
    if not any(names) and len(keys) > 1 and look_like_positions(keys[0][1], keys[1][1]):
        names = ["x", "y", "z", ""][: len(keys)]
    elif names == [""] and is_monotonic(keys[0][1]) and not is_counter(keys[0][1]):
        names = ["time"]
    return [
        Field.of_numbers(name, numbers, is_heading=True)
        for name, (_, numbers) in zip(names, keys, strict=True)
    ]
