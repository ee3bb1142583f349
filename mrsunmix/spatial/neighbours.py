"""Voxels and their neighbours on a grid from which cells may be missing."""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Grid


def smoothed(grid: Grid, values: Array) -> Array:
    """`values` (I, K) under a 1-2-1 filter along each axis, which cancels Gibbs ringing.

    A voxel stands in for a neighbour that is missing.
    """
    rows = np.full(grid.shape, -1)
    rows.ravel()[grid.cells] = own = np.arange(len(grid.cells))
    rows, places = np.pad(rows, 1, constant_values=-1), np.unravel_index(grid.cells, grid.shape)
    for step in np.eye(len(grid.shape), dtype=int)[:, :, None]:
        sides = (rows[tuple(np.array(places) + 1 + sign * step)] for sign in (-1, 1))
        before, after = (np.where(side < 0, own, side) for side in sides)
        values = (values[before] + 2 * values + values[after]) / 4
    return values


def distances(grid: Grid, targets: Array) -> Array:
    """(I,) how many voxels each row lies from the nearest of the rows marked in `targets`."""
    from scipy.ndimage import distance_transform_edt

    return distance_transform_edt(~(grid.to_map(targets) > 0)).ravel()[grid.cells]
