"""HDF5 files in this program's own layout: `mixtures`, `axis`, `labels` and `references`."""

import math
from dataclasses import replace

import h5py
import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.hdf5_safe import read_array, read_texts
from mrsunmix.io.arrays import cube
from mrsunmix.io.arrays.decays import are_decays, transformed
from mrsunmix.io.arrays.guess import infer_orientation
from mrsunmix.io.arrays.hdf5_conventions import units_of
from mrsunmix.io.arrays.hdf5_details import (
    acquisition_of,
    positive_attribute,
    read_water,
    with_details,
)
from mrsunmix.io.inference.axes import NO_AXIS, is_monotonic, put_in_order
from mrsunmix.io.inference.orientation import Guess, guess_orientation, rows_or_columns
from mrsunmix.io.inference.vocabulary import names_axis, spectral_unit, tidy_unit
from mrsunmix.io.reader import Reading
from mrsunmix.limits import MAX_RANK
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid, References
from mrsunmix.model.progress import Monitor


def read_layout(file: h5py.File, name: str, reading: Reading, monitor: Monitor) -> Dataset:
    values = read_floats(file["mixtures"], monitor)
    if values.size < 2:
        raise UnmixError(f"The mixtures in {name} are empty. Save the file again.")
    axis, units = read_axis(file, values.shape)
    data = _arranged(file, name, values, axis, reading["orientation"], monitor)
    water = read_water(file, data, monitor)
    if axis is None and not data.image_shape and are_decays(data, ""):
        stated = [positive_attribute(file, key) for key in ("dwell_time_s", "spectrometer_mhz")]
        data = transformed(name, data, reading, monitor, *stated)
        if water is not None:
            water = transformed(name, Dataset(water), reading, monitor, *stated).mixtures
    else:
        data = replace(data, axis_units=units, acquisition=acquisition_of(file))
        if not data.image_shape:
            data = data.with_notes(NO_AXIS) if axis is None else replace(data, axis=axis)
    data = replace(
        with_details(data, file),
        water=water,
        labels=read_texts(file["labels"]) if "labels" in file else (),
        references=read_references(file, name, len(data.axis), monitor),
    )
    return _in_order(data)


def read_floats(dataset: h5py.Dataset, monitor: Monitor) -> Array:
    return read_array(dataset, monitor, cube.float_type(dataset.dtype))


def read_axis(file: h5py.File, lengths: tuple[int, ...]) -> tuple[Array | None, str]:
    """`axis` with its units, or else a vector of one of these lengths with a name like `ppm`."""
    fitting = (
        key
        for key in file
        if names_axis(key) and isinstance(item := file.get(key), h5py.Dataset)
        if item.size in lengths and item.dtype.kind in "iuf"
    )
    if (key := "axis" if "axis" in file else next(fitting, None)) is None:
        return None, ""
    units = tidy_unit(units_of(file[key])) or spectral_unit(key)
    return read_array(file[key]).astype(float).ravel(), units


def read_references(
    file: h5py.File, name: str, points: int, monitor: Monitor, folder: str = "references/"
) -> References | None:
    """Either array may be transposed, as MATLAB and R write it, or laid out as a map."""
    is_bare = isinstance(file.get("references"), h5py.Dataset)
    paths = ("references" if is_bare else f"{folder}spectra", f"{folder}concentrations")
    spectra, amounts = (
        np.atleast_2d(read_floats(file[path], monitor)) if path in file else None for path in paths
    )
    names = read_texts(file[f"{folder}names"]) if f"{folder}names" in file else ()
    if spectra is not None:
        if spectra[0].size != points == spectra[..., 0].size:
            spectra = np.moveaxis(spectra, -1, 0)
        spectra, count = spectra.reshape(len(spectra), -1), len(spectra)
    elif amounts is not None:
        count = len(names) or amounts.shape[-1]
    else:
        return None
    if amounts is not None:
        if amounts.shape[-1] != count == len(amounts):
            amounts = np.moveaxis(amounts, 0, -1)
        amounts = amounts.reshape(-1, amounts.shape[-1])
    names = names or tuple(f"Reference {number}" for number in range(1, count + 1))
    if len(names) != count:
        raise UnmixError(f"{name} has {len(names)} names for {count} references. Give one each.")
    units = read_texts(file[f"{folder}units"]) if f"{folder}units" in file else ()
    return References(names, spectra, amounts, units)


def _arranged(
    file: h5py.File,
    name: str,
    values: Array,
    axis: Array | None,
    orientation: str | None,
    monitor: Monitor,
) -> Dataset:
    three_way = _shape_attribute(file, name, "three_way_shape", (3,))
    if image := _shape_attribute(file, name, "image_shape", (2,)) or three_way[1:]:
        return _as_images(values, (image[0], image[1]), name, monitor)
    grid = _shape_attribute(file, name, "grid_shape", (1, 2, 3))
    notes: list[str] = []
    if orientation is None:
        orientation, notes = _orientation(file, name, values, axis, grid)
    if orientation in cube.IMAGE_STACKS:
        return cube.image_stack(values, orientation, name, monitor).with_notes(*notes)
    dimension = cube.dimension_of(orientation, values.shape, name)
    data = cube.spectra_along(values, dimension, name, monitor).with_notes(*notes)
    sides = tuple(length for length in grid if length > 1)
    is_other_map = data.grid and len(data.grid.shape) == len(sides) and data.grid.shape != sides
    if grid and (math.prod(grid) != len(data.mixtures) or is_other_map):
        raise _misfit(name, "grid_shape", grid, values.shape)
    shape = grid if len(grid) > 1 else data.grid.shape if data.grid else ()
    return replace(data, grid=Grid.full(shape, _affine(file))) if shape else data


def _as_images(values: Array, image: tuple[int, int], name: str, monitor: Monitor) -> Dataset:
    pixels = math.prod(image)
    if values.shape[-1] == pixels or values.shape[-2:] == image:
        return Dataset(values.reshape(-1, pixels), image_shape=image)
    if values.shape[:-1] in (image, (pixels,)):
        values = values.reshape(*image, -1)
        return cube.image_stack(values, "images-last", name, monitor)
    raise _misfit(name, "image_shape", image, values.shape)


def _orientation(
    file: h5py.File, name: str, values: Array, axis: Array | None, grid: tuple[int, ...]
) -> tuple[str, list[str]]:
    """Rows, as the layout says, unless the rest of the file or the numbers say otherwise."""
    known, shape = file.get("references/spectra"), values.shape
    is_bare = values.ndim == 2 and known is None and "labels" not in file
    if axis is not None or grid:
        points = len(axis) if axis is not None else values.size // math.prod(grid)
        if shape[-1] != points == shape[0]:
            return "columns", ["The spectra run along the first dimension."]
    elif values.ndim > 2:
        if known is not None and known.ndim > 1:
            return "images" if known.ndim == 3 or known.shape[-1] > shape[-1] else "rows", []
        if shape[0] <= MAX_RANK or shape[0] > 2 * max(shape[1:]):
            return infer_orientation(values, name)
    elif is_bare and guess_orientation(values) == Guess("columns", True):
        raise rows_or_columns(name, shape, "columns")
    return "rows", []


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
