"""The parameters that a model fits to each mixture, across the mixtures."""

import numpy as np

from mrsunmix.charts.chart import INK, Axis, Chart, Key, Mark, Panel, Points, Whiskers
from mrsunmix.charts.colours import ACCENT
from mrsunmix.charts.concentrations import mixture_axis
from mrsunmix.charts.tables import mixture_parameters
from mrsunmix.charts.traces import sample
from mrsunmix.charts.words import mixture_name
from mrsunmix.model.result import Result

_MOST_POINTS, _MOST_PANELS = 400, 16


def parameters_chart(result: Result) -> Chart:
    x_axis, x = mixture_axis(result.data)
    rows = sample(len(x), _MOST_POINTS)
    names = tuple(mixture_name(result.data, row) for row in rows)
    panels, key = [], set()
    for name, each in list(mixture_parameters(result).items())[:_MOST_PANELS]:
        values, errors = np.asarray(each.value)[rows], np.asarray(each.error)[rows]
        marks: list[Mark] = [Points(x[rows], values, ACCENT, name, 5, names=names)]
        if (known := np.isfinite(values + errors)).any():
            ends = (values - errors)[known], (values + errors)[known]
            marks.insert(0, Whiskers(x[rows][known], *ends, INK, 0.8, may_overflow=True))
            key.add(Key("One standard error either way", INK, "whisker"))
        panels.append(Panel(tuple(marks), x_axis, Axis(), name, each.units))
    return Chart("parameters", "Parameters by mixture", tuple(panels), tuple(key))
