"""An array of any dimensions as a matrix of spectra or of images."""

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.blocks import BLOCK_VALUES

IMAGE_STACKS = ("images", "images-last")


def float_type(dtype: np.dtype) -> np.dtype:
    """The smallest floating type that holds every value exactly."""
    if dtype.kind == "c":
        return np.dtype(np.complex64 if dtype.itemsize <= 8 else np.complex128)
    is_small = dtype.itemsize <= (4 if dtype.kind == "f" else 2)
    return np.dtype(np.float32 if is_small else np.float64)


def as_rows(values: Array, dimension: int, name: str, monitor: Monitor) -> Array:
    """A contiguous floating matrix with `dimension` along its rows, copied only if need be."""
    moved, dtype = np.moveaxis(values, dimension, -1), float_type(values.dtype)
    if moved.flags.c_contiguous and moved.dtype == dtype and not isinstance(values, np.memmap):
        return moved.reshape(-1, moved.shape[-1])
    check_size(moved.shape, name, dtype.itemsize)
    copy = np.empty(moved.shape, dtype)
    step = max(1, BLOCK_VALUES * len(moved) // moved.size)
    for first in range(0, len(moved), step):
        copy[first : first + step] = moved[first : first + step]
        if step < len(moved):
            monitor.fraction(first / len(moved))
    return copy.reshape(-1, copy.shape[-1])


def spectra_along(values: Array, dimension: int, name: str, monitor: Monitor) -> Dataset:
    """The other dimensions form a map if there are two or three of them."""
    rest = [length for at, length in enumerate(values.shape) if at != dimension and length > 1]
    grid = Grid.full(tuple(rest)) if len(rest) in (2, 3) else None
    notes = [f"The {sizes(rest)} spectra were put in one list."] if len(rest) > 3 else []
    return Dataset(as_rows(values, dimension, name, monitor), grid=grid, notes=tuple(notes))


def image_stack(values: Array, orientation: str, name: str, monitor: Monitor) -> Dataset:
    if values.ndim < 2:
        raise UnmixError(f"{name} has one dimension, so it holds no image. Choose rows instead.")
    if orientation == "images-last" and values.ndim > 2:
        values = np.moveaxis(values, -1, 0)
    height, width = values.shape[-2:]
    mixtures = as_rows(values, -1, name, monitor).reshape(-1, height * width)
    return Dataset(mixtures, image_shape=(height, width))


def dimension_of(orientation: str, shape: tuple[int, ...], name: str) -> int:
    if orientation == "middle" and len(shape) < 3:
        raise UnmixError(f"{name} has no middle dimension. Give the orientation rows or columns.")
    return {"rows": len(shape) - 1, "columns": 0, "middle": len(shape) - 2}[orientation]


def sizes(shape: tuple[int, ...] | list[int]) -> str:
    return " x ".join(map(str, shape))
