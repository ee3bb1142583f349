"""An axis that is saved in a file of its own, beside files of bare values."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import NO_AXIS, has_own_axis, is_monotonic
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid

_OF_VALUES = re.compile(r"\by.?axis|spectr[au]|intensit", re.I)
_HEADER = re.compile(r"\(header\)", re.I)


def names_axis_file(path: Path) -> bool:
    name = re.sub(r"\d|_", " ", path.stem)
    return words.names_axis(name) and not _OF_VALUES.search(name)


def is_header_file(path: Path) -> bool:
    """WITec writes "scan (Header)" beside "scan (X-Axis)" and "scan (Y-Axis)"."""
    return _HEADER.search(path.stem) is not None


def is_axis(data: Dataset) -> bool:
    return len(data.mixtures) == 1 and not has_own_axis(data) and is_monotonic(data.mixtures[0])


def on_axis_from(holder: Dataset, data: Dataset, headers: Sequence[Path]) -> Dataset:
    """Bare values on the axis in `holder`. One long run of them is cut into spectra."""
    axis, values = holder.mixtures[0], data.mixtures
    if has_own_axis(data):
        return data
    if len(values) == len(axis) != values.shape[1]:
        data = Dataset(values.T.copy(), name=data.name)
    elif len(values) == 1 and values.size > len(axis) and not values.size % len(axis):
        spectra = values.reshape(-1, len(axis))
        data = Dataset(spectra, name=data.name, grid=_stated_grid(headers, spectra))
    elif values.shape[1] != len(axis):
        raise UnmixError(
            f"The axis in {holder.name} has {len(axis)} points, which does not fit {data.name}. "
            "Open only files that belong together."
        )
    heading = f"{holder.labels[0]} {holder.name} {_stated(headers, 'XAxisUnit')}"
    notes = [note for note in data.notes if note != NO_AXIS]
    return replace(
        data,
        axis=axis,
        axis_units=words.spectral_unit(heading),
        axis_name=words.axis_named(heading),
        notes=(*notes, f"The axis was taken from {holder.name}."),
    )


def _stated(headers: Sequence[Path], key: str) -> str:
    text = Source(headers[0]).head_text if len(headers) == 1 else ""
    found = re.search(rf"^{key} *= *(.*)", text, re.MULTILINE)
    return found[1].strip() if found else ""


def _stated_grid(headers: Sequence[Path], spectra: Array) -> Grid | None:
    sizes = [_stated(headers, key) for key in ("SizeY", "SizeX")]
    shape = tuple(int(size) for size in sizes if size.isdecimal())
    is_map = len(shape) == 2 and math.prod(shape) == len(spectra) and np.min(shape) > 1
    return Grid.full(shape) if is_map else None
