"""Mixtures as a three-way array: matrices stacked, or runs side by side."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.limits import check_size
from mrsunmix.methods.hard_models.parafac import Cube, parafac
from mrsunmix.methods.hard_models.scatter import scatter_at, scatter_lines
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import UNWATCHED

_ROUGH_RANK, _MOST_SLICES = 5, 48


def run_layout(data: Dataset) -> Array:
    """(runs, length): the row of each mixture."""
    runs = data.run_rows
    if len(runs) < 2:
        raise UnmixError(
            "A trilinear model needs mixtures that are matrices, or several runs of equal length. "
            "Give the shape of each matrix (image_shape), or open the runs together."
        )
    lengths = {len(rows): name for name, rows in runs.items()}
    if len(lengths) > 1:
        (few, short), *_, (many, long) = sorted(lengths.items())
        raise UnmixError(
            f"A trilinear model needs runs of equal length, but {short} has {few} mixtures and "
            f"{long} has {many}. Cut them to one length, or use another method: the runs "
            "still share spectra."
        )
    return np.array(list(runs.values()))


def cube_shape(data: Dataset) -> tuple[int, ...]:
    if data.image_shape is None:
        shape = (*run_layout(data).shape, len(data.axis))
    else:
        shape = (len(data.mixtures), *data.image_shape)
    if min(shape) < 2:
        raise UnmixError(
            f"A trilinear model needs at least two values in each direction, and the data is "
            f"{' × '.join(map(str, shape))}. Open more samples together."
        )
    return shape


def cube_of(data: Dataset, options: Mapping[str, Any]) -> tuple[Cube, Array, Array]:
    """Also the points (N,) left out as scatter, and those that the user had set to zero."""
    shape, values = cube_shape(data), data.mixtures
    check_size(shape, "The working copies of a trilinear fit", 40)
    left_out = blank = np.zeros(len(data.axis), dtype=bool)
    if data.image_shape is None:
        return Cube(values[run_layout(data)]), left_out, blank
    blank = (values == 0).all(axis=0)
    if options["scatter"] and (options["emission"] or options["excitation"]):
        ranges = options["emission"], options["excitation"]
        left_out = scatter_at(shape[1:], *ranges, options["scatter_width"]).ravel() & ~blank
    elif options["scatter"]:
        left_out = _found_scatter(np.where(blank, np.nan, values).reshape(shape)).ravel()
    if (left_out | blank).all():
        raise UnmixError(
            "The scatter lines cover every point. Check the wavelengths and the width."
        )
    return Cube(np.where(left_out | blank, np.nan, values).reshape(shape)), left_out, blank


def thinned(cube: Cube) -> Cube:
    """The strongest slice of each stretch, so that counting components takes seconds at most."""
    kept = []
    for mode in range(3):
        energy = np.einsum(cube.values, [0, 1, 2], cube.values, [0, 1, 2], [mode])
        stretches = np.array_split(np.arange(len(energy)), min(len(energy), _MOST_SLICES))
        kept.append([each[energy[each].argmax()] for each in stretches])
    cells = np.ix_(*kept)
    return Cube(np.where(cube.known[cells], cube.values[cells], np.nan))


def _found_scatter(values: Array) -> Array:
    """Strong lines show in the mean matrix; faint ones on a slope, in what a rough fit leaves."""
    values = values[:: -(-len(values) // _MOST_SLICES)]
    counts = np.isfinite(values).sum(axis=0)
    mean = np.nansum(values, axis=0, dtype=float) / np.where(counts, counts, np.nan)
    strong = scatter_lines(mean, mean)
    cube, mean = Cube(np.where(strong, np.nan, values)), np.where(strong, np.nan, mean)
    rough = parafac(
        cube, _ROUGH_RANK, UNWATCHED, seed=0, starts=1, max_iter=40, tol=1e-4, nonnegative=True
    )
    left = cube.residual(rough[0].state).sum(axis=0) * cube.norm / np.maximum(counts, 1)
    return strong | scatter_lines(mean, np.where(np.isnan(mean), np.nan, left))
