"""ENVI images and spectral libraries: a text header beside a file of raw values."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.arrays.cube import spectra_along
from mrsunmix.io.inference.axes import NO_AXIS, put_in_order
from mrsunmix.io.inference.vocabulary import tidy_unit
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_DATA_SUFFIXES = ("", ".img", ".dat", ".raw", ".bin", ".sli", ".bsq", ".bil", ".bip", ".hyspex")
_DIMENSIONS = {
    "bsq": ("bands", "lines", "samples"),
    "bil": ("lines", "bands", "samples"),
    "bip": ("lines", "samples", "bands"),
}


def header_beside(path: Path) -> Path | None:
    """The ENVI header that describes this file of raw values, if there is one."""
    if path.suffix.lower() not in _DATA_SUFFIXES or path.is_dir():
        return None
    names = (stem + suffix for stem in (path.stem, path.name) for suffix in (".hdr", ".HDR"))
    headers = (path.with_name(name) for name in names)
    return next((h for h in headers if h.is_file() and _is_header(Source(h))), None)


def _is_header(source: Source) -> bool:
    return source.head_text.lstrip().startswith("ENVI") and "samples" in source.head_text.lower()


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    from spectral.io import envi

    header_path = header_beside(source.path) or source.path
    header = envi.read_envi_header(str(header_path))
    data_path = _data_beside(header_path) if header_path == source.path else source.path
    order = _DIMENSIONS[header.get("interleave", "bsq").lower()]
    byte_order = ">" if int(header.get("byte order", 0)) else "<"
    dtype = np.dtype(envi.envi_to_dtype[header["data type"]]).newbyteorder(byte_order)
    shape = tuple(int(header[dimension]) for dimension in order)
    raw = _mapped(data_path, shape, dtype, int(header.get("header offset", 0)))
    is_library = "library" in header.get("file type", "").lower()
    data = spectra_along(
        raw, order.index("samples" if is_library else "bands"), source.name, monitor
    )
    if is_library:
        data = replace(data, labels=tuple(header.get("spectra names", ())))
    return _with_header(data, header)


def _data_beside(header: Path) -> Path:
    for suffix in (*_DATA_SUFFIXES, *map(str.upper, _DATA_SUFFIXES)):
        path = header.with_name(header.stem + suffix)
        if path.is_file() and path != header:
            return path
    raise UnmixError(
        f"{header.name} is only a header. Put its data file, such as {header.stem}.img, beside it."
    )


def _mapped(path: Path, shape: tuple[int, ...], dtype: np.dtype, offset: int) -> Array:
    check_size(shape, path.name, max(dtype.itemsize, 4))
    declared, found = offset + int(np.prod(shape)) * dtype.itemsize, path.stat().st_size
    if found < declared:
        raise UnmixError(
            f"{path.name} is cut short: it has {found:,} bytes where its header declares "
            f"{declared:,}. Copy it again."
        )
    return np.memmap(path, dtype, "r", offset, shape)


def _with_header(data: Dataset, header: dict[str, Any]) -> Dataset:
    mixtures, notes = data.mixtures, []
    if "data ignore value" in header:
        is_void = (mixtures == float(header["data ignore value"])).all(axis=1)
        if is_void.any():
            mixtures = np.where(is_void[:, None], np.nan, mixtures)
            notes.append(f"{is_void.sum()} spectra hold only the header's no-data value.")
    has_axis = "wavelength" in header
    axis = np.array(header["wavelength"], float) if has_axis else data.axis
    if len(axis) != mixtures.shape[1]:
        raise UnmixError(
            f"The header lists {len(axis)} wavelengths for {mixtures.shape[1]} bands. Correct it."
        )
    is_good = np.array(header.get("bbl", ()), float) != 0
    if len(is_good) == len(axis) and 1 < is_good.sum() < len(axis):
        mixtures, axis = mixtures[:, is_good], axis[is_good]
        notes.append(f"Left out the {(~is_good).sum()} bands that the header marks as bad.")
    mixtures, axis, sorting = put_in_order(mixtures, axis)
    units = tidy_unit(header.get("wavelength units", "")) if has_axis else ""
    units = "" if units.lower() == "unknown" else units
    data = replace(data, mixtures=mixtures, axis=axis, axis_units=units)
    return data.with_notes(*notes, *sorting, *([] if has_axis else [NO_AXIS]))


ENVI = Reader(
    "ENVI",
    ("*.hdr", "*.sli"),
    lambda source: _is_header(source) or header_beside(source.path) is not None,
    _read,
)
