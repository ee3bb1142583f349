"""A run as tables, which the CSV and Excel writers share."""

import numpy as np

from mrsunmix.charts.tables import amounts_table
from mrsunmix.charts.words import with_units
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Run
from mrsunmix.model.table import Column, Table


def spectra_table(run: Run) -> Table:
    names = [component.name for component in run.components]
    spectra = zip(names, run.result.spectra, strict=True)
    return Table("Spectra", [_axis(run.result.data), *spectra])


def concentrations_table(run: Run) -> Table:
    result = run.result
    columns = list(amounts_table(run).columns)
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
    return with_units("axis", data.axis_units), data.axis
