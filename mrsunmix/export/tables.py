"""A run as tables, which the CSV and Excel writers share."""

from collections.abc import Iterator

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid
from mrsunmix.model.project import Run
from mrsunmix.model.table import Column, Table


def spectra_table(run: Run) -> Table:
    names = [component.name for component in run.components]
    spectra = zip(names, run.result.spectra, strict=True)
    return Table("Spectra", [_axis(run.result.data), *spectra])


def concentrations_table(run: Run) -> Table:
    result = run.result
    names = zip(run.components, result.units, strict=True)
    header = [_with_units(component.name, units) for component, units in names]
    columns = [*_mixtures(result.data), *zip(header, result.concentrations.T, strict=True)]
    if intervals := result.intervals:
        level = f"{100 * intervals.level:g}% interval"
        columns += _bounds(run, level, intervals.low.T, intervals.high.T)
    if bands := result.bands:
        columns += _bounds(run, "band", bands.concentrations_low.T, bands.concentrations_high.T)
    return Table("Concentrations", columns)


def bands_table(run: Run) -> Table:
    """The bands of the spectra, kept apart so that the spectra can be opened as references."""
    bands = run.result.bands
    bounds = _bounds(run, "band", bands.spectra_low, bands.spectra_high) if bands else []
    return Table("Bands", [_axis(run.result.data), *bounds])


def _bounds(run: Run, what: str, low: Array, high: Array) -> list[Column]:
    return [
        (f"{component.name} {what} {side}", values[row])
        for row, component in enumerate(run.components)
        for side, values in (("low", low), ("high", high))
    ]


def _axis(data: Dataset) -> Column:
    if data.image_shape:
        return "pixel", np.arange(len(data.axis))
    return _with_units("axis", data.axis_units), data.axis


def _mixtures(data: Dataset) -> Iterator[Column]:
    yield "mixture", np.array(data.labels, dtype=object)
    if data.grid:
        yield from _positions(data.grid)
    if data.times is not None:
        yield _with_units("time", data.time_units), data.times


def _positions(grid: Grid) -> Iterator[Column]:
    indices = np.array(np.unravel_index(grid.cells, grid.shape))
    if grid.affine is None:
        yield from zip(("row", "column", "slice"), indices, strict=False)
        return
    yield from zip("ijk", indices, strict=False)
    millimetres = grid.affine[:3, : len(indices)] @ indices + grid.affine[:3, 3:]
    yield from zip(("x (mm)", "y (mm)", "z (mm)"), millimetres, strict=True)


def _with_units(name: str, units: str) -> str:
    return f"{name} ({units})" if units else name
