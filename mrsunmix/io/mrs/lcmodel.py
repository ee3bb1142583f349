"""LCModel's RAW (decays) and BASIS (spectra of single metabolites) files."""

import re
from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.mrs.namelist import Namelist, namelists
from mrsunmix.io.mrs.numbers import numbers_in
from mrsunmix.io.mrs.sequences import sequence_named, with_timing
from mrsunmix.io.mrs.spectra import as_spectra, settle_acquisition
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_FIELD_WIDTH = re.compile(r"[DEFG]S?(\d{1,2})\.", re.IGNORECASE)


def _has_namelist(source: Source, title: str) -> bool:
    return re.search(rf"(?mi)^[ \t]{{0,80}}[$&]{title}\b", source.head_text) is not None


def _read_raw(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    name = source.name
    header, blocks = _split(source, "NMID", monitor)
    if header.is_set("SEQACQ"):
        raise UnmixError(
            f"{name} was sampled sequentially (SEQACQ), which is not supported. Convert the "
            "scanner's file with spec2nii."
        )
    signals = [_points(block, header.fields.get("FMTDAT", ""), name, monitor) for block in blocks]
    length = header.number("NUNFIL", "NUMBEROFPOINTS") or len(signals[0])
    if length < 1 or length % 1 or any(len(signal) % length for signal in signals):
        raise UnmixError(
            f"{name} does not hold the number of points that its header states, so it is cut "
            "short or damaged. Copy or export it again."
        )
    dwell_s = header.number("DELTAT", "DWELLTIME")
    scan, notes = _acquisition(header, dwell_s, name, reading)
    decays = np.concatenate(signals).reshape(-1, int(length))
    conjugate = header.is_set("BRUKER") == bool(reading.get("mirror"))
    data = as_spectra(name, decays, scan, monitor, conjugate=conjugate)
    return data.with_notes(*notes, "RAW files do not name the nucleus; it was taken to be 1H.")


def _read_basis(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    name = source.name
    header, blocks = _split(source, "BASIS", monitor)
    dwell_s = header.number("BADELT")
    if dwell_s is not None and dwell_s < 0:
        raise UnmixError(
            f"{name} is an encrypted basis, which only LCModel can read. Ask its maker for an "
            "unencrypted one."
        )
    spectra = [_points(block, header.fields.get("FMTBAS", ""), name, monitor) for block in blocks]
    length = header.number("NDATAB") or len(spectra[0])
    if any(len(spectrum) != length for spectrum in spectra):
        raise UnmixError(
            f"The spectra in {name} do not all have the length that its header states, so it is "
            "cut short or damaged. Copy or export it again."
        )
    scan, notes = _acquisition(header, dwell_s, name, reading)
    shifts = [int((block.number("ISHIFT") or 0) % length) for block in blocks]
    decays = _decays(np.array([np.roll(s, -n) for s, n in zip(spectra, shifts, strict=True)]))
    data = as_spectra(name, decays, replace(scan, is_basis=True), monitor, conjugate=True)
    labels = [block.fields.get("METABO") or str(row) for row, block in enumerate(blocks, 1)]
    return replace(data, labels=tuple(labels), notes=notes)


def _acquisition(
    header: Namelist, dwell_s: float | None, name: str, reading: Reading
) -> tuple[Acquisition, tuple[str, ...]]:
    scan, notes = settle_acquisition(name, reading, dwell_s, header.number("HZPPPM"))
    scan = with_timing(scan, header.number("ECHOT"), unit_s=1e-3)
    return replace(scan, sequence=sequence_named(header.fields.get("SEQ"))), notes


def _decays(spectra: Array) -> Array:
    """Some programs halve the first point before their FFT; the rest leave a raised baseline."""
    decays = np.fft.ifft(spectra)
    baseline, first = np.median(spectra.real, axis=1), decays[:, 0].real
    if np.median(np.abs(baseline) - np.abs(baseline - first / 2)) < 0:
        decays[:, 0] *= 2
    return decays


def _split(source: Source, title: str, monitor: Monitor) -> tuple[Namelist, list[Namelist]]:
    """Every header field as one namelist, and the namelists of this title, which hold data."""
    fields: dict[str, str] = {}
    blocks = []
    for found in namelists(source.text(monitor), source.name):
        monitor.check()
        fields |= found.fields
        if found.title == title:
            blocks.append(found)
    if not blocks:
        raise UnmixError(f"{source.name} ends before its first spectrum. Copy it again.")
    return Namelist("", fields, [], 0), blocks


def _points(block: Namelist, layout: str, name: str, monitor: Monitor) -> Array:
    width = int(found[1]) if (found := _FIELD_WIDTH.search(layout)) else 0
    values = numbers_in(block.lines, block.first_line, name, monitor, width)
    if len(values) % 2 or not len(values):
        raise UnmixError(
            f"{name} does not hold whole pairs of real and imaginary parts from line "
            f"{block.first_line} on, so it is cut short or damaged. Copy or export it again."
        )
    gain, volume, amount = (block.number(key) or 1.0 for key in ("TRAMP", "VOLUME", "CONC"))
    return values.view(complex) * (gain / volume / amount)


LCMODEL_RAW = Reader(
    "LCModel RAW", ("*.raw", "*.h2o"), lambda source: _has_namelist(source, "NMID"), _read_raw
)
LCMODEL_BASIS = Reader(
    "LCModel basis", ("*.basis",), lambda source: _has_namelist(source, "BASIS1"), _read_basis
)
