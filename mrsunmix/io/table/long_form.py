"""Tables in long form: one value a row."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.describe import listed
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import is_counter, is_monotonic
from mrsunmix.io.inference.channels import sort_channels
from mrsunmix.io.inference.positions import look_like_positions
from mrsunmix.io.inference.quantities import PROCESSED, kind_named, signal_named
from mrsunmix.io.inference.roles import ONE_A_MIXTURE, Parts, Roles
from mrsunmix.io.table.axis_rows import axis_row
from mrsunmix.io.table.fields import annotated, describes_mixture
from mrsunmix.io.table.lines import on_one_axis
from mrsunmix.io.table.sheet import first_cells
from mrsunmix.io.table.table import ParsedTable, TableField
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_MOST_LONG_COLUMNS, _MOST_NAMED_COLUMNS = 6, 16
_CHOICES = ("axis", "other-axis", "signal", *ONE_A_MIXTURE)
_ROWS_SAMPLED = 200_000


def read_long_form(table: ParsedTable, book: Roles, monitor: Monitor) -> Dataset | None:
    """One value a row, beside its axis position and what marks its spectrum; else None."""
    count, width = table.values.shape
    if not 2 <= width <= _MOST_NAMED_COLUMNS or count < 4 or is_monotonic(table.values[:, 0]):
        return None
    headings = [table.heading(column) for column in range(width)]
    if width > _MOST_LONG_COLUMNS and (axis_row(table) or not any(map(words.names_axis, headings))):
        return None
    parts = Parts("column", table.places.tolist(), [[h] if h else [] for h in headings], _CHOICES)
    roles, signal = _roles(table, parts, book.peek(parts))
    keys = [column for column, role in enumerate(roles) if role == "key"]
    if "axis" not in roles or "signal" not in roles:
        return None
    along, value = roles.index("axis"), roles.index("signal")
    if not np.isfinite(table.values[:, along]).all():
        return None
    positions = table.values[:, along]
    marks = [*(_mark(table, column, monitor) for column in keys), *_label_marks(table, monitor)]
    group = _groups(marks, positions, monitor)
    if not _holds_spectra(group, positions, table.name, words.names_axis(headings[along])):
        return None
    book.given(parts)
    order = np.argsort(group, kind="stable")
    members = np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
    monitor.check()
    if unused := [parts.name(c) for c in range(width) if c not in (along, value, *keys)]:
        table = table.with_notes(f"The values are {parts.name(value)}; left out {listed(unused)}.")
    lots = _parts(table.values[:, value], positions, members)
    data = on_one_axis(table, lots, headings[along], monitor)
    firsts = [rows[0] for rows in members]
    fields = _key_fields(
        [table.column(key, headings[key] or "id", firsts) for key in keys], headings, keys
    )
    note = f"The table is in long form, with the axis in column {table.places[along]}."
    data = replace(data, signal=signal or signal_named(table.stated.signal)).with_notes(note)
    shown = ["variable" if role == "key" else role for role in roles]
    data = annotated(data, [*fields, *(label.take(firsts) for label in table.labels)], book)
    book.record(parts, shown, lambda at: first_cells(table.values[:, at]))
    return data


def _roles(table: ParsedTable, parts: Parts, given: dict[int, str]) -> tuple[list[str], str]:
    """Each column's role, and the signal's name. A "key" tells the spectra apart."""
    headings = [table.heading(column) for column in range(len(parts.numbers))]
    values = [c for c in _value_columns(table, headings) if given.get(c, "signal") == "signal"]
    values = [*(c for c in given if given[c] == "signal" and c not in values), *values]
    own = {column: "signal" for column in values if column in given}
    found = sort_channels(table.name, parts, values, table.values[:_ROWS_SAMPLED].T, own)
    value = [*own, *(c for c in values if found.roles[c] == "signal")][:1]
    roles = dict.fromkeys(values, "auxiliary") | dict.fromkeys(value, "signal")
    roles |= {c: role for c, role in given.items() if role in ("axis", "other-axis", "auxiliary")}
    free = [c for c in range(len(headings)) if c not in roles and c not in given]
    if free and "axis" not in roles.values():
        roles[_axis_column(table, free, headings)] = "axis"
    along = next((c for c in roles if roles[c] == "axis"), None)
    for column in free if any(headings) else ():
        is_named = words.names_axis(headings[column]) or words.names_pixel(headings[column])
        if along is not None and along != column and _go_together(table, along, column, is_named):
            roles[column] = "other-axis"
    signal = signal_named(headings[value[0]]) if value and len(headings[value[0]]) > 1 else ""
    return [roles.get(column, "key") for column in range(len(headings))], signal


def _go_together(table: ParsedTable, first: int, second: int, is_named: bool) -> bool:
    """Whether one column gives the other in new units, unlike excitation beside emission."""
    head = table.values[:_ROWS_SAMPLED, [first, second]]
    pairs = len(np.unique(head[:, 0] + 1j * head[:, 1]))
    counts = [len(np.unique(column)) for column in head.T]
    return pairs == counts[0] and counts[1] > (1 if is_named else max(pairs - 1, 1))


def _value_columns(table: ParsedTable, headings: list[str]) -> list[int]:
    """The likeliest column of values, then any others that change from point to point."""
    columns = range(len(headings))
    named = [
        column
        for column, name in enumerate(headings)
        if (words.names_intensity(name) and len(name) > 1) or kind_named(name) in PROCESSED
        if not words.position_named(name) and not words.names_axis(name)
    ]
    if not any(map(words.names_axis, headings)):
        return named[-1:] or [columns[-1]]
    free = [column for column in columns if not words.names_axis(headings[column])]
    head = table.values[:_ROWS_SAMPLED]
    varying = [column for column in free if len(np.unique(head[:, column])) > 0.6 * len(head)]
    has_key = bool(table.labels) or len(varying) < len(free) or len(free) < len(columns) - 1
    value = (named or varying or free[::-1] or [columns[-1]])[0]
    beside = [c for c in free if kind_named(headings[c]) in ("error", "dark", "reference")]
    others = sorted({*varying, *named, *beside} - {value})
    return [value, *others] if has_key else [value]


def _axis_column(table: ParsedTable, candidates: list[int], headings: list[str]) -> int:
    """The one so named, or else the one that most of three habits point to."""
    free = [c for c in candidates if not describes_mixture(headings[c])] or candidates
    free = [c for c in free if not words.names_identifier(headings[c])] or free
    if named := [column for column in free if words.names_axis(headings[column])]:
        changes = {c: np.count_nonzero(np.diff(table.values[:_ROWS_SAMPLED, c])) for c in named}
        fast = [column for column in named if changes[column] > max(changes.values()) / 2]
        return min(fast or named, key=lambda column: words.axis_preference(headings[column]))
    head = table.values[:_ROWS_SAMPLED]
    votes = [
        max(free, key=lambda column: len(np.unique(head[:, column]))),
        max(free, key=lambda column: np.count_nonzero(np.diff(head[:, column]))),
        free[-1],
    ]
    return max(votes, key=votes.count)


def _mark(table: ParsedTable, column: int, monitor: Monitor) -> Array:
    """Samples 1.1 and 1.10 are one number, but two names."""
    numbers = table.values[:, column]
    is_exact = not (numbers % 1).any() and np.abs(numbers).max() < 2**53
    if is_exact or not words.names_identifier(table.heading(column)):
        return numbers
    return _codes(table.column(column, "id").cells, monitor)


def _label_marks(table: ParsedTable, monitor: Monitor) -> list[Array]:
    return [_codes(label.cells, monitor) for label in table.labels]


def _groups(keys: list[Array], positions: Array, monitor: Monitor) -> Array:
    """Each row's spectrum, numbered by first appearance. With no key, the axis starts again."""
    group = np.zeros(len(positions), int)
    for key in keys:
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


def _key_fields(
    keys: list[TableField], headings: list[str], columns: list[int]
) -> list[TableField]:
    names = [headings[column] for column in columns]
    if not any(names) and len(keys) > 1 and look_like_positions(keys[0].numbers, keys[1].numbers):
        names = ["x", "y", "z", ""][: len(keys)]
    elif names == [""] and is_monotonic(keys[0].numbers) and not is_counter(keys[0].numbers):
        names = ["time" if keys[0].could_be_measured else ""]
    return [replace(key, name=name, is_heading=True) for key, name in zip(keys, names, strict=True)]
