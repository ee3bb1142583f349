"""Reading many spectra as a library, in which components are looked up."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.io.access.failures import plain_refusals
from mrsunmix.io.collection.files import Paths, as_paths, list_files
from mrsunmix.io.describe import listed
from mrsunmix.io.inference.axes import has_own_axis, span
from mrsunmix.io.known.reading import read_offer, with_defaults
from mrsunmix.io.reader import READ_OPTIONS, Reading
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Library
from mrsunmix.model.options import resolve_options
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.numerics.rebinning import rebinned

_MOST_POINTS = 2048
_LEAST_OVERLAP = 0.1
_NANOMETRES = {"nm": 1.0, "µm": 1e3}
_DARKEST = 1e-4


def attach_library(
    data: Dataset, paths: Paths, *, monitor: Monitor = UNWATCHED, **reading: Any
) -> Dataset:
    """The data with these files or folders as its library, in place of any earlier one.

    A file that cannot be read or shares no range with the data is left out, with a note.
    """
    options = with_defaults(resolve_options(READ_OPTIONS, reading, "Reading a file"), data)
    monitor, given = monitor.at("Reading the library"), as_paths(paths)
    failures: dict[str, UnmixError] = {}
    found = _spectra_in(_files_under(given, monitor), data, options, monitor, failures)
    name = given[0].name if len(given) == 1 else ""
    try:
        data = with_library(data, found, name)
    except UnmixError:
        if len(failures) == 1:
            raise next(iter(failures.values())) from None
        raise
    note = f"Left out of the library, as no spectra could be read: {listed(list(failures))}."
    return data.with_notes(note) if failures else data


def with_library(data: Dataset, sources: Iterable[Dataset], name: str) -> Dataset:
    """Each source's mixtures, averaged or interpolated on to at most 2048 of the data's points."""
    axis = np.unique(data.axis)
    axis = axis[:: -(-len(axis) // _MOST_POINTS)]
    names: list[str] = []
    apart: list[str] = []
    blocks = []
    for source in sources:
        check_size((len(names) + len(source.labels), len(axis)), "The library", 8)
        theirs = _axis_in_units_of(source, data)
        if theirs is None:
            apart += source.labels
            continue
        block = rebinned(_as_absorbance(source), theirs, axis).astype(np.float32)
        overlaps = np.isfinite(block).mean(axis=1) >= _LEAST_OVERLAP
        blocks.append(block[overlaps])
        for label, kept in zip(source.labels, overlaps, strict=True):
            (names if kept else apart).append(label)
    if not names:
        raise UnmixError(
            f"No spectrum of the library covers the data's range, "
            f"{span(data.axis, data.axis_units)}. Give a folder of spectra of the same kind."
        )
    notes = [f"Components will be looked up among {len(names):,} library spectra."]
    if apart:
        notes.append(f"Left out of the library, as on another range or unit: {listed(apart)}.")
    library = Library(tuple(names), np.vstack(blocks), axis, name)
    return replace(data, library=library).with_notes(*notes)


def _files_under(paths: Sequence[Path], monitor: Monitor) -> list[Path]:
    """A library mixes formats and is sorted into folders, so all of those count."""
    found: list[Path] = []
    for path in paths:
        try:
            files, others = list_files([path], monitor)
        except Cancelled:
            raise
        except UnmixError:  # a folder of nothing but folders
            files, others = [], []
        found += [*files, *(other for other in others if other.is_file())]
        if path.is_dir() and not any(file.is_dir() for file in files):
            with plain_refusals(path.name, "a folder"):
                inner = [each for each in sorted(path.glob("[!.]*")) if each.is_dir()]
            found += _files_under([each for each in inner if not each.is_symlink()], monitor)
    return list(dict.fromkeys(found))


def _spectra_in(
    files: Sequence[Path],
    data: Dataset,
    reading: Reading,
    monitor: Monitor,
    failures: dict[str, UnmixError],
) -> Iterator[Dataset]:
    for number, path in enumerate(files):
        monitor.fraction(number / len(files))
        try:
            if (spectra := read_offer(path, data, reading, monitor.quiet()).spectra) is not None:
                yield spectra
        except Cancelled:
            raise
        except UnmixError as refusal:
            failures[path.name] = refusal


def _axis_in_units_of(source: Dataset, data: Dataset) -> Array | None:
    if not (has_own_axis(source) and has_own_axis(data)):
        return data.axis if len(source.axis) == len(data.axis) else None
    theirs, ours = source.axis_units, data.axis_units
    if theirs == ours or not (theirs and ours):
        return source.axis
    if not {theirs, ours} <= {*_NANOMETRES, "cm-1"} or source.axis.min() <= 0:
        return None
    lengths = 1e7 / source.axis if theirs == "cm-1" else source.axis * _NANOMETRES[theirs]
    return 1e7 / lengths if ours == "cm-1" else lengths / _NANOMETRES[ours]


def _as_absorbance(source: Dataset) -> Array:
    """Components add as absorbances, and many infrared libraries are in transmittance."""
    values = source.mixtures.real
    if source.signal != "transmittance":
        return values
    whole = np.where(np.nanmax(values, axis=1, keepdims=True) > 2, 100, 1)
    return -np.log10(np.maximum(values / whole, _DARKEST))
