"""What lies under the pointer, in words."""

import math

import numpy as np

from mrsunmix.charts.axes import drawn, x_range, y_range
from mrsunmix.charts.chart import Axis, Curve, Panel, Picture, Points
from mrsunmix.charts.words import number, shortened

_POINT_PULL = 0.03  # a marker wins over a line that is this much nearer


def readout(panel: Panel, x: float, y: float) -> str:
    """The nearest drawn value to a position given in drawn units."""
    if panel.aspect is not None or any(isinstance(mark, Picture) for mark in panel.marks):
        return _pixel(panel, x, y)
    (left, right), (bottom, top) = x_range(panel), y_range(panel)
    nearest, text = math.inf, ""
    for mark in panel.marks:
        if not isinstance(mark, Curve | Points) or not len(mark.x):
            continue
        if isinstance(mark, Curve) and not mark.label:
            continue
        across = np.nan_to_num(np.abs(drawn(mark.x, panel.x) - x) / (right - left), nan=np.inf)
        rows = np.arange(len(mark.x)) if isinstance(mark, Points) else np.array([across.argmin()])
        distances = np.hypot(across[rows], (drawn(mark.y[rows], panel.y) - y) / (top - bottom))
        distances = np.nan_to_num(distances, nan=1e9) - _POINT_PULL * isinstance(mark, Points)
        if distances.min() < nearest:
            nearest, at = distances.min(), rows[distances.argmin()]
            value, name = number(float(mark.y[at]), 4), shortened(mark.label, 40)
            place = _position(panel.x, float(mark.x[at]))
            if isinstance(mark, Points) and mark.names:
                named = shortened(mark.names[at], 40)
                place, name = (named, name) if panel.x.whole else (place, named)
            text = f"{name}: {value} at {place}" if name else f"{value} at {place}"
    return text


def _position(axis: Axis, value: float) -> str:
    name, _, units = axis.label.partition(" (")
    if units and not units.startswith("no units"):
        return f"{value:.5g} {units.removesuffix(')')}"
    return f"{name.lower()} {value:.6g}"


def _pixel(panel: Panel, x: float, y: float) -> str:
    """From the topmost picture; anatomy under a map is not read out."""
    picture = next(mark for mark in reversed(panel.marks) if isinstance(mark, Picture))
    values, (left, right), (top, bottom) = picture.values, picture.x, picture.y
    if not (left <= x < right and top <= y < bottom):
        return ""
    row = int((y - top) / (bottom - top) * values.shape[0])
    column = int((x - left) / (right - left) * values.shape[1])
    place = f"column {round(x)}, row {round(y)}"
    if picture.name_at is not None:
        place = picture.name_at(row, column)
    if values.ndim == 3 or not place:
        return place
    value = float(values[row, column])
    shown = number(value, 4) if math.isfinite(value) else "no value"
    if panel.aspect is None:  # a heat map, whose rows are mixtures
        return f"{shortened(place, 40)}: {shown} at {_position(panel.x, x)}"
    return f"{shortened(panel.title, 40)}: {shown} at {place}"
