"""The figures that describe one run."""

from mrsunmix.charts.chart import Chart
from mrsunmix.charts.components import components_chart
from mrsunmix.charts.concentrations import against_reference_chart, concentrations_chart
from mrsunmix.charts.fit import mixture_fit_chart
from mrsunmix.charts.maps import MapOptions, maps_chart, peak_ratio_chart
from mrsunmix.charts.mixtures import mixtures_chart
from mrsunmix.charts.peak_areas import measurable_peaks
from mrsunmix.charts.rank import rank_chart
from mrsunmix.model.project import Anatomy, Run
from mrsunmix.spatial.maps import MapView


def report_charts(run: Run, anatomy: Anatomy | None = None) -> list[Chart]:
    """In reading order. A chart draws its own key and caption, but not its `title`."""
    result = run.result
    charts = [
        components_chart(run),
        *_amounts(run, anatomy),
        against_reference_chart(run),
        mixture_fit_chart(run, next(iter(result.fit.worst_mixtures), 0)),
        rank_chart(result.rank_evidence, result.rank),
        mixtures_chart(result.data),
    ]
    return [chart for chart in charts if chart.panels]


def _amounts(run: Run, anatomy: Anatomy | None) -> list[Chart]:
    if (grid := run.result.data.grid) is None:
        return [concentrations_chart(run)]
    view, options = MapView.of(grid), MapOptions(anatomy=anatomy)
    charts = [maps_chart(run, view, options)]
    if {"Cho", "NAA"} <= set(measurable_peaks(run.result)):
        charts.append(peak_ratio_chart(run, view, options, "Cho", "NAA"))
    return charts
