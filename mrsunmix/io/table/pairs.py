"""Tables with a pair of columns, x and y, for each spectrum."""

import itertools
from collections.abc import Sequence

import numpy as np

from mrsunmix.errors import Question, UnmixError
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import (
    is_nearly_monotonic,
    on_common_axis,
    put_in_order,
    stands_apart,
)
from mrsunmix.io.reader import ambiguous
from mrsunmix.io.table.fields import annotated
from mrsunmix.io.table.table import Field, Table
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor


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
    data = on_one_axis(table, [(y[None], x) for x, y in pairs], table.heading(0), monitor)
    kinds = {kind for number in kept for kind in table.headings(2 * number + 1)[-1:]}
    if len(kinds) > 1 and all(map(words.names_intensity, kinds)):
        mixed = " and ".join(sorted(kinds))
        data = data.with_notes(f"The spectra are in different units ({mixed}): convert them first.")
    return annotated(data.with_notes("Each pair of columns is an axis and a spectrum."), fields)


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


def on_one_axis(
    table: Table, parts: Sequence[tuple[Array, Array]], heading: str, monitor: Monitor
) -> Dataset:
    """For spectra that each have their own copy of the axis."""
    ordered = [put_in_order(spectra, axis) for spectra, axis in parts]
    names = [f"spectrum {number}" for number in range(1, len(parts) + 1)]
    mixtures, axis, notes = on_common_axis([part[:2] for part in ordered], names, monitor)
    sorting = next((part[2] for part in ordered if part[2]), [])
    unit = words.axis_unit(heading) or table.stated_unit
    return Dataset(mixtures, axis, unit, notes=(*table.notes, *sorting, *notes))
