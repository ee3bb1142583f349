"""What HyperSpy, NeXus and HDF5's own dimension scales say about a data set."""

import re
from dataclasses import replace

import h5py
import numpy as np

from mrsunmix.io.access.hdf5_safe import as_text, read_array
from mrsunmix.io.arrays.stored import Scale, Variable
from mrsunmix.limits import check_size


def with_conventions(variable: Variable, dataset: h5py.Dataset) -> Variable:
    group = dataset.parent
    if variable.leaf == "data" and isinstance(group.get("axis-0"), h5py.Group):
        return _hyperspy(variable, group)
    if _is_nexus_signal(variable, dataset):
        kind = as_text(dataset.attrs.get("interpretation", group.attrs.get("interpretation", "")))
        orientation = {"spectrum": "rows", "image": "images"}.get(kind)
        return replace(
            variable, is_signal=True, orientation=orientation, scales=lambda: _nexus_scales(dataset)
        )
    return replace(variable, scales=lambda: _dimension_scales(dataset))


def units_of(item: h5py.HLObject) -> str:
    units = as_text(item.attrs.get("units", item.attrs.get("unit", "")))
    return "" if units in ("_None_", "<undefined>") else units


def _hyperspy(variable: Variable, group: h5py.Group) -> Variable:
    axes = {at: group[f"axis-{at}"] for at in range(len(variable.shape))}
    kept = [at for at, length in enumerate(variable.shape) if length != 1]
    signal = [place for place, at in enumerate(kept) if not axes[at].attrs.get("navigate", True)]
    last = len(kept) - 1
    orientations: dict[tuple[int, ...], str] = {
        (last - 1,): "middle",
        (0,): "columns",
        (last,): "rows",
    }

    def scales() -> dict[int, Scale]:
        return {at: _hyperspy_scale(axis, variable.shape[at]) for at, axis in axes.items()}

    orientation = "images" if signal == [last - 1, last] else orientations.get(tuple(signal))
    return replace(variable, is_signal=True, orientation=orientation, scales=scales)


def _hyperspy_scale(axis: h5py.Group, length: int) -> Scale:
    check_size((length,), "An axis")
    if "axis" in axis:
        values = read_array(axis["axis"])
    elif "axis" in axis.attrs:
        values = np.asarray(axis.attrs["axis"], dtype=float)
    elif "scale" in axis.attrs:
        values = axis.attrs.get("offset", 0.0) + axis.attrs["scale"] * np.arange(length)
    else:
        values = np.empty(0)  # an axis given by a formula, which is not evaluated
    name = as_text(axis.attrs.get("name", ""))
    return Scale("" if name == "_None_" else name, values, units_of(axis))


def _is_nexus_signal(variable: Variable, dataset: h5py.Dataset) -> bool:
    group = dataset.parent
    if as_text(group.attrs.get("NX_class", "")) != "NXdata":
        return False
    if "signal" in group.attrs:
        return as_text(group.attrs["signal"]) == variable.leaf
    return as_text(dataset.attrs.get("signal", "")) == "1"


def _nexus_scales(dataset: h5py.Dataset) -> dict[int, Scale]:
    group = dataset.parent
    listed = np.ravel(group.attrs.get("axes", dataset.attrs.get("axes", ())))
    names = [name.strip() for entry in listed for name in re.split("[:,]", as_text(entry))]
    scales = {}
    for place, name in enumerate(names):
        axis = group.get(name) if name not in ("", ".") else None
        at = int(np.ravel(group.attrs.get(f"{name}_indices", place))[0])
        if isinstance(axis, h5py.Dataset) and axis.ndim == 1 and 0 <= at < dataset.ndim:
            scales[at] = _scale(name, axis, dataset.shape[at])
    return scales


def _dimension_scales(dataset: h5py.Dataset) -> dict[int, Scale]:
    if "DIMENSION_LIST" not in dataset.attrs:
        return {}
    attached = {at: dimension[0] for at, dimension in enumerate(dataset.dims) if len(dimension)}
    return {
        at: _scale(axis.name.rpartition("/")[2], axis, dataset.shape[at])
        for at, axis in attached.items()
    }


def _scale(name: str, axis: h5py.Dataset, length: int) -> Scale:
    values = (
        read_array(axis).astype(float)
        if axis.dtype.kind in "iuf" and axis.ndim == 1
        else np.empty(0)
    )
    are_bin_edges = len(values) == length + 1
    return Scale(name, (values[1:] + values[:-1]) / 2 if are_bin_edges else values, units_of(axis))
