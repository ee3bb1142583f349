"""Galactic (Thermo GRAMS) SPC, in the new layout of either byte order and in the old one.

spc-io reads only the new layout, and would bring in pandas and pydantic.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mrsunmix.io.access.source import Source
from mrsunmix.io.inference.axes import on_common_axis
from mrsunmix.io.inference.quantities import signal_named
from mrsunmix.io.inference.vocabulary import axis_named, spectral_unit, time_unit
from mrsunmix.io.instruments import measured, sticks
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid
from mrsunmix.model.progress import Monitor

_NEW, _NEW_BIG_ENDIAN, _OLD = b"K", b"L", b"M"
_SHORT, _MULTIPLE, _UNEVEN, _CAPTIONS, _OWN_AXES, _LISTED_AXIS = 1, 4, 24, 32, 64, 128
_FLOATS = -128  # in place of an exponent
_SUBHEADER_BYTES = 32
_TIMES = {4: "s", 5: "min", 11: "d", 23: "ms", 24: "µs", 25: "ns", 30: "h"}
_AXES = {
    1: measured.WAVENUMBER,
    2: measured.MICROMETRES,
    3: measured.NANOMETRES,
    9: measured.MASS,
    13: measured.RAMAN_SHIFT,
    10: ("Chemical shift", "ppm"),
    14: ("Energy", "eV"),
    18: ("Angle", "degrees"),
    **{code: ("Frequency", unit) for code, unit in ((6, "Hz"), (7, "kHz"), (8, "MHz"))},
    **{code: ("Time", unit) for code, unit in _TIMES.items()},
}
_TEMPERATURES = {19: "temperature (°F)", 20: "temperature (°C)", 21: "temperature (K)"}
_SIGNALS = {
    **dict.fromkeys((2, 10), "absorbance"),
    **dict.fromkeys((4, 12, 13, 14, 130, 131), "intensity"),
    3: "Kubelka-Munk",
    128: "transmittance",
    129: "reflectance",
}


@dataclass(frozen=True)
class _SpcHeader:
    """With `_OWN_AXES`, `points` is instead where the directory of spectra lies, or 0."""

    flags: int
    exponent: int
    points: int
    first: float
    last: float
    count: int
    x_type: int
    y_type: int
    z_type: int
    captions: bytes
    order: str = "<"
    is_old: bool = False
    z_step: float = 0.0
    planes: int = 0


@dataclass(frozen=True)
class _Subfile:
    axis: Array
    values: Array
    z: float
    next_z: float


def _header(content: bytes, size: int) -> _SpcHeader:
    if content[1:2] == _OLD:
        flags, exponent, points, first, last, x, y, year = struct.unpack_from("<BxhfffBBH", content)
        each = _SUBHEADER_BYTES + int(points) * (2 if flags & _SHORT else 4)
        count = (size - 224) // each if flags & _MULTIPLE else 1
        fields = (exponent, int(points), first, last, count, x, y, year >> 12, content[194:224])
        return _SpcHeader(flags & ~(_OWN_AXES | _LISTED_AXIS), *fields, is_old=True)
    order = ">" if content[1:2] == _NEW_BIG_ENDIAN else "<"
    z_step, planes = struct.unpack_from(f"{order}fI", content, 312)
    stated = struct.unpack_from(f"{order}BxxbIddIBBB", content)
    header = _SpcHeader(*stated, content[218:248], order, False, z_step, planes)  # type: ignore[call-arg]
    return replace(header, count=max(header.count, 1))


def _sniff(source: Source) -> bool:
    """One byte is all the signature there is, so another extension needs sizes that fit too."""
    if source.head[1:2] not in (_NEW, _NEW_BIG_ENDIAN, _OLD) or source.head_text:
        return False
    if source.suffix == ".spc":
        return True
    size = source.path.stat().st_size
    try:
        header = _header(source.head, size)
    except (struct.error, ValueError, ArithmeticError):
        return False
    fits = 0.2 * size < 4 * header.points * header.count < 2 * size
    return fits and header.x_type in _AXES


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    content = source.content(monitor)
    header = _header(content, len(content))
    subfiles = list(_subfiles(content, header, monitor))
    along, signal, z_units = _meanings(header)
    parts = [(subfile.values[None], subfile.axis) for subfile in subfiles]
    notes: list[str] = []
    if header.flags & _OWN_AXES and along == measured.MASS:
        (spectra, axis), signal = sticks.on_shared_positions(parts), sticks.STICKS
    elif header.flags & _OWN_AXES:
        names = [f"Spectrum {number}" for number in range(1, len(parts) + 1)]
        spectra, axis, notes = on_common_axis(parts, names, monitor)
    else:
        spectra, axis = np.vstack([values for values, _ in parts]), subfiles[0].axis
    data = measured.on_axis(spectra, axis, along, signal, notes)
    if 1 < header.planes < header.count and header.count % header.planes == 0:
        return replace(data, grid=Grid.full((header.planes, header.count // header.planes)))
    z = np.array([subfile.z for subfile in subfiles])
    if not header.flags & _UNEVEN and (step := header.z_step or subfiles[0].next_z - z[0]):
        z = z[0] + step * np.arange(len(z))
    if header.z_type in _TEMPERATURES and len(z) > 1:
        return replace(data, variables={_TEMPERATURES[header.z_type]: z})
    return measured.timed(data, z, z_units) if z_units else data


def _meanings(header: _SpcHeader) -> tuple[tuple[str, str], str, str]:
    """The axis, the signal and the unit of time: by code, unless a caption says otherwise."""
    captions = header.captions.decode("cp1252", "replace") if header.flags & _CAPTIONS else ""
    x, y, z = [*captions.split("\0"), "", ""][:3]
    along = _AXES.get(header.x_type, measured.UNNAMED)
    if units := spectral_unit(x):
        along = (axis_named(x) or along[0] * (units == along[1]), units)
    signal = signal_named(y) or _SIGNALS.get(header.y_type, "")
    return along, signal, time_unit(z) or _TIMES.get(header.z_type, "")


def _subfiles(content: bytes, header: _SpcHeader, monitor: Monitor) -> Iterator[_Subfile]:
    order, at, points = header.order, 224 if header.is_old else 512, header.points
    has_own_axes, axis = header.flags & _OWN_AXES, np.empty(0)
    if not has_own_axes and not 1 < points < len(content):
        raise ValueError("not as many points as declared")
    if not has_own_axes and header.flags & _LISTED_AXIS:
        axis, at = np.frombuffer(content, f"{order}f4", points, at).astype(float), at + 4 * points
    elif not has_own_axes:
        axis = np.linspace(header.first, header.last, points)
    for number in range(header.count):
        monitor.check()
        if has_own_axes and header.points:
            (at,) = struct.unpack_from(f"{order}I", content, header.points + 12 * number)
        exponent, z, next_z, listed = struct.unpack_from(f"{order}xb2xff4xI", content, at)
        at += _SUBHEADER_BYTES
        if has_own_axes:
            axis = np.frombuffer(content, f"{order}f4", listed, at).astype(float)
            at += 4 * listed
        if not header.flags & _MULTIPLE or header.exponent == _FLOATS:
            exponent = header.exponent
        values, width = _values(content, at, len(axis), exponent, header)
        at += width * len(axis)
        yield _Subfile(axis, values, z, next_z)


def _values(
    content: bytes, at: int, count: int, exponent: int, header: _SpcHeader
) -> tuple[Array, int]:
    """The values, and the bytes that each takes. Integers are fractions of 2 ** exponent."""
    if exponent in (_FLOATS, -_FLOATS):
        return np.frombuffer(content, f"{header.order}f4", count, at).astype(np.float32), 4
    width = 2 if header.flags & _SHORT else 4
    whole = np.frombuffer(content, f"{header.order}i{width}", count, at)
    if header.is_old and width == 4:  # the high 16 bits come first
        whole = whole.view("<u2").reshape(-1, 2)[:, ::-1].copy().view("<i4").ravel()
    return np.ldexp(whole.astype(float), exponent - 8 * width), width


SPC = Reader("Galactic SPC", ("*.spc",), _sniff, _read)
