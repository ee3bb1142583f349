"""Renishaw WDF, through the maker's own library: single spectra, series and maps."""

import struct
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.inference.axes import on_common_axis
from mrsunmix.io.inference.positions import grid_from_positions
from mrsunmix.io.instruments import measured
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.blocks import spans

_AXES = {
    "RamanShift": measured.RAMAN_SHIFT,
    "Wavenumber": measured.WAVENUMBER,
    "Nanometre": measured.NANOMETRES,
    "Micron": measured.MICROMETRES,
    "ElectronVolt": ("Energy", "eV"),
}
_UNITS = {"Micron": " (µm)", "Millimetres": " (mm)", "Kelvin": " (K)", "Celcius": " (°C)"}
_POSITIONS = {"Spatial_Y": "y", "Spatial_X": "x", "Spatial_Z": "z"}
_CONDITIONS = {"Temperature": "temperature", "Pressure": "pressure", "Spatial_R": "angle"}
_SECTION_HEADER_BYTES = 16


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    import wdf

    with source.plain_path.open("rb") as stream:
        sections = _sections(stream, source.path.stat().st_size)
        stream.seek(0)
        file = wdf.Wdf()
        file.open_fd(stream)
        count, points = file.hdr.ncollected, file.hdr.npoints
        if not {b"DATA", b"XLST"} <= sections.keys() or sections[b"DATA"] < 4 * count * points:
            raise UnmixError(f"{source.name} is cut short. Copy it again.")
        if not count or points != file.hdr.xlistcount or 4 * points > sections[b"XLST"]:
            raise UnmixError(
                f"{source.name} holds a camera picture, or a measurement that never started. Open "
                "a file of spectra."
            )
        check_size((count, points), source.name, 4)
        file.find_section(wdf.WdfBlockId.DATA)
        spectra = _spectra(stream, count, points, monitor)
        listed = file.xlist()
        axis, notes = np.array(listed), list[str]()
        if file.hdr.flags & wdf.WdfFlags.Multitrack and (tracks := file.hdr.ntracks) > 1:
            axes = [np.array(file.xlist(track)) for track in range(min(tracks, count))]
            parts = [(row[None], axes[at % tracks]) for at, row in enumerate(spectra)]
            spectra, axis, notes = on_common_axis(parts, ["A track"] * count, monitor)
        if count < file.hdr.nspectra:
            notes.append(f"The measurement was stopped at {count} of {file.hdr.nspectra} spectra.")
        along = _AXES.get(listed.units.name, measured.UNNAMED)
        data = measured.on_axis(spectra, axis, along, "intensity", notes)
        if count == 1 or b"ORGN" not in sections:
            return data
        return _placed(data, {kind.name: origin for kind, origin in file.origins.items()})


def _sections(stream: Any, size: int) -> dict[bytes, int]:
    """The length of each whole section. The library would circle for ever on an empty one."""
    found: dict[bytes, int] = {}
    at = 0
    while at + _SECTION_HEADER_BYTES <= size:
        stream.seek(at)
        name, length = struct.unpack("<4s4xQ", stream.read(_SECTION_HEADER_BYTES))
        if not _SECTION_HEADER_BYTES <= length <= size - at:
            break
        found.setdefault(name, length - _SECTION_HEADER_BYTES)
        at += length
    return found


def _spectra(stream: Any, count: int, points: int, monitor: Monitor) -> Array:
    """Straight into an array: the library makes a Python number of every value."""
    spectra = np.empty((count, points), "<f4")
    for rows in spans(count, points, monitor):
        stream.readinto(spectra[rows])
    return spectra


def _placed(data: Dataset, origins: dict[str, Any]) -> Dataset:
    """A map if the stage moved two ways, or else a series, with whatever changed along it."""
    count = len(data.mixtures)
    changing = {
        kind: values
        for kind in (*_POSITIONS, *_CONDITIONS)
        if kind in origins and np.ptp(values := np.array(origins[kind][:count], float)) > 0
    }
    # Focus tracking moves the stage in z too, but does not make the map a volume.
    moved = [kind for kind in _POSITIONS if kind in changing and origins[kind].is_primary]
    if len(moved) > 1 and not _is_line([changing[kind] for kind in moved]):
        grid, notes = grid_from_positions([changing[kind] for kind in moved])
        data = data.with_notes(*notes)
        if grid is not None:
            return _with_saturation(replace(data, grid=grid), origins)
    names = _POSITIONS | _CONDITIONS
    variables = {
        names[kind] + _UNITS.get(origins[kind].dataunit.name, ""): values
        for kind, values in changing.items()
    }
    data = replace(data, variables=variables)
    if not moved and "Time" in origins and origins["Time"].dataunit.name == "FileTime":
        stamps = origins["Time"][:count]
        seconds = np.array([(stamp - stamps[0]).total_seconds() for stamp in stamps])
        data = measured.timed(data, seconds, "s")
    return _with_saturation(data, origins)


def _is_line(coordinates: list[Array]) -> bool:
    return bool(np.abs(np.corrcoef(coordinates)).min() > 0.999)


def _with_saturation(data: Dataset, origins: dict[str, Any]) -> Dataset:
    flags = origins["Flags"][: len(data.mixtures)] if "Flags" in origins else ()
    if not (saturated := [at for at, flag in enumerate(flags, 1) if flag & 1]):
        return data
    return data.with_notes(
        f"The detector saturated in {len(saturated)} spectra, first in number {saturated[0]}."
    )


RENISHAW = Reader(
    "Renishaw WDF",
    ("*.wdf",),
    lambda source: source.head.startswith(b"WDF1") and not source.head_text,
    _read,
)
