"""MATLAB files: versions 4 and 5 through SciPy, version 7.3 as the HDF5 that it is."""

import io
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import h5py
import numpy as np

from mrsunmix.io.access.hdf5_safe import as_text, datasets_in, open_hdf5, read_array
from mrsunmix.io.access.source import Source
from mrsunmix.io.arrays.hdf5 import is_hdf5
from mrsunmix.io.arrays.hdf5_layout import read_floats
from mrsunmix.io.arrays.matlab_check import checked_variables, is_version_4, version_4_variables
from mrsunmix.io.arrays.stored import Scale, Variable
from mrsunmix.io.arrays.variables import read_variables
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid
from mrsunmix.model.progress import Monitor

_MOST_ENTRIES = 1000
_MOST_LABELS = 100_000


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    if is_hdf5(source):
        with open_hdf5(source.plain_path) as file:
            return _dataset(source.name, list(_from_hdf5(file)), reading, monitor)
    from scipy.io import loadmat

    split = checked_variables if source.head.startswith(b"MATLAB") else version_4_variables
    variables = [
        variable
        for content in split(source.content(monitor), source.name, monitor)
        for name, value in loadmat(io.BytesIO(content)).items()
        if not name.startswith("__")
        for variable in _flattened(name, value)
    ]
    return _dataset(source.name, variables, reading, monitor)


def _dataset(name: str, variables: list[Variable], reading: Reading, monitor: Monitor) -> Dataset:
    """Hyperspectral scenes are often bands x pixels, with the image size in nRow and nCol."""
    scalars = {v.name.lower(): v for v in variables if v.shape == (1, 1) and not v.is_text}
    if {"nrow", "ncol"} <= scalars.keys():
        height, width = (int(scalars[side].read(monitor).item()) for side in ("nrow", "ncol"))
        variables = [_as_scene(variable, height, width) for variable in variables]
    return read_variables(name, variables, reading, monitor)


def _as_scene(variable: Variable, height: int, width: int) -> Variable:
    if len(variable.lengths) != 2 or variable.lengths.count(height * width) != 1:
        return variable
    cells = np.arange(height * width).reshape(height, width).ravel(order="F")
    orientation = "rows" if variable.lengths[0] == height * width else "columns"
    return replace(variable, orientation=orientation, grid=Grid((height, width), cells))


def _flattened(name: str, value: Any) -> Iterator[Variable]:
    """Structs and cell arrays give a variable for each field and entry."""
    if hasattr(value, "toarray"):
        yield Variable(name, value.shape, partial(_dense, value, name))
    elif not isinstance(value, np.ndarray) or value.size == 0:
        return
    elif value.dtype.names:
        for path, entry in _entries(name, value):
            fields = {field: entry[field] for field in value.dtype.names}
            if {"data", "axisscale"} <= fields.keys():
                yield _data_set_object(path, fields)
            else:
                for field, inner in fields.items():
                    yield from _flattened(f"{path}/{field}", inner)
    elif value.dtype.kind in "biufcU":
        yield Variable(name, value.shape, lambda _: value, is_text=value.dtype.kind == "U")
    elif all(getattr(entry, "dtype", np.dtype(float)).kind == "U" for entry in value.flat):
        texts = np.array(["".join(entry.flat) for entry in value.flat])
        yield Variable(name, texts.shape, lambda _: texts, is_text=True)
    else:
        for path, entry in _entries(name, value):
            yield from _flattened(path, entry)


def _entries(name: str, value: Array) -> Iterator[tuple[str, Any]]:
    for number, entry in enumerate(value.ravel(order="F")[:_MOST_ENTRIES], 1):
        yield (name if value.size == 1 else f"{name}({number})"), entry


def _dense(sparse: Any, name: str, _: Monitor) -> Array:
    check_size(sparse.shape, name)
    sparse = sparse.tocsc()
    sparse.check_format(full_check=True)
    return np.asarray(sparse.toarray())


def _data_set_object(name: str, fields: Mapping[str, Array]) -> Variable:
    """The DataSet struct of Eigenvector, which WITec writes: spectra in rows, with their axis."""
    values = fields["data"]
    scales = {
        at: Scale("", np.ravel(row[0]).astype(float), "".join(np.ravel(row[1])))
        for at, row in enumerate(
            fields["axisscale"].reshape(len(fields["axisscale"]), -1, order="F")
        )
    }
    # The first size changes fastest from one row to the next.
    shape = tuple(int(length) for length in np.ravel(fields.get("imagesize", ()))[::-1])
    is_map = len(shape) > 1 and min(shape) > 1 and np.prod(shape) == len(values)
    return Variable(
        name,
        values.shape,
        lambda _: values,
        scales=lambda: scales,
        orientation="rows",
        is_signal=True,
        grid=Grid.full(shape) if is_map else None,
    )


def _from_hdf5(file: h5py.File) -> Iterator[Variable]:
    for name, dataset in datasets_in(file).items():
        if not name.startswith("#") and "MATLAB_sparse" not in dataset.parent.attrs:
            yield from _stored(name, dataset)


def _stored(name: str, dataset: h5py.Dataset, is_entry: bool = False) -> Iterator[Variable]:
    """Version 7.3 reverses every array's dimensions, and keeps a cell's entries elsewhere."""
    if not dataset.shape or "MATLAB_empty" in dataset.attrs:
        return
    if _class_of(dataset) == "char" and dataset.ndim == 2:
        yield Variable(name, dataset.shape[1:], lambda _: np.array(_lines(dataset)), is_text=True)
    elif h5py.check_ref_dtype(dataset.dtype) and not is_entry and dataset.size <= _MOST_LABELS:
        entries = [dataset.file[reference] for reference in np.ravel(dataset[()])]
        if all(_class_of(entry) == "char" for entry in entries):
            yield Variable(name, (len(entries),), partial(_texts, entries), is_text=True)
            return
        for number, entry in enumerate(entries[:_MOST_ENTRIES], 1):
            if isinstance(entry, h5py.Dataset):
                yield from _stored(f"{name}({number})" if entries[1:] else name, entry, True)
    elif "MATLAB_object_decode" in dataset.attrs or _class_of(dataset) == "string":
        return
    elif dataset.dtype.kind in "biuf" or dataset.dtype.names == ("real", "imag"):
        yield Variable(name, dataset.shape[::-1], partial(_transposed, dataset))


def _class_of(item: h5py.HLObject) -> str:
    return as_text(item.attrs.get("MATLAB_class", ""))


def _lines(letters: h5py.Dataset) -> list[str]:
    if "MATLAB_empty" in letters.attrs:
        return []
    rows = read_array(letters).T.astype("<u2")
    return [row.tobytes().decode("utf-16-le", "replace") for row in rows]


def _texts(entries: list[h5py.Dataset], _: Monitor) -> Array:
    return np.array(["".join(_lines(entry)) for entry in entries])


def _transposed(dataset: h5py.Dataset, monitor: Monitor) -> Array:
    if dataset.dtype.names is None:
        return read_floats(dataset, monitor).T
    check_size(dataset.shape, as_text(dataset.name), 3 * dataset.dtype.itemsize)
    parts = dataset[()]
    return (parts["real"] + 1j * parts["imag"]).T


def _sniff(source: Source) -> bool:
    is_signed = source.head.startswith(b"MATLAB") and b"MAT-file" in source.head[:32]
    return is_signed or is_version_4(source.head)


MATLAB = Reader("MATLAB", ("*.mat",), _sniff, _read)
