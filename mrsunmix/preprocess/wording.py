"""Counting and locating mixtures and points, for notes and refusals."""

from collections.abc import Sequence

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def in_words(names: Sequence[str]) -> str:
    """As in "NAA, Creatine and Choline"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def mixture_noun(data: Dataset) -> str:
    """What one mixture is called: a flat map has pixels, unless it is an MR scan."""
    if data.grid is None:
        return "mixture"
    return "pixel" if len(data.grid.shape) < 3 and data.acquisition is None else "voxel"


def name_mixtures(data: Dataset, rows: Array) -> str:
    """The first few of these mixtures, by label or by position on the grid, from 0 as on a map."""
    if data.grid is None:
        return _first_few([data.labels[row] for row in rows[:6]], len(rows))
    places = np.transpose(np.unravel_index(data.grid.cells[rows[:6]], data.grid.shape))
    return _first_few([f"({', '.join(map(str, place))})" for place in places], len(rows))


def name_points(data: Dataset, points: Array) -> str:
    if data.image_shape is not None:
        places = np.transpose(np.unravel_index(points[:6], data.image_shape)) + 1
        return _first_few([f"({row}, {column})" for row, column in places], len(points))
    names = [f"{data.axis[point]:.6g} {data.axis_units}".strip() for point in points[:6]]
    return _first_few(names, len(points))


def _first_few(names: list[str], total: int) -> str:
    return ", ".join(names) + (f" and {total - len(names):,} more" if total > len(names) else "")
