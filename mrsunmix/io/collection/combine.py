"""Several files as one data set."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.inference.axes import has_own_axis, on_common_axis, resample
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.dataset import Dataset, References
from mrsunmix.model.progress import Monitor

_NOTES_KEPT = 12


def combine(parts: Sequence[Dataset], monitor: Monitor) -> Dataset:
    """The parts' mixtures in order, on the axis range that they share, named after the parts."""
    first = parts[0]
    for part in parts[1:]:
        _refuse_unlike(first, part)
    if len(units := {part.axis_units for part in parts} - {""}) > 1:
        listed = " and ".join(sorted(units))
        raise UnmixError(f"The axes are in different units, {listed}. Convert them to one.")
    names = [part.name for part in parts]
    mixtures, axis, notes = on_common_axis([(p.mixtures, p.axis) for p in parts], names, monitor)
    if any(part.grid is not None or part.times is not None for part in parts):
        notes.append("The files' own maps and times do not carry over to the combined data.")
    data = Dataset(
        mixtures,
        axis,
        units.pop() if units else "",
        _labels(parts),
        notes=(*_notes(parts), *notes),
        image_shape=first.image_shape,
        acquisition=_acquisition(parts, len(axis)),
    )
    return _with_references(data, parts)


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
    is_whole = abs(len(known[0].axis) - points) <= 2
    return acquisition if is_whole else replace(acquisition, dwell_s=None)


def _with_references(data: Dataset, parts: Sequence[Dataset]) -> Dataset:
    holder = next((part for part in parts if part.references is not None), None)
    if holder is None or (known := holder.references) is None:
        return data
    amounts = [
        part.references.concentrations
        for part in parts
        if part.references and part.references.names == known.names
        if part.references.concentrations is not None
    ]
    spectra = None if known.spectra is None else resample(known.spectra, holder.axis, data.axis)
    stacked = np.vstack(amounts) if len(amounts) == len(parts) else None
    if spectra is None and stacked is None:
        return data.with_notes("Left out the known concentrations: not every file has them.")
    data = replace(data, references=References(known.names, spectra, stacked))
    return data.with_notes(f"The references are those of {holder.name}.")
