"""The figures that describe one run."""

import numpy as np

from mrsunmix.charts.alternatives import alternatives_chart
from mrsunmix.charts.chart import Chart
from mrsunmix.charts.components import components_chart
from mrsunmix.charts.concentrations import against_reference_chart, concentrations_chart, series_of
from mrsunmix.charts.evidence import MOST_TERMS, rank_matters
from mrsunmix.charts.fit import mixture_fit_chart
from mrsunmix.charts.fitted import model_charts, model_maps
from mrsunmix.charts.fitted.mrs import tissue_description
from mrsunmix.charts.maps import (
    MapOptions,
    maps_chart,
    peak_ratio_chart,
    quality_chart,
    values_chart,
)
from mrsunmix.charts.mixtures import mixtures_chart
from mrsunmix.charts.new_mixtures import residual_check_chart
from mrsunmix.charts.parameters import parameters_chart
from mrsunmix.charts.peak_areas import measurable_peaks
from mrsunmix.charts.rank import evolving_chart, is_series, rank_chart
from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.methods.mrs_fit.tissue import can_describe
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.project import Anatomy, Run
from mrsunmix.preprocess.mrs.quality import SNR, WIDTH
from mrsunmix.spatial.maps import MapView

_MOST_TISSUES = 6


def report_charts(
    run: Run, anatomy: Anatomy | None = None, monitor: Monitor = UNWATCHED
) -> list[Chart]:
    """In reading order. A chart draws its own key and caption, but not its `title`.

    A model's own figure takes the place of the general one of the same name.
    """
    result, own = run.result, own_charts(run, anatomy)
    general = [residual_check_chart(result), components_chart(run), alternatives_chart(run)]
    if several := len(result.concentrations) > 1 or not own:
        if not own or result.rank <= MOST_TERMS:
            general += [*_amounts(run, anatomy), against_reference_chart(run)]
        if result.data.grid is None:
            general.append(parameters_chart(result))
    general += [*_tissues(run, monitor), *_variable_maps(result.data, anatomy)]
    general.append(mixture_fit_chart(run, _worst(run)))
    if rank_matters(result):
        general.append(rank_chart(result.rank_evidence, result.rank))
        if is_series(result.data) and (result.data.runs or series_of(result.data)):
            general.append(evolving_chart(result.data, result.rank_evidence))
    general += [mixtures_chart(result.data)] if several else []
    names = {chart.name for chart in own}
    return [*own, *(chart for chart in general if chart.panels and chart.name not in names)]


def own_charts(run: Run, anatomy: Anatomy | None = None) -> list[Chart]:
    """The model's own figures, of the mixture that fits worst where they show only one."""
    model, grid = run.result.model, run.result.data.grid
    charts = model_charts(model, run, _worst(run))
    if anatomy is not None and grid is not None:
        maps = model_maps(model, run, MapView.of(grid), MapOptions(anatomy=anatomy))
        charts = [next((m for m in maps if m.name == chart.name), chart) for chart in charts]
    return [chart for chart in charts if chart.panels]


def _variable_maps(data: Dataset, anatomy: Anatomy | None) -> list[Chart]:
    if data.grid is None:
        return []
    view, options = MapView.of(data.grid), MapOptions(anatomy=anatomy)
    others = {name: each for name, each in data.variables.items() if name not in (SNR, WIDTH)}
    maps = [(name, "", values) for name, values in others.items() if np.ptp(values) != 0]
    rest = values_chart(data, view, options, "variables", "Maps of the variables", maps)
    return [quality_chart(data, view, options), rest]


def _tissues(run: Run, monitor: Monitor) -> list[Chart]:
    """The components of a brain map in metabolites, unless they cannot be fitted."""
    result = run.result
    if result.data.grid is not None and result.rank <= _MOST_TISSUES and can_describe(result):
        try:
            return [tissue_description(run, None, monitor)[1]]
        except Cancelled:
            raise
        except UnmixError:
            pass
    return []


def _worst(run: Run) -> int:
    return next(iter(run.result.fit.worst_mixtures), 0)


def _amounts(run: Run, anatomy: Anatomy | None) -> list[Chart]:
    if (grid := run.result.data.grid) is None:
        return [concentrations_chart(run)]
    view, options = MapView.of(grid), MapOptions(anatomy=anatomy)
    charts = [maps_chart(run, view, options)]
    if {"Cho", "NAA"} <= set(measurable_peaks(run.result)):
        charts.append(peak_ratio_chart(run, view, options, "Cho", "NAA"))
    return charts
