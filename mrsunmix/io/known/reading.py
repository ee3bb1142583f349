"""What a second file offers: reference spectra, known concentrations, or both."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from mrsunmix.errors import AmbiguousFileError, Cancelled, UnmixError
from mrsunmix.io.access.failures import plain_refusals
from mrsunmix.io.access.hdf5_safe import as_text, open_hdf5
from mrsunmix.io.access.source import Source
from mrsunmix.io.arrays import hdf5_layout
from mrsunmix.io.arrays.hdf5 import HDF5
from mrsunmix.io.collection.files import read_file, recognise
from mrsunmix.io.inference.axes import has_own_axis
from mrsunmix.io.inference.vocabulary import names_axis, names_intensity
from mrsunmix.io.known.columns import UNNAMED, SampleSheet, role_of, split_units
from mrsunmix.io.known.samples import read_samples
from mrsunmix.io.reader import Reading, ambiguous
from mrsunmix.io.table.concentrations import as_concentrations, in_order_note
from mrsunmix.io.table.layout import to_dataset
from mrsunmix.io.table.table import ParsedTable
from mrsunmix.io.table.text import TEXT_TABLE, read_text_table
from mrsunmix.io.table.workbook import WORKBOOK, read_workbook_table
from mrsunmix.limits import MAX_RANK
from mrsunmix.model.dataset import Dataset, References
from mrsunmix.model.progress import Monitor

_TABLE_READERS = {TEXT_TABLE: read_text_table, WORKBOOK: read_workbook_table}


@dataclass(frozen=True, eq=False)
class Offer:
    """`spectra` are on the file's own axis. A concentration with no name has "" for one."""

    spectra: Dataset | None = None
    amounts: References | None = None
    notes: tuple[str, ...] = ()
    samples: SampleSheet | None = None


def with_defaults(reading: Reading, data: Dataset) -> Reading:
    """A bare RAW file of a metabolite was simulated for the data's own acquisition."""
    scan = data.acquisition
    return {
        **reading,
        "roles": None,
        "variable": reading["reference_variable"] or reading["variable"],
        "colour": reading["colour"] or "grey",
        "dwell_s": reading["dwell_s"] or (scan and scan.dwell_s),
        "spectrometer_mhz": reading["spectrometer_mhz"] or (scan and scan.spectrometer_mhz),
    }


def read_known(path: Path, data: Dataset, reading: Reading, monitor: Monitor) -> Offer:
    """As `read_offer`, but a table with blanks, missing rows or variables is a table of samples."""
    offer, refusal = Offer(), None
    try:
        offer = read_offer(path, data, reading, monitor)
    except Cancelled:
        raise
    except UnmixError as problem:
        refusal = problem
    if refusal is None and _is_plain(offer, data):
        return offer
    if recognise(path)[1] in _TABLE_READERS:
        try:
            sheet = read_samples(data, path, monitor=monitor, **reading)
        except Cancelled:
            raise
        except UnmixError as problem:
            refusal = problem if offer.amounts is not None else refusal
        else:
            first = sheet.columns[0].name
            if (
                len(sheet.columns) <= MAX_RANK
                and not names_axis(first)
                and first != UNNAMED.format(1)
            ):
                return Offer(samples=sheet)
    if refusal is not None:
        raise refusal
    return offer


def _is_plain(offer: Offer, data: Dataset) -> bool:
    """Spectra with an axis or of the data's length, or nothing but concentrations."""
    if (spectra := offer.spectra) is not None:
        return len(spectra.axis) == len(data.axis) or len(spectra.axis) > len(data.mixtures)
    names = offer.amounts.names if offer.amounts else ()
    return all(role_of(*split_units(name))[1] == "concentration" for name in names)


def read_offer(path: Path, data: Dataset, reading: Reading, monitor: Monitor) -> Offer:
    source, reader = recognise(path)

    def read(reading: Reading) -> Offer:
        with plain_refusals(source.name, reader.label):
            if reader in _TABLE_READERS:
                table = _TABLE_READERS[reader](source, reading, monitor)
                return _from_table(table, data, reading, monitor)
            found = _from_layout(source, data, reading, monitor) if reader is HDF5 else None
            return found or _from_any(path, data, reading, monitor)

    try:
        offer = read(reading)
    except AmbiguousFileError as refusal:
        both = _one_of_each(refusal, lambda variable: read({**reading, "variable": variable}))
        if both is None:
            raise _about_references(refusal, source.name) from None
        offer = both
    return replace(offer, spectra=offer.spectra and _named(offer.spectra, source.stem))


def _one_of_each(refusal: AmbiguousFileError, read: Callable[[str], Offer]) -> Offer | None:
    """Two arrays or sheets need no question if one holds spectra and the other their amounts."""
    question = refusal.questions[0]
    if question.option != "variable" or len(question.choices) != 2:
        return None
    try:
        offers = [read(variable) for variable, _ in question.choices]
    except Cancelled:
        raise
    except UnmixError:
        return None
    for one, other in (offers, offers[::-1]):
        if one.spectra and other.amounts and len(other.amounts.names) >= len(one.spectra.labels):
            return Offer(one.spectra, other.amounts, other.notes)
    return None


