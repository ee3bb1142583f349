"""The figures that describe one run."""

from mrsunmix.diagnostics.maps import MapView
from mrsunmix.model.project import Anatomy, Run
from mrsunmix.report.chart import Chart
from mrsunmix.report.components import components_chart
from mrsunmix.report.concentrations import against_reference_chart, concentrations_chart
from mrsunmix.report.fit import mixture_fit_chart
from mrsunmix.report.maps import MapOptions, maps_chart
from mrsunmix.report.mixtures import mixtures_chart
from mrsunmix.report.rank import rank_chart


def report_charts(run: Run, anatomy: Anatomy | None = None) -> list[Chart]:
    """In reading order. A chart draws its own key and caption, but not its `title`."""
    result, grid = run.result, run.result.data.grid
    charts = [
        components_chart(run),
        concentrations_chart(run)
        if grid is None
        else maps_chart(run, MapView.of(grid), MapOptions(anatomy=anatomy)),
        against_reference_chart(run),
        mixture_fit_chart(run, next(iter(result.fit.worst_mixtures), 0)),
        rank_chart(result.rank_evidence, result.rank),
        mixtures_chart(result.data),
    ]
    return [chart for chart in charts if chart.panels]
