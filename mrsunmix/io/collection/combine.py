"""Several files as one data set."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.collection.signals import with_one_signal
from mrsunmix.io.inference.axes import (
    has_own_axis,
    is_monotonic,
    on_common_axis,
    resample,
)
from mrsunmix.io.inference.labels import in_one_time_unit, with_what_labels_say
from mrsunmix.io.instruments.sticks import STICKS, on_shared_positions
from mrsunmix.io.mrs.water_pairing import joined_water
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, References
from mrsunmix.model.progress import Monitor

_NOTES_KEPT = 12
# Settings on which scans disagree become unknown, or a basis would be made for the first alone.
_UNKNOWN: dict[str, Any] = {"sequence": "", "voxel_mm": ()}
_UNKNOWN |= dict.fromkeys(("echo_time_s", "mixing_time_s", "repetition_time_s"))


def combine(parts: Sequence[Dataset], monitor: Monitor) -> Dataset:
    """The parts' mixtures in order, on the axis range that they share, named after the parts."""
    first = parts[0]
    for part in parts[1:]:
        _refuse_unlike(first, part)
    if len(units := {part.axis_units for part in parts} - {""}) > 1:
        listed = " and ".join(sorted(units))
        raise UnmixError(f"The axes are in different units, {listed}. Convert them to one.")
    axis_names = {part.axis_name for part in parts} - {""}
    if {"Raman shift", "Wavenumber"} <= axis_names:
        remarks = ["Some files call their axis Raman shift and others wavenumber: check that."]
    else:
        remarks = []
    parts, signal, conversions = with_one_signal(parts)
    names = [part.name for part in parts]
    lots = [(part.mixtures, part.axis) for part in parts]
    if signal == STICKS:
        mixtures, axis = on_shared_positions(lots)
    else:
        mixtures, axis, notes = on_common_axis(lots, names, monitor)
        conversions += notes
    data = Dataset(
        mixtures,
        axis,
        units.pop() if units else "",
        _labels(parts),
        notes=(*_notes(parts), *remarks, *conversions),
        image_shape=first.image_shape,
        acquisition=_acquisition(parts, len(axis)),
        variables=_side_by_side(parts, [part.variables for part in parts]),
        signal=signal,
        axis_name=axis_names.pop() if len(axis_names) == 1 else "",
    )
    data = joined_water(parts, data)
    return with_what_labels_say(_with_references(_with_series(data, parts), parts))


def _with_series(data: Dataset, parts: Sequence[Dataset]) -> Dataset:
    """Parts that each hold several spectra are runs, which may differ in length."""
    if any(part.grid is not None for part in parts):
        return data.with_notes("The files' own maps do not carry over to the combined data.")
    if len(parts) > 1 and min(len(p.mixtures) for p in parts) > 1 and not data.image_shape:
        runs = [
            f"{part.name} {run}".strip()
            for part in parts
            for run in part.runs or [""] * len(part.labels)
        ]
        data = replace(data, runs=tuple(runs))
    times = [part.times for part in parts if part.times is not None]
    if len(times) == len(parts):
        joined, unit = in_one_time_unit(times, [part.time_units for part in parts])
        if data.runs or is_monotonic(joined):
            return replace(data, times=joined, time_units=unit)
    return data.with_notes("Left out the times: not every part has a series.") if times else data


def _side_by_side(
    parts: Sequence[Dataset], columns: Sequence[Mapping[str, Array]]
) -> dict[str, Array]:
    """Named values of every mixture, with NaN where a part lacks them."""
    pairs = list(zip(parts, columns, strict=True))
    return {
        name: np.concatenate([own.get(name, np.full(len(p.labels), np.nan)) for p, own in pairs])
        for name in dict.fromkeys(name for own in columns for name in own)
    }


def _refuse_unlike(first: Dataset, other: Dataset) -> None:
    def kind(data: Dataset) -> str:
        if data.image_shape:
            return "images of {} x {} pixels".format(*data.image_shape)
        spectra = "complex spectra" if data.mixtures.dtype.kind == "c" else "spectra"
        if not has_own_axis(data):
            return f"{spectra} of {len(data.axis)} points with no axis"
        coils = data.acquisition.coils if data.acquisition else 1
        return f"{spectra} from {coils} coils" if coils > 1 else f"{spectra} with an axis"

    if kind(first) != kind(other):
        raise UnmixError(
            f"{first.name} holds {kind(first)} but {other.name} holds {kind(other)}, so they "
            "cannot be one data set. Open only files that are alike."
        )


def _labels(parts: Sequence[Dataset]) -> tuple[str, ...]:
    """A file of one mixture lends its name; others keep their labels while these are distinct."""
    own = [(part.name,) if len(part.labels) == 1 and part.name else part.labels for part in parts]
    counts = Counter(label for labels in own for label in labels)
    return tuple(
        f"{part.name} {label}" if len(labels) > 1 and counts[label] > 1 else label
        for part, labels in zip(parts, own, strict=True)
        for label in labels
    )


def _notes(parts: Sequence[Dataset]) -> list[str]:
    sources: dict[str, list[str]] = {}
    for part in parts:
        for note in part.notes:
            sources.setdefault(note, []).append(part.name)
    notes = []
    for note, names in sources.items():
        others = f" and {len(names) - 1} more" if len(names) > 1 else ""
        notes.append(note if len(names) == len(parts) else f"{names[0]}{others}: {note}")
    if len(notes) > _NOTES_KEPT:
        notes[_NOTES_KEPT:] = [
            f"{len(notes) - _NOTES_KEPT} more notes: open a file alone for its own."
        ]
    return notes


def _acquisition(parts: Sequence[Dataset], points: int) -> Acquisition | None:
    """A dwell time describes the whole spectral width, so it does not survive cropping."""
    known = [part for part in parts if part.acquisition is not None]
    if len(nuclei := {part.acquisition.nucleus for part in known if part.acquisition}) > 1:
        listed = " and ".join(sorted(nuclei))
        raise UnmixError(f"The spectra are of different nuclei, {listed}. Open one kind at a time.")
    if not known or (acquisition := known[0].acquisition) is None:
        return None
    scans = [part.acquisition for part in known if part.acquisition]
    differing = [key for key in _UNKNOWN if len({getattr(scan, key) for scan in scans}) > 1]
    acquisition = replace(acquisition, **{key: _UNKNOWN[key] for key in differing})
    is_whole = abs(len(known[0].axis) - points) <= 2
    return acquisition if is_whole else replace(acquisition, dwell_s=None)


def _with_references(data: Dataset, parts: Sequence[Dataset]) -> Dataset:
    holder = next((part for part in parts if part.references is not None), None)
    if holder is None or (known := holder.references) is None:
        return data
    amounts = _side_by_side(parts, [_amounts(part.references) for part in parts])
    names = tuple(amounts) if known.spectra is None else known.names
    spectra = None if known.spectra is None else resample(known.spectra, holder.axis, data.axis)
    is_whole = bool(amounts) and set(names) <= amounts.keys()
    stacked = np.column_stack([amounts[name] for name in names]) if is_whole else None
    data = replace(data, references=References(names, spectra, stacked))
    return (
        data if spectra is None else data.with_notes(f"The references are those of {holder.name}.")
    )


def _amounts(known: References | None) -> dict[str, Array]:
    if known is None or known.concentrations is None:
        return {}
    return dict(zip(known.names, known.concentrations.T, strict=True))