def _from_table(table: ParsedTable, data: Dataset, reading: Reading, monitor: Monitor) -> Offer:
    if data.image_shape and table.values.shape == data.image_shape:
        return Offer(to_dataset(table, {**reading, "orientation": "images"}, monitor))
    if found := as_concentrations(table, data):
        return Offer(amounts=found[0], notes=tuple(found[1]))
    try:
        return _own_references(to_dataset(table, reading, monitor))
    except AmbiguousFileError as refusal:
        for orientation in _orientations(refusal):
            spectra = to_dataset(table, {**reading, "orientation": orientation}, monitor)
            if len(spectra.axis) == len(data.axis):
                return Offer(spectra)
        raise


def _from_layout(source: Source, data: Dataset, reading: Reading, monitor: Monitor) -> Offer | None:
    """The `references` of a file in our layout, or the components of a result."""
    with open_hdf5(source.plain_path) as file:
        if reading["variable"]:
            return None
        is_result = as_text(file.attrs.get("format", "")) == "mrsunmix-result"
        axis, units = hdf5_layout.read_axis(
            file, getattr(file.get("references/spectra"), "shape", ())
        )
        points = len(data.axis if axis is None else axis)
        folder = "" if is_result else "references/"
        if (
            known := hdf5_layout.read_references(file, source.name, points, monitor, folder)
        ) is None:
            return None
        known = replace(known, concentrations=None) if is_result else known
        spectra = None
        if known.spectra is not None:
            axis, scan = np.empty(0) if axis is None else axis, hdf5_layout.acquisition_of(file)
            spectra = Dataset(known.spectra, axis, units, known.names, acquisition=scan)
    if known.concentrations is None:
        return Offer(spectra)
    if len(known.concentrations) != len(data.mixtures):
        return Offer(
            spectra, notes=(f"The concentrations in {source.name} are of other mixtures.",)
        )
    return Offer(spectra, replace(known, spectra=None), (in_order_note(source.name),))


def _from_any(path: Path, data: Dataset, reading: Reading, monitor: Monitor) -> Offer:
    """The open data settles which way a bare array lies, and whether it holds concentrations."""
    try:
        found = [read_file(path, reading, monitor)]
    except AmbiguousFileError as refusal:
        ways = ({**reading, "orientation": way} for way in _orientations(refusal))
        found = [read_file(path, way, monitor) for way in ways]
        if not found:
            raise
    points, count = len(data.axis), len(data.mixtures)
    for other in found:
        if other.image_shape == data.image_shape and len(other.axis) == points:
            return _own_references(other)
    first = found[0]
    if not has_own_axis(first) and not first.image_shape:
        for matrix in (first.mixtures, first.mixtures.T):
            if matrix.shape[1] == points:
                return Offer(Dataset(matrix))
        for matrix in (first.mixtures, first.mixtures.T):
            if len(matrix) == count and matrix.shape[1] <= MAX_RANK:
                amounts = References(("",) * matrix.shape[1], concentrations=matrix)
                return Offer(amounts=amounts, notes=(in_order_note(path.name),))
    return _own_references(first)


def _own_references(found: Dataset) -> Offer:
    """A file of mixtures with references inside offers those; any other offers its spectra."""
    known = found.references
    if known is None or known.spectra is None:
        return Offer(found)
    return Offer(Dataset(known.spectra, found.axis, found.axis_units, known.names))


def _orientations(refusal: AmbiguousFileError) -> list[str]:
    """The choices of a question about orientation, with the guess first."""
    for question in refusal.questions:
        if question.option == "orientation":
            return sorted(
                (way for way, _ in question.choices), key=lambda way: way != question.guess
            )
    return []


def _about_references(refusal: AmbiguousFileError, name: str) -> UnmixError:
    """`variable` and `orientation` belong to the data, so asking for them here would mislead."""
    options = {question.option for question in refusal.questions}
    if "variable" in options:
        question = replace(
            refusal.questions[0], option="reference_variable", text="Which holds the references?"
        )
        return ambiguous(f"{name} holds several sets of numbers.", question)
    if options & {"orientation", "has_axis"}:
        return UnmixError(
            f"{name} has neither a clear axis with spectra nor one row for each mixture. Head its "
            "axis column with a unit, or label its rows as the mixtures are labelled."
        )
    return refusal


def _named(spectra: Dataset, stem: str) -> Dataset:
    labels = spectra.labels
    if len(labels) == 1 and (labels[0].isdigit() or names_intensity(labels[0])):
        labels = (stem,)
    elif labels in (tuple(map(str, range(first, first + len(labels)))) for first in (0, 1)):
        labels = tuple(f"{stem} {number}" for number in range(1, len(labels) + 1))
    return replace(spectra, labels=labels, name=stem)
