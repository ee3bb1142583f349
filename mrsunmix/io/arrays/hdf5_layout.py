"""HDF5 files in this program's own layout: `mixtures`, `axis`, `labels` and `references`."""

import math
from dataclasses import replace

import h5py
import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.arrays import cube
from mrsunmix.io.axes import NO_AXIS, is_monotonic, put_in_order
from mrsunmix.io.hdf5_safe import as_text, read_array, read_texts
from mrsunmix.io.mrs.spectra import CENTRE_PPM
from mrsunmix.io.reader import Reading
from mrsunmix.io.vocabulary import tidy_unit
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid, References
from mrsunmix.model.progress import Monitor


def read_layout(file: h5py.File, name: str, reading: Reading, monitor: Monitor) -> Dataset:
    values = read_floats(file["mixtures"], monitor)
    if values.size < 2:
        raise UnmixError(f"The mixtures in {name} are empty. Save the file again.")
    axis = read_array(file["axis"]).astype(float).ravel() if "axis" in file else None
    data = _arranged(file, name, values, axis, reading["orientation"], monitor)
    is_timed = "time_s" in file
    data = replace(
        data,
        axis=data.axis if axis is None or data.image_shape else axis,
        axis_units=axis_units(file),
        labels=read_texts(file["labels"]) if "labels" in file else (),
        references=read_references(file, name, monitor),
        times=read_array(file["time_s"]).astype(float).ravel() if is_timed else None,
        time_units="s" if is_timed else "",
        acquisition=acquisition_of(file),
    )
    return data.with_notes(NO_AXIS) if axis is None and not data.image_shape else _in_order(data)


def read_floats(dataset: h5py.Dataset, monitor: Monitor) -> Array:
    return read_array(dataset, monitor, cube.float_type(dataset.dtype))


def axis_units(file: h5py.File) -> str:
    return tidy_unit(as_text(file["axis"].attrs.get("units", ""))) if "axis" in file else ""


def read_references(file: h5py.File, name: str, monitor: Monitor) -> References | None:
    spectra, amounts = (
        np.atleast_2d(read_floats(file[path], monitor)) if path in file else None
        for path in ("references/spectra", "references/concentrations")
    )
    if spectra is not None:
        spectra, count = spectra.reshape(len(spectra), -1), len(spectra)
    elif amounts is not None:
        count = amounts.shape[-1]
    else:
        return None
    names = tuple(f"Reference {number}" for number in range(1, count + 1))
    if "references/names" in file:
        names = read_texts(file["references/names"])
    if len(names) != count:
        raise UnmixError(f"{name} has {len(names)} names for {count} references. Give one each.")
    return References(names, spectra, amounts)


def acquisition_of(file: h5py.File) -> Acquisition | None:
    mhz = positive_attribute(file, "spectrometer_mhz")
    if mhz is None:
        return None
    nucleus = as_text(file.attrs.get("nucleus", "1H"))
    centre = np.ravel(file.attrs.get("centre_ppm", CENTRE_PPM.get(nucleus, 0.0)))[0]
    return Acquisition(mhz, positive_attribute(file, "dwell_time_s"), nucleus, float(centre))


def positive_attribute(file: h5py.File, name: str) -> float | None:
    value = np.ravel(file.attrs.get(name, ()))
    is_usable = value.size == 1 and value.dtype.kind in "iuf" and 0 < value[0] < math.inf
    return float(value[0]) if is_usable else None


def _arranged(
    file: h5py.File,
    name: str,
    values: Array,
    axis: Array | None,
    orientation: str | None,
    monitor: Monitor,
) -> Dataset:
    if image := _shape_attribute(file, name, "image_shape", (2,)):
        if math.prod(image) not in (values.shape[-1], math.prod(values.shape[-2:])):
            raise _misfit(name, "image_shape", image, values.shape)
        return Dataset(values.reshape(-1, math.prod(image)), image_shape=(image[0], image[1]))
    grid = _shape_attribute(file, name, "grid_shape", (1, 2, 3))
    notes: list[str] = []
    if orientation is None and values.ndim > 2 and axis is None and not grid:
        known = file.get("references/spectra")
        if known is not None and known.ndim > 1:
            orientation = "images" if known.ndim == 3 else "rows"
        else:
            orientation, notes = cube.infer_orientation(values, name)
    elif orientation is None and axis is not None and values.shape[-1] != len(axis) == len(values):
        orientation, notes = "columns", ["The spectra run along the first dimension, as the axis."]
    if orientation in cube.IMAGE_STACKS:
        return cube.image_stack(values, orientation, name, monitor).with_notes(*notes)
    dimension = cube.dimension_of(orientation or "rows", values.shape, name)
    data = cube.spectra_along(values, dimension, name, monitor).with_notes(*notes)
    if grid and math.prod(grid) != len(data.mixtures):
        raise _misfit(name, "grid_shape", grid, values.shape)
    shape = grid if len(grid) > 1 else data.grid.shape if data.grid else ()
    return replace(data, grid=Grid.full(shape, _affine(file))) if shape else data


def _affine(file: h5py.File) -> Array | None:
    affine = np.asarray(file.attrs.get("affine", ()), dtype=float)
    return affine if affine.shape == (4, 4) and np.isfinite(affine).all() else None


def _shape_attribute(
    file: h5py.File, name: str, attribute: str, lengths: tuple[int, ...]
) -> tuple[int, ...]:
    shape = np.ravel(file.attrs.get(attribute, np.empty(0, int)))
    is_whole = shape.dtype.kind in "iuf" and ((shape >= 1) & (shape % 1 == 0)).all()
    if shape.size and not (is_whole and shape.size in lengths):
        raise UnmixError(f"The {attribute} of {name} is not a list of sizes. Give it as [12, 16].")
    return tuple(map(int, shape))


def _misfit(name: str, what: str, stated: tuple[int, ...], shape: tuple[int, ...]) -> UnmixError:
    return UnmixError(
        f"The {what} of {name}, {cube.sizes(stated)}, does not fit its mixtures, "
        f"{cube.sizes(shape)}. Correct or remove that attribute."
    )


def _in_order(data: Dataset) -> Dataset:
    if is_monotonic(data.axis):
        return data
    mixtures, axis, notes = put_in_order(data.mixtures, data.axis)
    known = data.references
    if known is not None and known.spectra is not None:
        known = replace(known, spectra=put_in_order(known.spectra, data.axis)[0])
    return replace(data, mixtures=mixtures, axis=axis, references=known).with_notes(*notes)
