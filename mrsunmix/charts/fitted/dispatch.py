"""A kind of fitted model registers here what it has to show beyond spectra and concentrations."""

from functools import singledispatch

from mrsunmix.charts.chart import Chart
from mrsunmix.charts.maps import MapOptions
from mrsunmix.model.project import Run
from mrsunmix.model.table import Table
from mrsunmix.spatial.maps import MapView


@singledispatch
def model_charts(model: object, run: Run, mixture: int) -> list[Chart]:
    """The model's own figures, the most telling first; `mixture` is the row being looked at."""
    return []


@singledispatch
def model_maps(model: object, run: Run, view: MapView, options: MapOptions) -> list[Chart]:
    """The maps among `model_charts`, under the same names, of a chosen slice or over anatomy."""
    return []


@singledispatch
def model_tables(model: object, run: Run) -> list[Table]:
    """The model's own tables, the most telling first. Each is shown, reported and exported."""
    return []
