"""What a table says about each mixture: its label, time, position and known concentrations."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mrsunmix.io.describe import listed
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import is_monotonic
from mrsunmix.io.inference.positions import grid_from_positions
from mrsunmix.io.table.table import Field
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, References

_POSITION_IN_LABEL = re.compile(r"\((-?[\d.]*\d)[/,; ]+(-?[\d.]*\d)\)$")


def annotated(data: Dataset, fields: Sequence[Field]) -> Dataset:
    """The data with what the fields say. Mixtures labelled "reference: X" become references."""
    if any(words.names_person(field.name) for field in fields):
        data = data.with_notes("Left out what could identify a person.")
        fields = [field for field in fields if not words.names_person(field.name)]
    data, fields = _with_references(data, fields)
    positions = _positions(fields)
    clock = next((field for field in fields if _is_clock(field)), None)
    rest = [field for field in fields if field is not clock and field not in positions.values()]
    label = _label_field(rest)
    if label is not None:
        numbered = enumerate(label.cells, 1)
        data = replace(data, labels=tuple(cell or str(number) for number, cell in numbered))
    data = _with_grid(data, [field.numbers for field in positions.values()] or _in_labels(data))
    data = _with_times(data, clock, label)
    unused = [field.name for field in rest if field is not label and field.name]
    if unused := [name for name in unused if not words.names_axis(name)]:
        data = data.with_notes(f"Left out {listed(unused)}: not part of the spectra.")
    return data


def describes_mixture(name: str) -> bool:
    """Whether a numeric column of this name says something about a row, not a point of it."""
    checks = (words.position_named, words.names_time, words.names_identifier, words.names_person)
    return any(check(name) for check in checks) or bool(words.tagged(name, "concentration"))


def _with_references(data: Dataset, fields: Sequence[Field]) -> tuple[Dataset, Sequence[Field]]:
    amounts = {words.tagged(field.name, "concentration"): field for field in fields}
    amounts.pop("", None)
    fields = [field for field in fields if field not in amounts.values()]
    label = _label_field(fields)
    tags = [words.tagged(cell, "reference") for cell in label.cells] if label else []
    pure = {name: row for row, name in enumerate(tags) if name}
    if len(pure) == len(data.mixtures):
        pure = {}
    if not pure and not amounts:
        return data, fields
    kept = np.setdiff1d(np.arange(len(data.mixtures)), list(pure.values()))
    names = tuple(pure or amounts)
    concentrations = None
    if amounts and set(names) <= set(amounts):
        concentrations = np.column_stack([amounts[name].numbers[kept] for name in names])
    elif amounts:
        data = data.with_notes("Left out the concentrations: they do not name every reference.")
    spectra = data.mixtures[list(pure.values())] if pure else None
    known = References(names, spectra, concentrations)
    data = replace(data, mixtures=data.mixtures[kept], labels=(), references=known)
    return data, [field.take(kept) for field in fields]


def _positions(fields: Sequence[Field]) -> dict[str, Field]:
    """In the order of a map's dimensions: down, across, through."""
    named = {words.position_named(field.name): field for field in fields if field.is_numeric}
    found = {role: named[role] for role in "yxz" if role in named}
    return found if len(found) > 1 else {}


def _is_clock(field: Field) -> bool:
    return words.names_time(field.name) and field.is_numeric


def _label_field(fields: Sequence[Field]) -> Field | None:
    """The field that best tells mixtures apart; units and classes repeat themselves."""

    def merit(field: Field) -> tuple[int, bool, bool, bool]:
        is_unit = all(map(words.names_intensity, field.cells[:3]))
        return field.distinct, not is_unit, words.names_identifier(field.name), not field.is_numeric

    candidates = [
        field
        for field in fields
        if (field.distinct > 1 or len(field.cells) == field.distinct)
        and (field.is_heading or not field.is_numeric or words.names_identifier(field.name))
    ]
    return max(candidates, key=merit, default=None)


def _in_labels(data: Dataset) -> list[Array]:
    """Positions from labels that end as "(3/4)" or "(3, 4)" does: across, then down."""
    if not _POSITION_IN_LABEL.search(data.labels[0]):
        return []
    try:
        pairs = np.array([_POSITION_IN_LABEL.findall(label)[0] for label in data.labels], float)
    except (IndexError, ValueError):
        return []
    return [pairs[:, 1], pairs[:, 0]]


def _with_grid(data: Dataset, coordinates: Sequence[Array]) -> Dataset:
    if not coordinates:
        return data
    grid, notes = grid_from_positions(coordinates)
    return replace(data, grid=grid).with_notes(*notes)


def _with_times(data: Dataset, clock: Field | None, label: Field | None) -> Dataset:
    if clock is not None:
        return replace(data, times=clock.numbers, time_units=words.time_unit(clock.name))
    if label is not None and not label.is_numeric:
        times = label.numbers_in_text()
        before, _, after = label.wording.partition("#")
        if is_monotonic(times) and (unit := words.time_unit(after)) and len(before) < 8:
            return replace(data, times=times, time_units=unit)
    return data
