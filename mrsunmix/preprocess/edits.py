"""Changing a Dataset so that its references, labels, grid and times stay in step."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.blocks import CACHED_VALUES

RowFunction = Callable[[Array], Array]


def blocks(matrix: Array, monitor: Monitor, most_rows: int = CACHED_VALUES) -> Iterator[slice]:
    """Slices of rows small enough to report on, and to cancel, between them."""
    step = max(1, min(most_rows, CACHED_VALUES // matrix.shape[1]))
    for first in range(0, len(matrix), step):
        monitor.fraction(first / len(matrix))
        yield slice(first, first + step)


def build_rows(
    matrix: Array, make: Callable[[slice], Array], monitor: Monitor, most_rows: int = CACHED_VALUES
) -> Array:
    """Stack `make(rows)` over the blocks of `matrix`, keeping its precision."""
    built = None
    for rows in blocks(matrix, monitor, most_rows):
        block = make(rows)
        if built is None:
            kind = matrix.real.dtype
            kind = np.result_type(kind, np.complex64) if block.dtype.kind == "c" else kind
            shape = (len(matrix), block.shape[1])
            check_size(shape, "The prepared data", kind.itemsize)
            built = np.empty(shape, kind)
        built[rows] = block
    return matrix if built is None else built


def map_rows(
    matrix: Array, function: RowFunction, monitor: Monitor, most_rows: int = CACHED_VALUES
) -> Array:
    return build_rows(matrix, lambda rows: function(matrix[rows]), monitor, most_rows)


def with_spectra(data: Dataset, mixtures: Array, follow: RowFunction, **changes: Any) -> Dataset:
    """New mixtures, with the reference spectra put through `follow`."""
    known = data.references
    if known is not None and known.spectra is not None:
        known = replace(known, spectra=follow(known.spectra))
    return replace(data, mixtures=mixtures, references=known, **changes)


def transform(
    data: Dataset,
    function: RowFunction,
    monitor: Monitor,
    most_rows: int = CACHED_VALUES,
    **changes: Any,
) -> Dataset:
    """Put the mixtures and the reference spectra through the same function."""
    mixtures = map_rows(data.mixtures, function, monitor, most_rows)
    return with_spectra(data, mixtures, function, **changes)


def take_points(data: Dataset, keep: Array, monitor: Monitor) -> Dataset:
    if keep.all():
        return data
    return transform(data, lambda rows: rows[:, keep], monitor, axis=data.axis[keep])


def take_mixtures(data: Dataset, rows: Array, mixtures: Array | None = None) -> Dataset:
    """Keep the mixtures numbered `rows`; `mixtures`, if given, are their new values."""
    known, water = data.references, data.water
    if known is not None and known.concentrations is not None:
        known = replace(known, concentrations=known.concentrations[rows])
    return replace(
        data,
        mixtures=data.mixtures[rows] if mixtures is None else mixtures,
        labels=tuple(data.labels[row] for row in rows),
        references=known,
        grid=None if data.grid is None else replace(data.grid, cells=data.grid.cells[rows]),
        times=None if data.times is None else data.times[rows],
        variables={name: values[rows] for name, values in data.variables.items()},
        runs=tuple(data.runs[row] for row in rows) if data.runs else (),
        water=water[rows] if water is not None and len(water) == len(data.mixtures) > 1 else water,
    )
