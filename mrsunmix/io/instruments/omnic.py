"""Thermo OMNIC spectra (SPA) and groups of them (SPG).

spectrochempy-omnic refuses a group whose ranges differ, and never returns from some cut files.
"""

import struct
from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.collection.combine import combine
from mrsunmix.io.instruments import measured
from mrsunmix.io.reader import NotDataError, Reader, Reading
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_COUNT_AT, _DIRECTORY_AT, _ENTRY_BYTES, _TITLE_BYTES = 294, 304, 16, 256
_DESCRIPTION, _VALUES, _TITLE = 2, 3, 107
_AXES = {
    1: measured.WAVENUMBER,
    3: measured.NANOMETRES,
    4: measured.MICROMETRES,
    32: measured.RAMAN_SHIFT,
}
_SIGNALS = {
    **dict.fromkeys((12, 17), "absorbance"),
    **dict.fromkeys((11, 21), "reflectance"),
    **dict.fromkeys((15, 26, 31), "intensity"),
    16: "transmittance",
    20: "Kubelka-Munk",
}


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    content = memoryview(source.content(monitor))
    blocks: dict[int, list[memoryview]] = {_DESCRIPTION: [], _VALUES: [], _TITLE: []}
    for entry in range(struct.unpack_from("<H", content, _COUNT_AT)[0]):
        key, at, size = struct.unpack_from("<BxII", content, _DIRECTORY_AT + _ENTRY_BYTES * entry)
        if key in blocks and at + size > len(content):
            raise UnmixError(f"{source.name} is cut short. Copy it again.")
        blocks.get(key, []).append(content[at : at + size])
    if not blocks[_VALUES]:
        raise NotDataError(f"{source.name} is an OMNIC file with no spectrum. Open another.")
    parts = [_spectrum(*pair) for pair in zip(blocks[_DESCRIPTION], blocks[_VALUES], strict=False)]
    if len(parts) == 1:
        return parts[0]
    if len(blocks[_TITLE]) != len(parts):
        return combine(parts, monitor)
    named = [replace(p, name=_text(t)) for p, t in zip(parts, blocks[_TITLE], strict=True)]
    stamps = np.array([struct.unpack_from("<I", t, _TITLE_BYTES)[0] for t in blocks[_TITLE]])
    return measured.timed(combine(named, monitor), stamps - stamps[0], "s")


def _spectrum(description: memoryview, values: memoryview) -> Dataset:
    points, x_type, y_type, first, last = struct.unpack_from("<4xIB3xB3xff", description)
    spectrum = np.frombuffer(values, "<f4", points)
    along = _AXES.get(x_type, measured.UNNAMED)
    axis = np.linspace(first, last, points)
    return measured.on_axis(spectrum[None], axis, along, _SIGNALS.get(y_type, ""))


def _text(block: memoryview) -> str:
    return bytes(block[:_TITLE_BYTES]).partition(b"\0")[0].decode("cp1252", "replace").strip()


OMNIC = Reader(
    "Thermo OMNIC",
    ("*.spa", "*.spg"),
    lambda source: source.head.startswith(b"Spectral Data File") and not source.head_text,
    _read,
)
