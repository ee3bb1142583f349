"""From the stage position of each spectrum to its cell in a map."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid

_LEAST_FILL = 0.02
_MOST_OF = 0.9
_SAMPLE = 1000


def grid_from_positions(coordinates: Sequence[Array]) -> tuple[Grid | None, list[str]]:
    """The map that the coordinates describe, one for each dimension, and what to say about it."""
    if not all(np.isfinite(values).all() for values in coordinates):
        return None, ["Some positions are missing, so the spectra are not shown as a map."]
    varying = [values for values in coordinates if np.ptp(values) > 0]
    if len(varying) < 2:
        return None, []
    grid = _place(varying, _on_even_steps, _LEAST_FILL) or _place(varying, _by_rank, _MOST_OF)
    if grid is None and len(varying) == 2 and (raster := _in_file_order(varying)):
        return raster
    grid = grid or _place(varying, _by_rank, 0.25)
    if grid is None:
        return None, ["The positions repeat or lie on no grid, so they are not shown as a map."]
    empty = math.prod(grid.shape) - len(grid.cells)
    size = " x ".join(map(str, grid.shape))
    gaps = f", of which {empty} have no spectrum" if empty else ""
    return grid, [f"The positions form a map of {size} cells{gaps}."]


def with_positions(data: Dataset, coordinates: Sequence[Array]) -> Dataset:
    """The data as a map, given in the order down, across, through."""
    if not coordinates:
        return data
    grid, notes = grid_from_positions(coordinates)
    return replace(data, grid=grid).with_notes(*notes)


def look_like_positions(first: Array, second: Array) -> bool:
    """Whether two unnamed columns step through a map: each repeats, but no pair does."""
    if len(first) < 4 or not np.isfinite([first, second]).all():
        return False
    if len(first) > _SAMPLE and len(np.unique(first[:_SAMPLE] + 1j * second[:_SAMPLE])) < _SAMPLE:
        return False
    distinct = [len(np.unique(values)) for values in (first, second)]
    if min(distinct) < 2 or max(distinct) > len(first) / 2 or math.prod(distinct) > 4 * len(first):
        return False
    return len(np.unique(first + 1j * second)) == len(first)


def _place(
    coordinates: Sequence[Array], index: Callable[[Array], Array | None], fill: float
) -> Grid | None:
    indices = [found for values in coordinates if (found := index(values)) is not None]
    if len(indices) < len(coordinates):
        return None
    shape = tuple(int(found.max()) + 1 for found in indices)
    if len(indices[0]) < fill * math.prod(shape):
        return None
    cells = np.ravel_multi_index(indices, shape)
    return Grid(shape, cells) if len(np.unique(cells)) == len(cells) else None


def _by_rank(values: Array) -> Array:
    return np.unique(values, return_inverse=True)[1]


def _on_even_steps(values: Array) -> Array | None:
    """Indices on equal steps, allowing whole missing lines and a stage that jitters."""
    distinct, rank = np.unique(values, return_inverse=True)
    gaps = np.diff(distinct)
    ordered = np.sort(gaps)
    # Jitter makes many gaps, but they add up to little of the range.
    typical = ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)]
    for step in (ordered[0], typical):
        strides = np.rint(gaps / step)
        if strides.sum() > len(values) / _LEAST_FILL:
            continue
        index = np.concatenate([[0], np.cumsum(strides)])
        off = distinct - distinct[0] - index * np.ptp(distinct) / index[-1]
        sparse_by_chance = step < typical / 3 and len(distinct) < index[-1] / 3
        if np.abs(off).max() < 0.25 * step and not sparse_by_chance:
            return index.astype(int)[rank]
    return None


def _in_file_order(coordinates: Sequence[Array]) -> tuple[Grid, list[str]] | None:
    """A scan in lines of equal length in which a few positions were recorded wrongly."""
    for slow, values in enumerate(coordinates):
        ends = np.flatnonzero(np.diff(values, append=np.inf))
        lengths = np.diff(ends, prepend=-1)
        width = int(lengths[0])
        regular = int(np.cumprod(lengths == width).sum()) * width
        fast = coordinates[1 - slow][:regular].reshape(-1, width)
        if width > 1 and regular >= _MOST_OF * len(values) and (fast == fast[0]).all():
            line, place = np.divmod(np.arange(len(values)), width)
            indices = (line, place) if slow == 0 else (place, line)
            shape = tuple(int(index.max()) + 1 for index in indices)
            note = (
                f"The last {len(values) - regular} positions lie off the grid of the others, so "
                f"the map of {shape[0]} x {shape[1]} cells follows the order of the file."
            )
            return Grid(shape, np.ravel_multi_index(indices, shape)), [note]
    return None
