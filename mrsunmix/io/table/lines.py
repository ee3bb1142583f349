"""The columns or rows that run along the axis, and the data set that their roles make."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mrsunmix.errors import AmbiguousFileError, Question, UnmixError
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import NO_AXIS, on_common_axis, put_in_order
from mrsunmix.io.inference.channels import no_signal, sort_channels
from mrsunmix.io.inference.quantities import signal_named
from mrsunmix.io.inference.roles import Parts, Roles, left_out
from mrsunmix.io.reader import Reading, ambiguous
from mrsunmix.io.table.fields import annotated, describes_mixture
from mrsunmix.io.table.sheet import first_cells
from mrsunmix.io.table.table import ParsedTable, TableField
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_AXES = ("axis", "other-axis")


@dataclass(frozen=True, eq=False)
class Lines:
    """`values` has a row for each of the `parts`, and each of the `fields` a cell for each.

    `axes` has the roles that the layout showed, the best axis first. `doubt` is asked unless the
    user has named the axis.
    """

    parts: Parts
    values: Array
    fields: Sequence[TableField]
    axes: Mapping[int, str]
    doubt: AmbiguousFileError | None = None

    def heading(self, at: int) -> str:
        """Of an axis: its name and unit, among headings that may belong to the rows beside it."""
        own = self.parts.headings[at]
        plain = [name for name in own if words.names_axis(name) or not describes_mixture(name)]
        if len(plain) > 2:
            plain = [name for name in plain if words.names_axis(name) or words.axis_unit(name)]
        name, *rest = plain or (own if len(own) <= 2 else ()) or [""]
        name = next(filter(words.names_axis, words.sides_of_corner(name)), name)
        return " ".join([name, *(f"({unit.strip('[]()')})" for unit in rest)])


def read_lines(table: ParsedTable, lines: Lines, reading: Reading, monitor: Monitor) -> Dataset:
    roles, signal, notes = _roles(table, lines, Roles.of(reading))
    axes = [at for at, role in enumerate(roles) if role == "axis"]
    kept = [at for at, role in enumerate(roles) if role in ("signal", "reference")]
    if "signal" not in roles:
        raise no_signal(table.name)
    if lines.values.shape[1] < 2:
        raise UnmixError(
            f"{table.name} has only one point for each mixture. Check that the file is whole, "
            "or give the other orientation."
        )
    table, heading = table.with_notes(*notes), lines.heading(axes[0]) if axes else ""
    if len(axes) > 1:
        data, kept = _on_own_axes(table, lines, axes, kept, reading["covering"], monitor)
    elif axes:
        part, note = _calibrated(_taken(lines.values, kept), lines.values[axes[0]], roles)
        data = on_one_axis(table.with_notes(*note), [part], heading, monitor)
    else:
        data = Dataset(_taken(lines.values, kept), notes=(*table.notes, NO_AXIS))
    if len(kept) in table.numbered:
        data = replace(data, labels=tuple(map(str, range(len(kept)))))
    data = replace(data, signal=signal or signal_named(table.stated.signal))
    fields = [_beside(field, kept, axes) for field in lines.fields]
    kind = "row" if lines.parts.kind == "column" else "column"
    return annotated(data, fields, Roles.of(reading), kind, [roles[a] == "reference" for a in kept])


def _roles(table: ParsedTable, lines: Lines, book: Roles) -> tuple[list[str], str, list[str]]:
    """Every line's role, what the signal is, and the notes on the lines that are left out."""
    parts, given = lines.parts, book.given(lines.parts)
    axes = {at: role for at, role in lines.axes.items() if at not in given}
    if "axis" in given.values():
        # One that is named replaces the guess, unless each spectrum has an axis of its own.
        if list(lines.axes.values()).count("axis") == 1:
            axes = {at: role if role not in _AXES else "other-axis" for at, role in axes.items()}
    elif "axis" not in axes.values():
        axes |= dict.fromkeys([at for at in axes if axes[at] == "other-axis"][:1], "axis")
    tagged = [at for at, names in enumerate(parts.headings) if _is_tagged(names)]
    if len(tagged) < len(parts.headings) - len(lines.axes):
        given = dict.fromkeys(tagged, "reference") | given
    axes |= {at: role for at, role in given.items() if role in _AXES}
    offered = [at for at in range(len(lines.values)) if at not in axes]
    used = [at for at, role in axes.items() if role == "axis"]
    axis_name = words.axis_named(lines.heading(used[0])) if used else ""
    own = {at: role for at, role in given.items() if at not in axes}
    found = sort_channels(table.name, parts, offered, lines.values, own, axis_name)
    roles = [axes.get(at) or found.roles[at] for at in range(len(lines.values))]
    book.record(parts, roles, lambda at: first_cells(lines.values[at]))
    if doubt := (None if "axis" in given.values() else lines.doubt) or found.doubt:
        raise doubt
    others = [parts.name(at) for at in sorted(axes) if axes[at] == "other-axis"]
    steady = [parts.name(at) for at in sorted(axes) if axes[at] == "auxiliary"]
    why = f"the axis is {parts.name(used[0])}" if used else "not the axis"
    notes = [*left_out(others, why), *left_out(steady, "one value throughout"), *found.notes]
    return roles, found.signal, notes


