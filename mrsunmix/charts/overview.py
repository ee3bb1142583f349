"""All the mixtures at a glance, before any unmixing: a series as a heat map, a grid as a map."""

import numpy as np

from mrsunmix.charts.chart import Axis, Chart, ColourScale, Curve, Limits, Mark, Panel, Picture
from mrsunmix.charts.colours import VIRIDIS, scale_for
from mrsunmix.charts.words import mixture_name, number, spectral_axis
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset

_FEWEST_IN_SERIES, _FEWEST_IN_PEAK = 12, 5
_MOST_ROWS, _COLUMNS = 1000, 1000
_MAP_VALUES = 2**22  # more would stall the window
_PERCENTILES = 0.2, 99.8  # a spike must not wash out the rest


def is_map(data: Dataset) -> bool:
    return data.grid is not None and len(data.mixtures) > 1


def suits_heat_map(data: Dataset) -> bool:
    """Whether there are more spectra, off any grid, than lines can show."""
    count, points = data.mixtures.shape
    is_long = count >= (3 if data.times is not None else _FEWEST_IN_SERIES)
    return is_long and points > 1 and data.grid is None and data.image_shape is None


def heat_map(data: Dataset, span: Limits | None, chosen: Array) -> Chart:
    """A row for each mixture, over `span` of the axis, with those `chosen` outlined."""
    count = len(data.mixtures)
    rows = np.unique(np.linspace(0, count - 1, min(count, _MOST_ROWS)).round().astype(int))
    x, y = span or (float(data.axis.min()), float(data.axis.max())), (0.5, count + 0.5)
    points, is_hole = _nearest_points(data.axis, x)
    values = data.mixtures[np.ix_(rows, points)].real
    values[:, is_hole] = np.nan
    scale = _scale(values)
    picture = Picture(values, x, y, scale, name_at=lambda row, _: mixture_name(data, rows[row]))
    marks: tuple[Mark, ...] = (picture,)
    if len(chosen):
        marks += outline(x, (chosen.min() + 0.5, chosen.max() + 1.5))
    detail = f"dark is {number(scale.low)}, yellow is {number(scale.high)}"
    title = f"All {count:,}" if len(rows) == count else f"{len(rows):,} of the {count:,}"
    across = Axis(spectral_axis(data).label, x, data.axis_runs_high_to_low)
    down = Axis(f"Mixture{_time_span(data)}", y, reverse=True, whole=True)
    panel = Panel(marks, across, down, f"{title} mixtures", detail)
    return Chart("heat-map", "Heat map of the mixtures", (panel,))


def _time_span(data: Dataset) -> str:
    """Rows are drawn evenly, which times need not be."""
    if data.times is None or not np.isfinite(ends := data.times[[0, -1]]).all():
        return ""
    return f" ({ends[0]:.3g} to {ends[1]:.3g} {data.time_units}".rstrip() + ")"


def signal_map(data: Dataset, span: Limits | None) -> tuple[str, str, Array]:
    """A title, a detail and a value for each mixture: its size, or its peak within `span`."""
    low, high = span or (data.axis.min(), data.axis.max())
    inside = np.flatnonzero((data.axis >= low) & (data.axis <= high))
    inside = inside if len(inside) else np.array([np.abs(data.axis - low).argmin()])
    step = -(-len(inside) * len(data.mixtures) // _MAP_VALUES)
    values = data.mixtures[:, inside[0] : inside[-1] + 1 : step]
    units = "" if data.axis_units == "index" else data.axis_units
    detail = f"{low:.4g} to {high:.4g} {units}".strip() if span else "mean size"
    edge = -(-values.shape[1] // 10)
    with np.errstate(invalid="ignore"):
        if span is None or np.iscomplexobj(values) or values.shape[1] < _FEWEST_IN_PEAK:
            return "Signal", detail, np.abs(values).mean(axis=1)
        # Without the line between its ends, a peak's map would be that of the background.
        under = (values[:, :edge].mean(axis=1) + values[:, -edge:].mean(axis=1)) / 2
        return "Above the baseline", detail, values.mean(axis=1) - under


def signal_scale(values: Array) -> ColourScale:
    """Not from zero: a background that all share would hide the differences."""
    return _scale(values, (1, 99))


def outline(x: Limits, y: Limits) -> tuple[Curve, Curve]:
    """A box that shows on any colour."""
    across, down = np.array(x)[[0, 1, 1, 0, 0]], np.array(y)[[0, 0, 1, 1, 0]]
    return Curve(across, down, "#000000", width=3.5), Curve(across, down, "#ffffff", width=1.5)


def _scale(values: Array, percentiles: Limits = _PERCENTILES) -> ColourScale:
    finite = values[np.isfinite(values)]
    return scale_for(np.percentile(finite, percentiles) if finite.size else finite, VIRIDIS)


def _nearest_points(axis: Array, span: Limits) -> tuple[Array, Array]:
    """For evenly spaced columns: the nearest point, and whether it lies in a range left out."""
    order = np.argsort(axis)
    rising = axis[order]
    wanted = span[0] + (np.arange(_COLUMNS) + 0.5) / _COLUMNS * (span[1] - span[0])
    nearest = np.interp(wanted, rising, np.arange(len(axis))).round().astype(int)
    steps = np.pad(np.diff(rising), 1, mode="edge")
    reach = 2 * np.minimum(steps[:-1], steps[1:])
    return order[nearest], np.abs(rising[nearest] - wanted) > reach[nearest]
