"""Tables that give each spectrum its own copy of the axis: long form, and x,y column pairs."""

import itertools
from collections.abc import Sequence

import numpy as np

from mrsunmix.errors import Question, UnmixError
from mrsunmix.io import vocabulary as words
from mrsunmix.io.axes import (
    is_counter,
    is_monotonic,
    is_nearly_monotonic,
    on_common_axis,
    put_in_order,
    stands_apart,
)
from mrsunmix.io.positions import look_like_positions
from mrsunmix.io.reader import ambiguous
from mrsunmix.io.table.fields import annotated, describes_mixture
from mrsunmix.io.table.table import Field, Table
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_MOST_LONG_COLUMNS = 6
_ROWS_SAMPLED = 200_000


def read_pairs(table: Table, covering: float | None, monitor: Monitor) -> Dataset | None:
    """Columns x, y, x, y..., of any lengths; None if the table is not like that."""
    width = table.values.shape[1]
    if width < 4 or width % 2:
        return None
    pairs = []
    for column in range(0, width, 2):
        pair = table.values[np.isfinite(table.values[:, column]), column : column + 2].T
        is_named = any(map(words.names_axis, table.headings(column)))
        if not (stands_apart(pair) or (is_named and is_nearly_monotonic(pair[0]))):
            return None
        pairs.append(pair)
    if not _are_one_quantity([pair[0] for pair in pairs], table):
        return None
    kept = _overlapping([x for x, _ in pairs], covering, table.name)
    if left_out := len(pairs) - len(kept):
        table = table.with_notes(f"Left out {left_out} of the spectra, not covering {covering:g}.")
    pairs = [pairs[number] for number in kept]
    fields = [_names_of_pairs(header).take(kept) for header in table.headers]
    data = _on_one_axis(table, [(y[None], x) for x, y in pairs], table.heading(0), monitor)
    kinds = {kind for number in kept for kind in table.headings(2 * number + 1)[-1:]}
    if len(kinds) > 1 and all(map(words.names_intensity, kinds)):
        mixed = " and ".join(sorted(kinds))
        data = data.with_notes(f"The spectra are in different units ({mixed}): convert them first.")
    return annotated(data.with_notes("Each pair of columns is an axis and a spectrum."), fields)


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
    data = _on_one_axis(table, parts, headings[along], monitor)
    firsts = [rows[0] for rows in members]
    fields = _key_fields([(headings[key], table.values[firsts, key]) for key in keys])
    note = f"The table is in long form, with the axis in column {along + 1} of its numbers."
    return annotated(data.with_notes(note), [*fields, *(f.take(firsts) for f in table.labels)])


def _on_one_axis(
    table: Table, parts: Sequence[tuple[Array, Array]], heading: str, monitor: Monitor
) -> Dataset:
    ordered = [put_in_order(spectra, axis) for spectra, axis in parts]
    names = [f"spectrum {number}" for number in range(1, len(parts) + 1)]
    mixtures, axis, notes = on_common_axis([part[:2] for part in ordered], names, monitor)
    sorting = next((part[2] for part in ordered if part[2]), [])
    unit = words.axis_unit(heading) or table.stated_unit
    return Dataset(mixtures, axis, unit, notes=(*table.notes, *sorting, *notes))


def _overlapping(axes: Sequence[Array], covering: float | None, name: str) -> list[int]:
    """The spectra to keep. If no range is common to all, asks which group of them is wanted."""
    starts, ends = np.array([(axis.min(), axis.max()) for axis in axes]).T
    if covering is not None:
        if kept := np.flatnonzero((starts <= covering) & (covering <= ends)).tolist():
            return kept
        raise UnmixError(f"No spectrum in {name} covers {covering:g}. Choose another position.")
    if starts.max() < ends.min():
        return list(range(len(axes)))
    edges = np.unique([starts, ends])
    groups = [
        (int(((starts <= low) & (high <= ends)).sum()), low, high)
        for low, high in itertools.pairwise(edges)
        if low in starts and high in ends
    ]
    choices = tuple(
        (f"{(low + high) / 2:.6g}", f"The {count} spectra that share {low:.6g} to {high:.6g}")
        for count, low, high in sorted(groups, reverse=True)
    )
    question = Question("covering", "Which spectra?", choices, choices[0][0])
    raise ambiguous(f"The {len(axes)} spectra in {name} have no range in common.", question)


def _are_one_quantity(axes: Sequence[Array], table: Table) -> bool:
    """A spectrum that only rises can pass for an axis, but not for the same axis."""
    if table.headings(0) and table.headings(0)[-1:] == table.headings(2)[-1:]:
        return True
    first = axes[0]
    return all(
        min(axis.max(), first.max()) > max(axis.min(), first.min())
        and np.ptp(first) / 20 < np.ptp(axis) < 20 * np.ptp(first)
        for axis in axes
    )


def _names_of_pairs(header: Field) -> Field:
    over_x, over_y = (header.take(range(side, len(header.cells), 2)) for side in (0, 1))
    return over_x if over_x.distinct > over_y.distinct else over_y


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
