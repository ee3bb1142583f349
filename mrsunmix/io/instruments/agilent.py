"""Agilent diode-array runs (.uv) of ChemStation and OpenLab: a spectrum for each moment.

The libraries that read them are under the GPL, or compiled and no longer released.
"""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.instruments import measured
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

# By the version that starts the file: where its scale factor and its first scan lie.
_VERSIONS = {b"\x03131": (3085, 4096), b"\x0231\0": (318, 512)}
_COUNT_AT, _SCAN_HEADER_BYTES = 278, 22
_DIFFERENCES, _DOUBLES = 67, 70
_RESTART = -(2**15)  # in place of a difference: a whole 32-bit value follows
_STEPS_PER_NM = 20


def run_in(folder: Path) -> Path | None:
    """The diode-array file of a .D folder."""
    files = sorted(folder.iterdir()) if folder.suffix.lower() == ".d" and folder.is_dir() else []
    return next((path for path in files if path.suffix.lower() == ".uv"), None)


def _sniff(source: Source) -> bool:
    return source.head[:4] in _VERSIONS or run_in(source.path) is not None


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    content = Source(run_in(source.path) or source.path).content(monitor)
    scale_at, start = _VERSIONS[content[:4]]
    (declared,) = struct.unpack_from(">I", content, _COUNT_AT)
    scans = list(_scans(content, start, declared, monitor))
    if not scans or len(scans) < declared:
        raise UnmixError(f"{source.name} is cut short, or holds no spectra. Copy it again.")
    times, ranges, spectra = zip(*scans, strict=True)
    if len(set(ranges)) > 1:
        raise UnmixError(
            f"The range of wavelengths changes during the run in {source.name}. Export one part "
            "of it as CSV."
        )
    first, _, step = ranges[0]
    axis = (first + step * np.arange(len(spectra[0]))) / _STEPS_PER_NM
    values = np.array(spectra) * (struct.unpack_from(">d", content, scale_at)[0] or 1.0)
    is_fluorescence = source.name.lower().startswith("fld")
    signal = "intensity" if is_fluorescence else "absorbance"
    notes = [] if declared else ["The run was not finished; every whole spectrum was read."]
    data = measured.on_axis(values, axis, measured.NANOMETRES, signal, notes)
    return measured.timed(data, np.array(times) / 60_000, "min")


def _scans(
    content: bytes, at: int, declared: int, monitor: Monitor
) -> Iterator[tuple[int, tuple[int, int, int], Array]]:
    """Milliseconds, wavelengths (first, last, step) and values. A run in progress declares 0."""
    for _ in range(declared or len(content)):
        monitor.check()
        if at + _SCAN_HEADER_BYTES > len(content):
            return
        kind, size, time, first, last, step = struct.unpack_from("<HHIHHH", content, at)
        body = content[at + _SCAN_HEADER_BYTES : at + size]
        if kind not in (_DIFFERENCES, _DOUBLES) or not body or at + size > len(content):
            return
        points = (last - first) // step + 1
        values = np.frombuffer(body, "<f8") if kind == _DOUBLES else _summed(body)
        if not 1 < points <= len(values):
            raise ValueError("not as many points as declared")
        yield time, (first, last, step), values[:points]
        at += size


def _summed(body: bytes) -> Array:
    words = np.frombuffer(body, "<i2")
    runs, start, level = [], 0, np.empty(0)
    for restart in np.flatnonzero(words == _RESTART).tolist():
        if restart >= start:  # else it is half of the last whole value
            runs.append(np.cumsum(np.concatenate([level, words[start:restart]])))
            level, start = np.frombuffer(body, "<i4", 1, 2 * restart + 2).astype(float), restart + 3
    return np.concatenate([*runs, np.cumsum(np.concatenate([level, words[start:]]))])


AGILENT_UV = Reader("Agilent diode array", ("*.uv",), _sniff, _read)
