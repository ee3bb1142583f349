"""Which way a bare array lies, going by its shape and smoothness."""

import math

import numpy as np

from mrsunmix.io.arrays.cube import sizes
from mrsunmix.io.inference.orientation import (
    ROUGH,
    SHORTEST_SPECTRUM,
    SMOOTH,
    ask_orientation,
    guess_orientation,
    roughness,
    rows_or_columns,
)
from mrsunmix.model.arrays import Array

_MOST_IMAGES = 32


def infer_orientation(values: Array, name: str, is_chosen: bool = False) -> tuple[str, list[str]]:
    """From shape and smoothness alone, with a note that says so. Asks if they do not tell.

    A matrix that `is_chosen` by name has been through one question, with its preview, already.
    """
    if values.ndim == 1:
        return "rows", []
    if values.ndim == 2:
        # Rows are the custom, so only evidence against them is worth a question.
        orientation, sure = guess_orientation(values)
        if not sure and (orientation != "rows" or (_is_smooth_down(values) and not is_chosen)):
            raise rows_or_columns(name, values.shape, orientation)
    else:
        orientation, sure = _guess_by_shape(values.shape)
        if values.ndim == 3:
            orientation, sure = _checked_by_smoothness(values, orientation, sure)
        if not sure:
            raise ask_orientation(name, _readings(values.shape), orientation)
    reading = _readings(values.shape)[orientation]
    return orientation, [
        f"Nothing says which way the {sizes(values.shape)} array lies. Taken as: "
        f"{reading[0].lower()}{reading[1:]}. If that is wrong, set the orientation."
    ]


def _is_smooth_down(matrix: Array) -> bool:
    return len(matrix) >= SHORTEST_SPECTRUM and roughness(matrix.T) < SMOOTH


def _checked_by_smoothness(values: Array, orientation: str, sure: bool) -> tuple[str, bool]:
    """An image is smooth both ways and unlike the next; a map's two sides are alike."""
    count, height, width = values.shape
    first, middle, last = (_roughness_along(values, dimension) for dimension in range(3))
    is_stack = count <= 2 * _MOST_IMAGES and count <= min(height, width)
    is_stack &= max(height, width) < 8 * min(height, width)
    if (
        is_stack
        and (first > ROUGH or 4 * count <= min(height, width))
        and max(middle, last) < ROUGH / 2
    ):
        return "images", orientation == "images" or not sure
    if orientation == "rows" and min(first, middle) > ROUGH and last < ROUGH / 2:
        return "rows", True
    return orientation, sure


def _roughness_along(values: Array, dimension: int) -> float:
    moved = np.moveaxis(values, dimension, -1)
    lines = moved[:: max(1, len(moved) // 8), :: max(1, moved.shape[1] // 8)]
    return roughness(lines.reshape(-1, lines.shape[-1])) if lines.shape[-1] > 1 else 1.0


def _guess_by_shape(shape: tuple[int, ...]) -> tuple[str, bool]:
    first, last = shape[0], shape[-1]
    is_square_map = first == shape[1] != last and last > _MOST_IMAGES
    if last >= SHORTEST_SPECTRUM and (last >= 3 * max(shape[:-1]) or is_square_map):
        return "rows", True
    if first >= max(SHORTEST_SPECTRUM, 4 * max(shape[1:])):
        return "columns", True
    if len(shape) == 3 and first <= 2 * _MOST_IMAGES and 2 * first <= min(shape[1:]):
        is_sure = 4 * first <= min(shape[1:]) and max(shape[1:]) < 2 * min(shape[1:])
        return "images", is_sure and first <= _MOST_IMAGES
    if len(shape) == 3 and last < SHORTEST_SPECTRUM and 4 * last <= min(shape[:2]):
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