def _is_tagged(headings: Sequence[str]) -> bool:
    return any(":" in name and words.tagged(name, "reference") for name in headings)


def _taken(values: Array, kept: Sequence[int]) -> Array:
    """Without a copy, where the lines adjoin and lie in rows already."""
    adjoin = kept[-1] - kept[0] + 1 == len(kept)
    return np.ascontiguousarray(values[kept[0] : kept[-1] + 1] if adjoin else values[kept])


def _calibrated(
    spectra: Array, axis: Array, roles: Sequence[str]
) -> tuple[tuple[Array, Array], list[str]]:
    """A detector's outer pixels may have no calibration. A lone blank is more likely a slip."""
    known = np.flatnonzero(np.isfinite(axis))
    blank = len(axis) - (known[-1] + 1 - known[0]) if known.size > 1 else 0
    if blank < (1 if "other-axis" in roles else 2):
        return (spectra, axis), []
    inside = slice(known[0], known[-1] + 1)
    note = f"Left out {blank} of the points, at the ends: the axis is blank there."
    return (np.ascontiguousarray(spectra[:, inside]), axis[inside]), [note]


def _owners(axes: Sequence[int], kept: Sequence[int]) -> list[int]:
    """The axis of each line: the nearest before it."""
    return [axes[max(int(at) - 1, 0)] for at in np.searchsorted(axes, kept)]


def _on_own_axes(
    table: ParsedTable,
    lines: Lines,
    axes: Sequence[int],
    kept: list[int],
    covering: float | None,
    monitor: Monitor,
) -> tuple[Dataset, list[int]]:
    parts = []
    for at, owner in zip(kept, _owners(axes, kept), strict=True):
        known = np.isfinite(lines.values[owner])
        parts.append((lines.values[at][None, known], lines.values[owner][known]))
    chosen = _overlapping([axis for _, axis in parts], covering, table.name)
    if others := len(parts) - len(chosen):
        table = table.with_notes(f"Left out {others} of the spectra, not covering {covering:g}.")
    data = on_one_axis(table, [parts[at] for at in chosen], lines.heading(axes[0]), monitor)
    note = f"Each spectrum has its own axis, in the {lines.parts.kind} before it."
    return data.with_notes(note), [kept[at] for at in chosen]


def _beside(field: TableField, kept: Sequence[int], axes: Sequence[int]) -> TableField:
    """Where each spectrum has its own axis, its name may stand over either."""
    own = field.take(kept)
    if len(axes) < 2:
        return own
    over_axes = field.take(_owners(axes, kept))
    return replace(over_axes if over_axes.distinct > own.distinct else own, name="")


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


def on_one_axis(
    table: ParsedTable, parts: Sequence[tuple[Array, Array]], heading: str, monitor: Monitor
) -> Dataset:
    """Spectra, each lot of them with its axis, on the one axis that `heading` describes."""
    ordered = [put_in_order(spectra, table.stated.rescaled(axis)) for spectra, axis in parts]
    mixtures, axis, notes = ordered[0]
    if len(parts) > 1:
        names = [f"spectrum {number}" for number in range(1, len(parts) + 1)]
        mixtures, axis, notes = on_common_axis([part[:2] for part in ordered], names, monitor)
        notes = next((part[2] for part in ordered if part[2]), []) + notes
    if abs(axis).max() < abs(parts[0][1]).min() / 2:
        notes.append("The axis was scaled to the range that the file's header states.")
    heading = heading.removeprefix("axis ") if words.axis_named(heading[5:]) else heading
    return Dataset(
        np.ascontiguousarray(mixtures),
        axis.copy(),
        words.axis_unit(heading) or words.axis_unit(table.stated.axis),
        notes=(*table.notes, *notes),
        axis_name=words.axis_named(heading) or words.axis_named(table.stated.axis),
    )
