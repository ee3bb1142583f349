"""Which columns of a table are its axis: once, in several units, or again for each spectrum."""

from collections.abc import Sequence

import numpy as np

from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import (
    CONVINCING_LENGTH,
    is_counter,
    is_even,
    is_nearly_monotonic,
    stands_apart,
)
from mrsunmix.io.inference.quantities import kind_named
from mrsunmix.io.table import evidence
from mrsunmix.io.table.axis_rows import axis_row
from mrsunmix.io.table.table import ParsedTable
from mrsunmix.model.arrays import Array

_NARROW = 6


def plain_axes(table: ParsedTable) -> dict[int, str]:
    """The roles that show at once that the spectra lie in columns; empty if there are none."""
    if repeated := _repeated(table):
        others = [c for c in evidence.named_axis_columns(table) if c not in repeated]
        return dict.fromkeys(others, "other-axis") | dict.fromkeys(repeated, "axis")
    count, width = table.values.shape
    if width > _NARROW or count <= width or axis_row(table):
        return {}
    first = _steady_columns(table)
    if 0 < first < width - 1 and stands_apart(table.values.T[first:]):
        named = evidence.named_axis_columns(table)
        return {} if named else dict.fromkeys(range(first), "auxiliary") | {first: "axis"}
    return {}


def axes_down(table: ParsedTable, has_axis: bool | None) -> dict[int, str]:
    """The roles of the axis and its like, the best first, in a table of a spectrum a column."""
    if has_axis is False:
        return {}
    named = evidence.named_axis_columns(table)
    if not named:
        if not _first_column_is_axis(table, has_axis):
            return {}
        named = [0] if has_axis else unnamed_axes(table) or [0]
    roles = dict.fromkeys(named, "other-axis") | {named[0]: "axis"}
    for column in range(min(table.values.shape[1], _NARROW)):
        heading, line = table.heading(column), table.values[:, column]
        counts = words.names_pixel(heading) or words.names_identifier(heading)
        counts = is_counter(line) or (counts and is_even(line))
        if (counts and len(line) >= CONVINCING_LENGTH) or (
            words.names_time(heading) and is_nearly_monotonic(line)
        ):
            roles.setdefault(column, "other-axis")
    steady = range(min(_steady_columns(table), named[0]))
    return dict.fromkeys(steady, "auxiliary") | roles


def unnamed_axes(table: ParsedTable) -> list[int]:
    """Beside a bare counter, the columns in equal steps, the last first, and then the counter."""
    width = table.values.shape[1]
    if table.headers or not 2 < width <= _NARROW or not is_counter(table.values[:, 0]):
        return []
    even = [column for column in range(width)[::-1] if is_even(table.values[:, column])]
    return even if 1 < len(even) < width else []


def _steady_columns(table: ParsedTable) -> int:
    """How many columns at the left hold one value throughout, such as a sample's number."""
    edge = table.values[:, :_NARROW]
    return int(np.cumprod((edge == edge[0]).all(axis=0)).sum())


def _first_column_is_axis(table: ParsedTable, has_axis: bool | None) -> bool:
    first, heading = table.values[:, 0], table.heading(0)
    if has_axis is None and table.values.shape[1] > 1 and table.headers:
        is_named = words.position_named(heading) == "x" or words.names_time(heading)
        is_corner = not heading or np.isfinite(table.headers[-1].numbers[1:]).all()
        if (
            is_named or (is_corner and np.isnan(table.headers[-1].numbers[0]))
        ) and is_nearly_monotonic(first):
            return True
    return evidence.starts_with_axis(table.name, table.values.T, "column", has_axis)


def _repeated(table: ParsedTable) -> list[int]:
    """Columns x, y, x, y... or x, y, y, x, y, y..., of any lengths."""
    width = table.values.shape[1]
    if width < 4:
        return []
    named = evidence.named_axis_columns(table)
    same = sorted(c for c in named if _axis_heading(table, c) == _axis_heading(table, named[0]))
    if len(same) < 2 and stands_apart(table.values.T):
        alike = np.flatnonzero(table.values[0] == table.values[0, 0]).tolist()
        same = [c for c in alike if np.array_equal(table.values[:, c], table.values[:, 0])]
    are_apart = len(same) > 1 and np.diff([*same, width]).min() > 1
    if not width % 2 and not any(column % 2 for column in named) and _are_pairs(table):
        return list(range(0, width, 2))
    return same if are_apart else []


def _axis_heading(table: ParsedTable, column: int) -> str:
    return next(filter(words.names_axis, table.headings(column)[::-1]))


def _are_pairs(table: ParsedTable) -> bool:
    axes = []
    for column in range(0, table.values.shape[1], 2):
        pair = table.values[np.isfinite(table.values[:, column]), column : column + 2].T
        is_named = any(map(words.names_axis, table.headings(column)))
        if not is_named and any(map(kind_named, table.headings(column)[-1:])):
            return False  # such as a detector's voltage, which only rises
        if not (stands_apart(pair) or (is_named and is_nearly_monotonic(pair[0]))):
            return False
        axes.append(pair[0])
    return _are_one_quantity(axes, table)


def _are_one_quantity(axes: Sequence[Array], table: ParsedTable) -> bool:
    """A spectrum that only rises can pass for an axis, but not for the same axis."""
    if table.headings(0) and table.headings(0)[-1:] == table.headings(2)[-1:]:
        return True
    first = axes[0]
    return all(
        min(axis.max(), first.max()) > max(axis.min(), first.min())
        and np.ptp(first) / 20 < np.ptp(axis) < 20 * np.ptp(first)
        for axis in axes
    )
