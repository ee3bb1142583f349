"""Which dimension of an array holds the spectra, and the matrix that follows from it."""

import math

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.orientation import ask_orientation, guess_orientation, rows_or_columns
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid
from mrsunmix.model.progress import Monitor

IMAGE_STACKS = ("images", "images-last")

_BLOCK_VALUES = 2**19
_MOST_IMAGES = 32
_SHORTEST_SPECTRUM = 16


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
    step = max(1, _BLOCK_VALUES * len(moved) // moved.size)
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


def infer_orientation(values: Array, name: str) -> tuple[str, list[str]]:
    """From shape and smoothness alone, with a note that says so. Asks if they do not tell."""
    if values.ndim == 1:
        return "rows", []
    if values.ndim == 2:
        # Rows are the custom, so only evidence against them is worth a question.
        orientation, sure = guess_orientation(values, tie="rows")
        if orientation != "rows" and not sure:
            raise rows_or_columns(name, values.shape, orientation)
    else:
        orientation, sure = _guess_by_shape(values.shape)
        if not sure:
            raise ask_orientation(name, _readings(values.shape), orientation)
    reading = _readings(values.shape)[orientation]
    return orientation, [
        f"Nothing says which way the {sizes(values.shape)} array lies. Taken as: "
        f"{reading[0].lower()}{reading[1:]}. If that is wrong, set the orientation."
    ]


def sizes(shape: tuple[int, ...] | list[int]) -> str:
    return " x ".join(map(str, shape))


def _guess_by_shape(shape: tuple[int, ...]) -> tuple[str, bool]:
    first, last = shape[0], shape[-1]
    is_square_map = first == shape[1] != last and last > _MOST_IMAGES
    if last >= _SHORTEST_SPECTRUM and (last >= 3 * max(shape[:-1]) or is_square_map):
        return "rows", True
    if first >= max(_SHORTEST_SPECTRUM, 4 * max(shape[1:])):
        return "columns", True
    if len(shape) == 3 and first <= 2 * _MOST_IMAGES and 2 * first <= min(shape[1:]):
        is_sure = 4 * first <= min(shape[1:]) and max(shape[1:]) < 2 * min(shape[1:])
        return "images", is_sure and first <= _MOST_IMAGES
    if len(shape) == 3 and last < _SHORTEST_SPECTRUM and 4 * last <= min(shape[:2]):
        return "images-last", False
    return ("columns" if shape[-2] == last != first else "rows"), False


def _readings(shape: tuple[int, ...]) -> dict[str, str]:
    def spectra(word: str, at: int) -> str:
        return f"{math.prod(shape) // shape[at]} spectra of {shape[at]} points, along the {word}"

    if len(shape) == 2:
        return {"rows": spectra("rows", 1), "columns": spectra("columns", 0)}
    return {
        "rows": spectra("last dimension", -1),
        "columns": spectra("first dimension", 0),
        "middle": spectra("middle dimension", -2),
        "images": f"{math.prod(shape[:-2])} images of {sizes(shape[-2:])} pixels",
        "images-last": f"{math.prod(shape) // math.prod(shape[-3:-1])} images of "
        f"{sizes(shape[-3:-1])} pixels",
    }
