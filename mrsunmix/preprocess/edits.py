"""Changing a Dataset so that its references, labels, grid and times stay in step."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.blocks import CACHED_VALUES, map_spans, spans
from mrsunmix.numerics.threads import Outcome

RowFunction = Callable[[Array], Array]


def blocks(matrix: Array, monitor: Monitor) -> Iterator[slice]:
    """Slices of rows small enough to report on, and to cancel, between them."""
    for rows in spans(len(matrix), matrix.shape[1], monitor, CACHED_VALUES):
        monitor.fraction(rows.start / len(matrix))
        yield rows


def map_blocks(
    matrix: Array,
    work: Callable[[slice], Outcome],
    monitor: Monitor,
    most_rows: int = CACHED_VALUES,
) -> Iterator[Outcome]:
    """`work` on each of those slices, across the cores."""
    count, points = matrix.shape
    return map_spans(work, count, points, monitor, min(CACHED_VALUES, most_rows * points))


def build_rows(
    matrix: Array, make: Callable[[slice], Array], monitor: Monitor, most_rows: int = CACHED_VALUES
) -> Array:
    """Stack `make(rows)` over the blocks of `matrix`, keeping its precision.

    After the first block, several are made at once.
    """
    built = matrix

    def fill(rows: slice) -> None:
        nonlocal built
        block = make(rows)
        if not rows.start:
            kind = matrix.real.dtype
            kind = np.result_type(kind, np.complex64) if block.dtype.kind == "c" else kind
            shape = (len(matrix), block.shape[1])
            check_size(shape, "The prepared data", kind.itemsize)
            built = np.empty(shape, kind)
        built[rows] = block

    for _ in map_blocks(matrix, fill, monitor, most_rows):
        pass
    return built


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
