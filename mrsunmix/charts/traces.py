"""Cutting large data down to what can be drawn, without hiding peaks or gaps."""

import math

import numpy as np

from mrsunmix.charts.chart import Axis, Band, ColourScale, Curve, Limits, Panel, Picture
from mrsunmix.model.arrays import Array

_GAP = 1.9  # a step this many times its neighbours has lost at least one point
_MOST_GAPS = 20
_LEAST_SIDE = 64
_PICTURE_VALUES = 2**21  # in all the pictures of one chart


def sample(count: int, most: int) -> Array:
    """At most `most` rows in order, one from each stretch, so a grid's period cannot alias."""
    if count <= most:
        return np.arange(count)
    edges = np.linspace(0, count, most + 1).astype(int)
    return np.random.default_rng(0).integers(edges[:-1], edges[1:])


def _gaps(axis: Array) -> Array:
    """The points that follow a missing range."""
    steps = np.abs(np.diff(axis))
    if len(steps) < 3:
        return np.arange(0)
    beside = np.pad(steps, 1, mode="reflect")
    gaps = np.flatnonzero(steps > _GAP * np.maximum(beside[:-2], beside[2:])) + 1
    if len(gaps) > _MOST_GAPS:  # an axis that is uneven throughout, as when written to few digits
        gaps = gaps[steps[gaps - 1] > 2 * _GAP * np.median(steps[gaps - 1])]
    return gaps


class SpectralMarks:
    """Makes curves and bands on one axis, broken where a range of it was left out."""

    def __init__(self, axis: Array) -> None:
        self._gaps = _gaps(axis)
        self._x = np.insert(axis, self._gaps, (axis[self._gaps - 1] + axis[self._gaps]) / 2)

    def _broken(self, values: Array) -> Array:
        values = np.real(values)
        return np.insert(values, self._gaps, np.nan) if len(self._gaps) else values

    def curve(self, y: Array, colour: str, label: str, width: float = 1.6) -> Curve:
        return Curve(self._x, self._broken(y), colour, label, width)

    def dashed(self, y: Array, colour: str, label: str) -> Curve:
        return Curve(self._x, self._broken(y), colour, label, 1.0, dashed=True)

    def band(self, low: Array, high: Array, colour: str, may_overflow: bool) -> Band:
        return Band(
            self._x, self._broken(low), self._broken(high), colour, may_overflow=may_overflow
        )


def in_view(x: Array, limits: Limits) -> slice:
    """The points between the limits, and one more at each end so that lines reach the edge."""
    reaching = (np.maximum(x[:-1], x[1:]) >= limits[0]) & (np.minimum(x[:-1], x[1:]) <= limits[1])
    steps = np.flatnonzero(reaching)
    return slice(steps[0], steps[-1] + 2) if steps.size else slice(0, int(len(x) == 1))


def _binned(values: Array, size: int) -> Array:
    return np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)


def thinned_curve(x: Array, y: Array, bins: int) -> tuple[Array, Array]:
    """Each bin's lowest and highest point, and its first gap, which look like the whole."""
    size = len(x) // bins
    if size < 3:
        return x, y
    rows = _binned(y, size)
    picks = [rows.argmin(axis=1), rows.argmax(axis=1)]  # both find a NaN before any number
    if (missing := ~np.isfinite(rows)).any():
        picks.append(np.where(missing, np.inf, rows).argmin(axis=1))
        picks.append(np.where(missing, -np.inf, rows).argmax(axis=1))
    kept = (np.stack(picks) + size * np.arange(len(rows))).ravel()
    kept = np.unique(np.minimum(np.r_[0, kept, len(x)], len(x) - 1))
    return x[kept], y[kept]


def thinned_band(x: Array, low: Array, high: Array, bins: int) -> tuple[Array, Array, Array]:
    size = len(x) // bins
    if size < 2:
        return x, low, high
    return _binned(x, size).mean(1), _binned(low, size).min(1), _binned(high, size).max(1)


def picture_step(shape: tuple[int, ...], pictures: int) -> int:
    """Take every `step`-th pixel each way, so that this many pictures are quick to draw."""
    most = min(_PICTURE_VALUES // 4, _PICTURE_VALUES // max(pictures, 1))
    return math.ceil(math.sqrt(math.prod(shape) / most))


def step_note(step: int) -> str:
    return f"Large images are drawn from 1 pixel in {step} each way." if step > 1 else ""


def image_panel(
    values: Array, shape: tuple[int, int], scale: ColourScale, title: str, detail: str = ""
) -> Panel:
    """`values` may be thinned; positions stay those of the whole image, of `shape`."""
    x, y = (-0.5, shape[1] - 0.5), (-0.5, shape[0] - 0.5)
    across, down = Axis(limits=x), Axis(limits=y, reverse=True)
    # A narrow strip is a matrix, such as of excitation and emission, and has no shape to keep.
    is_strip = min(shape) < _LEAST_SIDE and max(shape) > 3 * min(shape)
    aspect = shape[1] / shape[0] if is_strip else 1.0
    return Panel((Picture(values, x, y, scale),), across, down, title, detail, aspect=aspect)
