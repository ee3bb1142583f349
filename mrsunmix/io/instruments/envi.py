"""ENVI images and spectral libraries: a text header beside a file of raw values."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.arrays.cube import spectra_along
from mrsunmix.io.inference.axes import NO_AXIS, put_in_order
from mrsunmix.io.inference.vocabulary import spectral_unit
from mrsunmix.io.instruments.measured import named_by
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_DATA_SUFFIXES = ("", ".img", ".dat", ".raw", ".bin", ".sli", ".bsq", ".bil", ".bip", ".hyspex")
_RARER_SUFFIXES = (".envi", ".cube", ".rfl", ".refl", ".float", ".lib", ".spe", ".pix", ".int")
_TYPES = {
    1: "u1", 2: "i2", 3: "i4", 4: "f4", 5: "f8", 6: "c8", 9: "c16", 12: "u2", 13: "u4", 14: "i8",
    15: "u8",
}  # fmt: skip
_FIELD = re.compile(r"^[ \t]*(\w[^=\n]{0,60})=[ \t]*(\s*\{[^{}]*\}|\[[^\[\]]*\]|.*)", re.M)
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
    return source.head_text.lstrip().startswith("ENVI") and "=" in source.head_text


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    header_path = header_beside(source.path) or source.path
    header = _fields(Source(header_path).text(monitor))
    if missing := [key for key in ("samples", "lines", "bands", "data type") if key not in header]:
        raise UnmixError(f"{header_path.name} does not state its {missing[0]}. Add that line.")
    order = _DIMENSIONS[header.get("interleave", "bsq").lower()]
    byte_order = ">" if int(header.get("byte order", 0)) else "<"
    dtype = np.dtype(byte_order + _TYPES[int(header["data type"])])
    shape = tuple(int(header[dimension]) for dimension in order)
    data_path = _data_beside(header_path) if header_path == source.path else source.path
    raw = _mapped(data_path, shape, dtype, int(header.get("header offset", 0)))
    is_library = "library" in header.get("file type", "").lower()
    data = spectra_along(
        raw, order.index("samples" if is_library else "bands"), source.name, monitor
    )
    names = [name.strip() for name in header.get("spectra names", "").split(",")]
    if is_library and len(names) == len(data.mixtures) and all(names):
        data = replace(data, labels=tuple(names))
    return _on_wavelengths(_calibrated(data, header), header)


def _fields(text: str) -> dict[str, str]:
    """Keys in lower case, and values without their brackets."""
    found = _FIELD.findall(re.sub(r"(?m)^[ \t]*;.*", "", text))
    fields = {" ".join(key.lower().split()): value.strip(" \t\n{}[]") for key, value in found}
    return {key: value for key, value in fields.items() if value}


def _numbers(header: dict[str, str], *keys: str) -> Array:
    listed = next((header[key] for key in keys if key in header), "")
    return np.array(listed.replace(",", " ").split(), float)


def _data_beside(header: Path) -> Path:
    for suffix in (*_DATA_SUFFIXES, *map(str.upper, _DATA_SUFFIXES)):
        path = header.with_name(header.stem + suffix)
        if path.is_file() and path != header:
            return path
    others = [path for path in header.parent.iterdir() if path.stem == header.stem]
    others = [path for path in others if path.suffix.lower() in _RARER_SUFFIXES]
    if len(others) == 1:
        return others[0]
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


def _calibrated(data: Dataset, header: dict[str, str]) -> Dataset:
    if not any(re.search("ignore value|(gain|offset) values|scale factor", key) for key in header):
        return data
    check_size(data.mixtures.shape, "The calibrated image", data.mixtures.itemsize + 1)
    values, notes = data.mixtures.copy(), []
    for ignored in _numbers(header, "data ignore value")[:1].astype(values.dtype):
        is_void = values == ignored
        if count := int(is_void.any(axis=1).sum()):
            values[is_void] = np.nan
            notes.append(f"The header's no-data value, in {count} spectra, was read as missing.")
    is_reflectance = "data reflectance gain values" in header and "data gain values" not in header
    prefix = "data reflectance" if is_reflectance else "data"
    gains, offsets = (_numbers(header, f"{prefix} {part} values") for part in ("gain", "offset"))
    if len(gains) in (1, values.shape[1]) and (gains != 1).any() and gains.any():
        values *= gains
        notes.append("Applied the header's gains.")
    if len(offsets) in (1, values.shape[1]) and offsets.any():
        values += offsets
        notes.append("Applied the header's offsets.")
    for factor in _numbers(header, "reflectance scale factor")[:1]:
        is_reflectance = True
        if factor > 0 and factor != 1:
            values /= factor
            notes.append(f"Divided by the header's reflectance scale factor, {factor:g}.")
    data = replace(data, mixtures=values, signal="reflectance" * is_reflectance)
    return data.with_notes(*notes)


def _wavelengths(header: dict[str, str], count: int) -> tuple[Array, str]:
    """GDAL keeps them only in the names of the bands, as "400.5 Nanometers"."""
    axis = _numbers(header, "wavelength", "wavelengths", "wavenumber", "wavenumbers")
    units = header.get("wavelength units", header.get("wavelengths units", ""))
    named = re.findall(r"(\d+\.?\d*) ?([A-Za-zµ]+)", header.get("band names", ""))
    if not len(axis) and len(named) == count and all(spectral_unit(unit) for _, unit in named):
        return np.array([value for value, _ in named], float), named[0][1]
    return axis, "" if units.lower() in ("unknown", "<unspecified>") else units


def _on_wavelengths(data: Dataset, header: dict[str, str]) -> Dataset:
    mixtures, notes = data.mixtures, []
    axis, units = _wavelengths(header, len(data.axis))
    if not (has_axis := bool(axis.any())):
        axis, units = data.axis, ""
    if len(axis) != mixtures.shape[1]:
        raise UnmixError(
            f"The header lists {len(axis)} wavelengths for {mixtures.shape[1]} bands. Correct it."
        )
    is_good = _numbers(header, "bbl") != 0
    if len(is_good) == len(axis) and 1 < is_good.sum() < len(axis):
        mixtures, axis = mixtures[:, is_good], axis[is_good]
        notes.append(f"Left out the {(~is_good).sum()} bands that the header marks as bad.")
    mixtures, axis, sorting = put_in_order(mixtures, axis)
    name, units = named_by(units)
    data = replace(data, mixtures=mixtures, axis=axis, axis_units=units, axis_name=name)
    return data.with_notes(*notes, *sorting, *([] if has_axis else [NO_AXIS]))


ENVI = Reader(
    "ENVI",
    ("*.hdr", "*.sli"),
    lambda source: _is_header(source) or header_beside(source.path) is not None,
    _read,
)
