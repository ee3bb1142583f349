"""The range and ticks of a panel's axes, and zooming them.

Ranges are in drawn units: on a logarithmic axis, powers of ten.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import wraps
from weakref import WeakKeyDictionary

import numpy as np

from mrsunmix.charts.chart import Axis, Band, Chart, Curve, Limits, Mark, Panel, Picture, Points
from mrsunmix.charts.traces import in_view
from mrsunmix.charts.words import shortened
from mrsunmix.model.arrays import Array

Ticks = list[tuple[float, str]]
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MARGIN = 0.07
_ROOM_FOR_BANDS = 0.5  # of the height of the other marks
_ROOM_FOR_TAGS = 0.18
_LONGEST_PLAIN = 6
_LETTERS_A_TICK = 8
_FINEST_ZOOM = 1e-9  # of the position; beyond it neighbouring ticks cannot be told apart


def drawn(values: Array, axis: Axis) -> Array:
    """Values in drawn units, with NaN for those that cannot be drawn."""
    values = np.ascontiguousarray(values, float)
    if axis.log:
        values = np.log10(np.where(values > 0, values, np.nan))
    return np.where(np.isfinite(values), values, np.nan)


def placed(mark: Mark, across: Axis) -> Mark:
    """The mark with its `x` in drawn units."""
    if not across.log or isinstance(mark, Picture):
        return mark
    return replace(mark, x=drawn(mark.x, across))


def _remembered(find: Callable[[Panel], Limits]) -> Callable[[Panel], Limits]:
    """A range takes a pass over every mark, and is asked for at each repaint and mouse move."""
    found: WeakKeyDictionary[Panel, Limits] = WeakKeyDictionary()

    @wraps(find)
    def remembered(panel: Panel) -> Limits:
        if panel not in found:
            found[panel] = find(panel)
        return found[panel]

    return remembered


@_remembered
def x_range(panel: Panel) -> Limits:
    if panel.x.limits is not None:
        return panel.x.limits
    has_points = any(isinstance(mark, Points) for mark in panel.marks)
    positions = {id(mark.x): np.asarray(mark.x) for mark in panel.marks}
    counted = has_points and panel.x.whole
    low, high = _fitted(iter(positions.values()), panel.x, 0.06 * (has_points and not counted))
    return low - 0.6 * counted, high + 0.6 * counted


@_remembered
def y_range(panel: Panel) -> Limits:
    """Fitted to what lies within the x range, so that zooming in magnifies small peaks."""
    if panel.y.limits is not None:
        return panel.y.limits
    marks = [placed(mark, panel.x) for mark in panel.marks]
    loose = [mark for mark in marks if getattr(mark, "may_overflow", False)]
    held = [mark for mark in marks if mark not in loose]
    low, high = _fitted(_heights(held, panel.x.limits), panel.y, _MARGIN)
    high += _ROOM_FOR_TAGS * (high - low) * bool(panel.tags)
    if not loose:
        return low, high
    lowest, highest = _fitted(_heights(loose, panel.x.limits), panel.y, _MARGIN)
    room = _ROOM_FOR_BANDS * (high - low)
    return min(max(lowest, low - room / 2), low), max(min(highest, high + room), high)


def _heights(marks: list[Mark], limits: Limits | None) -> Iterator[Array]:
    for mark in marks:
        if isinstance(mark, Picture):
            continue
        shown: slice | Array = slice(None)
        if limits is not None and isinstance(mark, Curve | Band):
            shown = in_view(mark.x, limits)
        elif limits is not None:
            shown = (mark.x >= limits[0]) & (mark.x <= limits[1])
        for values in (mark.y,) if isinstance(mark, Curve | Points) else (mark.low, mark.high):
            yield values[shown]


def _fitted(arrays: Iterator[Array], axis: Axis, margin: float) -> Limits:
    low, high = (0.0, 0.0) if axis.from_zero else (math.inf, -math.inf)
    for array in arrays:
        values = drawn(array, axis)
        low = float(np.fmin.reduce(values, initial=low))
        high = float(np.fmax.reduce(values, initial=high))
    if low > high:
        return 0.0, 1.0
    if high - low <= _FINEST_ZOOM * abs(high):
        spare = 0.5 if axis.log or axis.whole or not high else abs(high) / 2
        return low - spare, high + spare
    return low - margin * (high - low), high + margin * (high - low)


def ticks(axis: Axis, limits: Limits, most: int) -> Ticks:
    """At most about `most` round positions, each with its text."""
    if axis.bare:
        return []
    low, high = limits
    most = max(most, 2)
    if axis.log and high - low >= 2:
        powers = _round_values(low, high, most, whole=True)
        return [(power, "10" + str(round(power)).translate(_SUPERSCRIPT)) for power in powers]
    if axis.log:
        return _short_log_ticks(low, high, most)
    if axis.names:
        shown = [at for at in range(1, len(axis.names) + 1) if low <= at <= high]
        letters = _LETTERS_A_TICK * most
        names = [shortened(axis.names[at - 1], max(letters // len(shown) - 2, 12)) for at in shown]
        every = math.ceil(len(shown) * (max(map(len, names), default=0) + 2) / letters) or 1
        return [(float(at), name) for at, name in zip(shown, names, strict=True)][::every]
    return _labelled(_round_values(low, high, most, axis.whole))


def _round_values(low: float, high: float, most: int, whole: bool) -> list[float]:
    power = 10.0 ** math.floor(math.log10((high - low) / most))
    chosen: list[float] = []
    for multiple in (10, 5, 2, 1):
        step = max(multiple * power, 1.0) if whole else multiple * power
        counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        if len(counts) > most and len(chosen) >= 2:
            break
        chosen = [count * step for count in counts]
    return chosen


def _short_log_ticks(low: float, high: float, most: int) -> Ticks:
    powers = range(math.floor(low), math.ceil(high) + 1)
    values = [
        digit * 10.0**power for power in powers for digit in ((1, 2, 5) if most > 4 else (1, 3))
    ]
    values = [value for value in values if low <= math.log10(value) <= high]
    if len(values) < 2:
        labelled = _labelled(_round_values(10.0**low, 10.0**high, most, whole=False))
    else:
        labelled = [_labelled([value])[0] for value in values]
    return [(math.log10(value), text) for value, text in labelled]


def _labelled(values: list[float]) -> Ticks:
    """Plain numbers, unless they are long and an exponent makes them shorter."""
    if not values:
        return []
    step = values[1] - values[0] if len(values) > 1 else abs(values[0]) or 1.0
    decimals = max(-math.floor(math.log10(step) + 1e-6), 0)
    texts = [f"{value:.{decimals}f}" if value else "0" for value in values]
    if (longest := max(map(len, texts))) > _LONGEST_PLAIN:
        short = [_with_exponent(value) if value else "0" for value in values]
        texts = short if max(map(len, short)) < longest else texts
    return [(value, text.replace("-", "−")) for value, text in zip(values, texts, strict=True)]


def _with_exponent(value: float) -> str:
    digits, power = f"{value:.11e}".split("e")
    return f"{digits.rstrip('0').rstrip('.')}e{int(power)}"


def zoomed(whole: Chart, shown: Chart, index: int, x: Limits, y: Limits | None) -> Chart:
    """`shown` with one panel, and those linked to it, on new ranges inside those of `whole`.

    Without `y` each panel's height fits its marks. A picture keeps its shape.
    """
    full = whole.panels[index]
    if x[1] - x[0] <= _FINEST_ZOOM * max(abs(x[0]), abs(x[1])) or (y and y[1] <= y[0]):
        return shown
    across, down = x_range(full), y_range(full)
    if full.aspect is not None:
        y = y or y_range(shown.panels[index])
        share = max(_length(x) / _length(across), _length(y) / _length(down))
        share = max(share, 2 / max(_length(across), _length(down)))
        x, y = _centred(x, share * _length(across)), _centred(y, share * _length(down))
    x, y = _inside(x, across), y and _inside(y, down)
    panels = list(shown.panels)
    for at, panel in enumerate(whole.panels):
        if at == index or whole.linked:
            heights = y if y and (at == index or panel.aspect is not None) else panel.y.limits
            new_x, new_y = replace(panel.x, limits=x), replace(panel.y, limits=heights)
            panels[at] = replace(panel, x=new_x, y=new_y)
    return replace(whole, panels=tuple(panels))


def _length(limits: Limits) -> float:
    return limits[1] - limits[0]


def _centred(limits: Limits, length: float) -> Limits:
    middle = (limits[0] + limits[1]) / 2
    return middle - length / 2, middle + length / 2


def _inside(limits: Limits, bounds: Limits) -> Limits:
    length = min(_length(limits), _length(bounds))
    low = min(max(limits[0], bounds[0]), bounds[1] - length)
    return low, low + length
