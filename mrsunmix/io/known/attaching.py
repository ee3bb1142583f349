"""Bringing references from second files on to the open data."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.collection.files import Paths, as_paths, list_files
from mrsunmix.io.collection.folders import left_out_note
from mrsunmix.io.describe import listed
from mrsunmix.io.inference.axes import has_own_axis, resample, same_axis, span, within
from mrsunmix.io.known.columns import split_units
from mrsunmix.io.known.library import with_library
from mrsunmix.io.known.reading import read_known, with_defaults
from mrsunmix.io.known.samples import add_samples, name_key
from mrsunmix.io.mrs.resampling import as_acquired
from mrsunmix.io.reader import READ_OPTIONS
from mrsunmix.limits import MAX_RANK, check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, References
from mrsunmix.model.options import resolve_options
from mrsunmix.model.progress import UNWATCHED, Monitor


def attach_references(
    data: Dataset, paths: Paths, *, monitor: Monitor = UNWATCHED, **reading: Any
) -> Dataset:
    """The data with the spectra and concentrations that these files hold.

    Spectra replace any earlier spectra, and concentrations earlier concentrations. The two are
    paired by name. More spectra than could be fitted become the data's library, and a table with
    blanks or variables is read as a table of samples. `reading` takes the keywords of `load`.
    """
    options = with_defaults(resolve_options(READ_OPTIONS, reading, "Reading a file"), data)
    monitor = monitor.at("Reading the references")
    files, others = list_files(as_paths(paths), monitor)
    notes = [left_out_note(others)] if others else []
    offers = []
    for number, path in enumerate(files):
        monitor.fraction(number / len(files))
        offers.append((path.name, read_known(path, data, options, monitor.quiet())))
    notes += [note for _, offer in offers for note in offer.notes]
    sources = [(name, offer.spectra) for name, offer in offers if offer.spectra is not None]
    amounts = [offer.amounts for _, offer in offers if offer.amounts is not None]
    if sum(len(source.labels) for _, source in sources) > MAX_RANK and not data.image_shape:
        data, sources = with_library(data, (source for _, source in sources), ""), []
    names: list[str] = []
    blocks = []
    for name, source in sources:
        block, changes = _on_data_axis(source, data, name)
        blocks.append(block)
        names += source.labels
        notes += changes
    if blocks or amounts:
        spectra = References(_distinct(names), np.vstack(blocks)) if blocks else None
        known, pairing = _merged(spectra, _side_by_side(amounts), data.references)
        data, notes = replace(data, references=known), [*notes, *pairing]
    data = data.with_notes(*dict.fromkeys(notes))
    for sheet in (offer.samples for _, offer in offers if offer.samples is not None):
        data = add_samples(data, sheet)
    return data


def _on_data_axis(source: Dataset, data: Dataset, name: str) -> tuple[Array, list[str]]:
    spectra, notes = source.mixtures, _field_notes(source, data)
    check_size((len(spectra), len(data.axis)), name)
    if spectra.dtype.kind == "c" and data.mixtures.dtype.kind != "c":
        spectra = spectra.real
        notes.append("The data is real, so the real part of the complex references was taken.")
    if data.image_shape or source.image_shape or not (has_own_axis(source) and has_own_axis(data)):
        _refuse_other_size(source, data, name)
        if has_own_axis(source) != has_own_axis(data):
            notes.append(
                "The references were paired with the data point by point: one has no axis."
            )
        return _without_gaps(spectra, data, name), notes
    _refuse_other_range(source, data, name)
    covered = within(data.axis, source.axis)
    differs = not (same_axis(source.axis, data.axis) or same_axis(source.axis[::-1], data.axis))
    moved = as_acquired(source, data) if differs else None
    moved = resample(spectra, source.axis, data.axis) if moved is None else moved
    spectra = np.where(covered, moved, 0)
    if differs:
        notes.append("The references have another axis, and were interpolated on to the data's.")
    if not covered.all():
        notes.append(
            f"The references cover only {span(data.axis[covered], data.axis_units)} of the data "
            "and count as zero elsewhere. Crop to that range for a fair comparison."
        )
    return _without_gaps(spectra, data, name), notes


def _field_notes(source: Dataset, data: Dataset) -> list[str]:
    if source.acquisition is None or data.acquisition is None:
        return []
    theirs, ours = source.acquisition.spectrometer_mhz, data.acquisition.spectrometer_mhz
    if math.isclose(theirs, ours, rel_tol=0.05):
        return []
    return [f"The references are for {theirs:.4g} MHz and the data {ours:.4g}: multiplets differ."]


def _without_gaps(spectra: Array, data: Dataset, name: str) -> Array:
    if not np.isfinite(spectra).all():
        row, point = np.argwhere(~np.isfinite(spectra))[0]
        raise UnmixError(
            f"Reference {row + 1} of {name} has no value at {data.axis[point]:.6g}. Fill the gap."
        )
    return spectra


def _refuse_other_size(source: Dataset, data: Dataset, name: str) -> None:
    def size(of: Dataset) -> str:
        return (
            "{} x {} pixels".format(*of.image_shape) if of.image_shape else f"{len(of.axis)} points"
        )

    is_other_image = source.image_shape and source.image_shape != data.image_shape
    if is_other_image or len(source.axis) != len(data.axis):
        raise UnmixError(
            f"The references in {name} have {size(source)} and the mixtures {size(data)}, with no "
            "shared axis to align them. Give references of the same size, both with an axis, or "
            f"concentrations for the {len(data.mixtures)} mixtures."
        )


def _refuse_other_range(source: Dataset, data: Dataset, name: str) -> None:
    units = {source.axis_units, data.axis_units} - {""}
    shares = within(data.axis, source.axis).mean(), within(source.axis, data.axis).mean()
    if len(units) > 1 or max(shares) < 0.2 or min(shares) == 0:
        raise UnmixError(
            f"The references in {name} cover {span(source.axis, source.axis_units)} and the data "
            f"{span(data.axis, data.axis_units)}. Give references on the same range and unit."
        )


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    return tuple(
        f"{name} ({earlier + 1})" if (earlier := names[:place].count(name)) else name
        for place, name in enumerate(names)
    )


def _side_by_side(amounts: Sequence[References]) -> References | None:
    columns = [known.concentrations for known in amounts if known.concentrations is not None]
    names = tuple(name for known in amounts for name in known.names)
    units = tuple(split_units(name)[1] for name in names)
    return References(names, None, np.hstack(columns), units * any(units)) if columns else None


def _merged(
    spectra: References | None, amounts: References | None, earlier: References | None
) -> tuple[References | None, list[str]]:
    if earlier is not None and spectra is None and earlier.spectra is not None:
        spectra = References(earlier.names, earlier.spectra)
    if amounts is None and earlier is not None and earlier.concentrations is not None:
        # Those that came with other spectra stay only while the new ones have their names.
        pair = _by_name if earlier.spectra is not None else _paired
        if spectra is not None:
            dropped = ["Left out the earlier concentrations: they name other components."]
            return pair(spectra, earlier) or (spectra, dropped)
        amounts = earlier
    if amounts is None:
        return spectra, []
    if spectra is None:
        names = [name or f"Reference {number}" for number, name in enumerate(amounts.names, 1)]
        return replace(amounts, names=_distinct(names)), []
    if found := _paired(spectra, amounts):
        return found
    keys = set(map(name_key, amounts.names))
    missing = next((name for name in spectra.names if name_key(name) not in keys), spectra.names[0])
    raise UnmixError(
        f"The concentrations have no column of their own for the reference {missing}. Head the "
        f"columns as the references are named: {listed(spectra.names)}."
    )


def _paired(spectra: References, amounts: References) -> tuple[References, list[str]] | None:
    """By name, or in order where one side has no real names."""
    is_nameless = _are_numbered(amounts.names) or _are_numbered(spectra.names)
    found = _by_name(spectra, amounts)
    if found is None and is_nameless and len(amounts.names) == len(spectra.names):
        note = "No names pair the concentrations with the references, so their order was used."
        return replace(spectra, concentrations=amounts.concentrations, units=amounts.units), [note]
    return found


def _by_name(spectra: References, amounts: References) -> tuple[References, list[str]] | None:
    keys, wanted = list(map(name_key, amounts.names)), list(map(name_key, spectra.names))
    is_one_each = len(set(wanted)) == len(wanted) and all(keys.count(key) == 1 for key in wanted)
    if amounts.concentrations is None or not is_one_each:
        return None
    columns = [keys.index(key) for key in wanted]
    unused = ", ".join(name for at, name in enumerate(amounts.names) if at not in columns)
    notes = [f"Left out the concentrations of {unused}: no reference spectrum."] if unused else []
    units = tuple(amounts.units[column] for column in columns) if amounts.units else ()
    return replace(spectra, concentrations=amounts.concentrations[:, columns], units=units), notes


def _are_numbered(names: Sequence[str]) -> bool:
    return all(not name or name.endswith(f" {n}") for n, name in enumerate(names, 1))
