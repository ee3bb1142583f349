"""Where a chart's panels go. Lengths are pixels from the top left; `em` is one line of text."""

import math
from dataclasses import dataclass

from mrsunmix.charts.axes import Ticks, ticks, x_range, y_range
from mrsunmix.charts.chart import Axis, Chart, ColourScale, Panel

_LEFT, _RIGHT, _BELOW, _LINE, _BAR, _GUTTER = 3.6, 1.1, 1.5, 1.3, 4.6, 0.7  # in em
_LEAST_PLOT = 20.0, 6.0  # width and height in em, below which a chart scrolls instead
_LEAST_PICTURE = 6.5
_DIGIT, _TICK = 0.56, 0.6  # in em


@dataclass(frozen=True)
class Box:
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height


@dataclass(frozen=True)
class Place:
    """A panel's `cell`, the `plot` area in it, and the axis labels that it writes itself."""

    cell: Box
    plot: Box
    x_label: str = ""
    y_label: str = ""


def arrange(chart: Chart, width: float, height: float, em: float) -> list[Place]:
    """A place for each panel. They run below `height` rather than become too small to read."""
    if not chart.panels:
        return []
    if chart.panels[0].aspect is not None:
        return _arrange_pictures(chart, width, height, em)
    count = len(chart.panels)
    columns = chart.columns or _plot_columns(chart, width, height, em)
    rows = math.ceil(count / columns)
    weights = [panel.weight for panel in chart.panels] if columns == 1 else [1.0] * rows
    if rows > 2:
        height = max(height, rows * em * (10 if chart.square else _LEAST_PLOT[1]))
    cell_width = width / columns
    heights = [height * weight / sum(weights) for weight in weights]
    places, margin = [], max(map(_room_for_numbers, chart.panels))
    for index, panel in enumerate(chart.panels):
        row, column = divmod(index, columns)
        cell = Box(column * cell_width, sum(heights[:row]), cell_width, heights[row])
        places.append(_place_plot(chart, panel, cell, em, margin))
    return places


def _plot_columns(chart: Chart, width: float, height: float, em: float) -> int:
    count = len(chart.panels)
    most = min(max(int(width / (_LEAST_PLOT[0] * em * (0.65 if chart.square else 1))), 1), count)
    if chart.square:
        return max(
            range(1, most + 1), key=lambda n: min(width / n, 1.4 * height / math.ceil(count / n))
        )
    rows_in_view = max(int(height / (_LEAST_PLOT[1] * em)), 1)
    return min(math.ceil(count / rows_in_view), most)


def _room_for_numbers(panel: Panel) -> float:
    """In em. A number such as -50000 must not be cut short."""
    longest = max((len(text) for _, text in ticks(panel.y, y_range(panel), 7)), default=0)
    return max(_LEFT, min(longest, 8) * _DIGIT + _TICK)


def _place_plot(chart: Chart, panel: Panel, cell: Box, em: float, margin: float) -> Place:
    x_label = "" if chart.shared_x_label else panel.x.label
    y_label = "" if chart.shared_y_label else panel.y.label
    left = em * ((_GUTTER if panel.y.bare else margin) + _LINE * bool(y_label))
    top = em * (_LINE + 0.1 if panel.title or panel.detail else 0.5)
    width = cell.width - left - em * _RIGHT
    height = cell.height - top - em * (_BELOW + _LINE * bool(x_label))
    plot = Box(cell.left + left, cell.top + top, max(width, 1), max(height, 1))
    return Place(cell, plot, x_label, y_label)


def _arrange_pictures(chart: Chart, width: float, height: float, em: float) -> list[Place]:
    first, count = chart.panels[0], len(chart.panels)
    (left, right), (top, bottom) = x_range(first), y_range(first)
    tallness = min(max((first.aspect or 1) * (bottom - top) / (right - left), 0.05), 20)
    beside = em * (_BAR if any(panel.bar for panel in chart.panels) else _GUTTER)
    above = em * (_LINE + any(panel.detail for panel in chart.panels))
    below = em * _GUTTER

    def fitted(columns: int, rows: int) -> float:
        return min(width / columns - beside, (height / rows - above - below) / tallness)

    group = chart.columns or 1  # rows of `columns` belong together, and may stand side by side
    choices = range(group, max(count, group) + 1, group)
    columns = max(choices, key=lambda n: fitted(n, math.ceil(count / n)))
    size = fitted(columns, math.ceil(count / columns))
    if size < _LEAST_PICTURE * em and count > 2:
        fitting = [n for n in choices if width / n - beside >= _LEAST_PICTURE * em]
        columns = max(fitting, default=group)
        size = fitted(columns, 1)
    size = max(size, 1.0)
    cell_width = min(max(size + beside, 9 * em), width / columns)
    cell_height = size * tallness + above + below
    left = (width - columns * cell_width) / 2
    top = max(height - math.ceil(count / columns) * cell_height, 0) / 2
    places = []
    for index in range(count):
        row, column = divmod(index, columns)
        cell = Box(left + column * cell_width, top + row * cell_height, cell_width, cell_height)
        places.append(Place(cell, Box(cell.left + 1, cell.top + above, size, size * tallness)))
    return places


def title_room(panel: Panel, room: float, detail_width: float, em: float) -> float:
    """A long name gives way to the figure beside it, down to a share of the line."""
    beside = panel.aspect is None and bool(panel.detail)
    return max(room - detail_width - em, 0.35 * room) if beside else room


def plot_ticks(panel: Panel, plot: Box, em: float) -> tuple[Ticks, Ticks]:
    across = ticks(panel.x, x_range(panel), min(int(plot.width / (4 * em)), 12))
    return across, ticks(panel.y, y_range(panel), min(int(plot.height / (1.7 * em)), 7))


def colour_bar(scale: ColourScale, plot: Box, em: float) -> tuple[Box, Ticks]:
    """The bar beside a picture, and the height on the page of each of its numbers."""
    bar = Box(plot.right + 0.3 * em, plot.top, 0.5 * em, plot.height)
    marks = ticks(Axis(), (scale.low, scale.high), min(int(bar.height / (2 * em)), 6))
    span = scale.high - scale.low
    return bar, [(bar.bottom - bar.height * (at - scale.low) / span, text) for at, text in marks]


def side_letters(panel: Panel, plot: Box, em: float) -> list[tuple[float, float, str]]:
    """The centre of each orientation letter, just inside the picture's edges."""
    middle, centre, inset = plot.top + plot.height / 2, plot.left + plot.width / 2, 0.55 * em
    centres = [
        (plot.left + inset, middle),
        (plot.right - inset, middle),
        (centre, plot.top + inset),
        (centre, plot.bottom - inset),
    ]
    return [(x, y, letter) for (x, y), letter in zip(centres, panel.sides, strict=False)]
