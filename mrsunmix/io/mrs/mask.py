"""Which voxels of a map to use, from a NIfTI image."""

import itertools
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.mrs.anatomy import read_volume
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.placement import Placement
from mrsunmix.model.progress import UNWATCHED, Monitor

_SAMPLES_A_SIDE = 5
_SCANNER = 1


def attach_mask(
    data: Dataset, path: str | os.PathLike[str], monitor: Monitor = UNWATCHED
) -> Dataset:
    """The data with the variable "mask": 1 where half or more of a voxel is inside, else 0."""
    name = Path(path).name
    if (grid := data.grid) is None:
        raise UnmixError(
            f"{data.name} is not a map, so a mask does not apply. Open it without one."
        )
    volume, placement = read_volume(path, monitor.at("Reading the mask"))
    # Probabilities count as they are; labels, or an image with the skull removed, where not 0.
    inside = volume.clip(0) if 0 < volume.max() <= 1 else volume != 0
    notes = []
    own = grid.placement or Placement((*grid.shape, 1, 1)[:3], (), grid.affine, _SCANNER)
    if own.affine is not None and placement.affine is not None:
        to_mask = own.to_voxels_of(placement)
        if to_mask is None:
            to_mask = np.linalg.inv(placement.affine) @ own.affine
            notes.append("The mask and the map name different spaces; they were taken as one.")
        shares = _shares(np.unravel_index(grid.cells, own.shape), inside, to_mask, monitor)
    elif inside.squeeze().shape == tuple(length for length in grid.shape if length > 1):
        shares = inside.ravel()[grid.cells]
    else:
        raise UnmixError(
            f"The mask {name} is not of the map's size, and the two do not both say where they "
            "lie in the scanner. Give a mask with one value for each voxel of the map."
        )
    kept = shares >= 0.5
    if not kept.any():
        raise UnmixError(
            f"No voxel of the map lies inside the mask {name}. Give a mask from the same session."
        )
    note = f"{len(set(grid.cells[kept]))} of {len(set(grid.cells))} voxels lie inside the mask."
    return replace(data, variables={**data.variables, "mask": kept}).with_notes(*notes, note)


def _shares(voxels: tuple[Array, ...], inside: Array, to_mask: Array, monitor: Monitor) -> Array:
    """The part of each voxel that is inside, from points spread through it."""
    centres = np.array(voxels)
    steps = (np.arange(_SAMPLES_A_SIDE) + 0.5) / _SAMPLES_A_SIDE - 0.5
    size = np.array(inside.shape)[:, None]
    total, seen = np.zeros((2, centres.shape[1]))
    for offset in itertools.product(steps, repeat=3):
        monitor.check()
        places = to_mask[:3, :3] @ (centres + np.array(offset)[:, None]) + to_mask[:3, 3:]
        index = np.rint(places).astype(int)
        within = ((index >= 0) & (index < size)).all(axis=0)
        total[within] += inside[tuple(index[:, within])]
        seen += within
    # A mask drawn on one thin slice speaks for the whole thickness of the slab.
    return total / (np.maximum(seen, 1) if 1 in inside.shape else _SAMPLES_A_SIDE**3)
