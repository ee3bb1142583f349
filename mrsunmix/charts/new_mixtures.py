"""How well the components of an earlier result describe each new mixture."""

import numpy as np

from mrsunmix.charts.chart import Axis, Chart, Curve, Key, Mark, Panel, Points
from mrsunmix.charts.colours import ACCENT, ALERT
from mrsunmix.charts.concentrations import mixture_axis
from mrsunmix.charts.traces import sample
from mrsunmix.charts.words import mixture_name
from mrsunmix.model.result import Result

_MOST_POINTS = 1000


def residual_check_chart(result: Result) -> Chart:
    """It has no panel unless the result came from `apply`."""
    name, title = "residual-check", "Do the components describe the new mixtures?"
    if (check := result.residual_check) is None:
        return Chart(name, title, ())
    x_axis, x = mixture_axis(result.data)
    ends = np.array([x.min(), x.max()]) + np.array([-0.5, 0.5]) * x_axis.whole
    marks: list[Mark] = [Curve(ends, np.ones(2), ALERT, "Limit", 1.0, dashed=True)]
    key = Key("Described", ACCENT, "point"), Key("Not described", ALERT, "point")
    for entry, chosen in zip(key, (~result.flagged, result.flagged), strict=True):
        if (rows := np.flatnonzero(chosen)).size:
            rows = rows[sample(len(rows), _MOST_POINTS)]
            names = tuple(mixture_name(result.data, int(row)) for row in rows)
            marks.append(Points(x[rows], check.ratio[rows], entry.colour, size=5, names=names))
    detail = f"{result.flagged.sum():,} of {len(x):,} above the limit"
    y_axis = Axis("Residual over its limit", from_zero=True)
    caption = "The limit comes from the residuals of the mixtures that were first fitted."
    return Chart(name, title, (Panel(tuple(marks), x_axis, y_axis, detail=detail),), key, caption)
