"""Bruker OPUS, through brukeropus: the processed spectrum, or a series of them."""

import struct
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.describe import listed
from mrsunmix.io.instruments import measured
from mrsunmix.io.reader import NotDataError, Reader, Reading
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

# By the type code of a block: its name and its signal, the most processed first.
_KINDS = {
    4: ("absorbance", "absorbance"),
    16: ("ATR", "absorbance"),
    15: ("log reflectance", "absorbance"),
    6: ("Kubelka-Munk", "Kubelka-Munk"),
    10: ("Raman", "intensity"),
    5: ("transmittance", "transmittance"),
    12: ("reflectance", "reflectance"),
    11: ("emission", "intensity"),
    17: ("photoacoustic", "intensity"),
    19: ("result", ""),
    18: ("result", ""),
    9: ("series", ""),
    14: ("power", "intensity"),
    1: ("single channel", "intensity"),
    2: ("interferogram", ""),
}
_AXES = {"WN": measured.WAVENUMBER, "MI": measured.MICROMETRES, "NM": measured.NANOMETRES}
_OF_REFERENCE, _INTEGERS = 2, 2


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    pairs = sorted(_spectra(source.content(monitor), source.name, monitor), key=_preference)
    if not pairs:
        raise NotDataError(f"{source.name} is an OPUS file with no spectrum, such as a method.")
    names = [_name(block) for block, _ in pairs]
    wanted = (reading["variable"] or names[0]).lower()
    chosen = next((at for at, name in enumerate(names) if name.lower() == wanted), None)
    if chosen is None:
        raise UnmixError(f"{source.name} has no block {wanted}. Choose from {listed(names)}.")
    data = _dataset(*pairs[chosen])
    others = [name for name in dict.fromkeys(names) if name != names[chosen]]
    left_out = f", and left out: {', '.join(others)}" if others else ""
    latest = "last " if names.count(names[chosen]) > 1 else ""
    return data.with_notes(f"Read the {latest}{names[chosen]} block{left_out}.")


def _spectra(content: bytes, name: str, monitor: Monitor) -> list[tuple[Any, Any]]:
    """(values, their parameters) pairs, latest first. Reports and the history are never parsed."""
    from brukeropus.file.block import FileBlock, pair_data_and_status_blocks
    from brukeropus.file.parse import parse_directory, parse_header

    _, start, capacity, _ = parse_header(content)
    blocks = []
    for kind, size, at in parse_directory(content[start : start + 12 * capacity]):
        monitor.check()
        block = FileBlock(memoryview(content), kind, size, at)
        is_values = block.is_data() or block.is_data_series()
        if kind[3] % 32 not in _KINDS or not (is_values or block.is_data_status()):
            continue
        if at + size > len(content):
            raise UnmixError(f"{name} is cut short. Copy it again.")
        if block.is_data_status():
            block.bytes = bytes(block.bytes)
        if _parsing_ends(block):
            block.parse()
        if block.data is not None:
            blocks.append(block)
    return list(pair_data_and_status_blocks(blocks))


def _parsing_ends(block: Any) -> bool:
    """The library steps by the sizes that it finds, for ever if one is negative."""
    if block.is_data_series():
        _, count, _, size, entry_size = struct.unpack_from("<5i", block.bytes)
        return count > 0 and size > 0 and entry_size >= 0
    at = 0
    while block.is_data_status() and at + 8 <= block.size and block.bytes[at : at + 3] != b"END":
        if (words := struct.unpack_from("<h", block.bytes, at + 6)[0]) < 0:
            return False
        at += 8 + 2 * words
    return True


def _preference(pair: tuple[Any, Any]) -> tuple[bool, bool, bool, int]:
    _, role, _, kind, derivative, _ = pair[0].type
    is_single = not pair[0].is_data_series()
    is_raw = kind % 32 in (1, 2)
    order = list(_KINDS).index(kind % 32)
    return bool(derivative), is_raw, role == _OF_REFERENCE, order + is_single * len(_KINDS)


def _name(block: Any) -> str:
    _, role, _, kind, derivative, _ = block.type
    words = [
        "reference" * (role == _OF_REFERENCE),
        _KINDS[kind % 32][0],
        "derivative" * bool(derivative),
        "series" * block.is_data_series(),
    ]
    return " ".join(dict.fromkeys(filter(None, words)))


def _dataset(block: Any, status: Any) -> Dataset:
    stated, is_series = status.data, block.is_data_series()
    points = stated["npt"]
    values = block.data["y"] if is_series else block.data[None]
    if not 1 < points <= values.shape[1]:
        raise ValueError("not as many points as declared")
    values = values[:, -points:] if block.is_compact_data() else values[:, :points]
    if stated.get("dpf") == _INTEGERS:
        values = values.view(np.int32)
    scale = stated.get("csf") or 1.0
    if is_series:
        scale = np.where(block.data["csf"] != 0, block.data["csf"], scale)[:, None]
    axis = np.linspace(stated["fxv"], stated["lxv"], points)
    name, signal = _KINDS[block.type[3] % 32]
    along = _AXES.get(stated.get("dxu"), measured.UNNAMED)
    if stated.get("dxu") == "LGW":
        axis, along = np.exp(axis), measured.WAVENUMBER
    if name == "Raman" and along == measured.WAVENUMBER:
        along = measured.RAMAN_SHIFT
    data = measured.on_axis(values * scale, axis, along, signal)
    return measured.timed(data, block.data["ert"], "") if is_series else data


OPUS = Reader(
    "Bruker OPUS",
    ("*.0", "*.1", "*.2", "*.0???"),
    lambda source: source.head.startswith(b"\n\n\xfe\xfe"),
    _read,
)
