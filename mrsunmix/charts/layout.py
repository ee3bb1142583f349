"""Where a chart's panels go. Lengths are pixels from the top left; `em` is one line of text."""

import math
from dataclasses import dataclass

from mrsunmix.charts.axes import Ticks, ticks, x_range, y_range
from mrsunmix.charts.chart import Axis, Chart, ColourScale, Panel

_LEFT, _RIGHT, _BELOW, _LINE, _BAR, _GUTTER = 3.6, 1.1, 1.5, 1.3, 4.6, 0.7  # in em
_LEAST_PLOT = 20.0, 6.0  # width and height in em, below which a chart scrolls instead
_LEAST_PICTURE, _LEAST_HEIGHT = 6.5, 1.6
_TICKS_ALONE = 0.3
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
    """A panel's `cell`, the `plot` area in it, and the axis labels that it writes itself.

    It has no `x_numbers` where the panel under it shows the same.
    """

    cell: Box
    plot: Box
    x_label: str = ""
    y_label: str = ""
    x_numbers: bool = True


def arrange(chart: Chart, width: float, height: float, em: float) -> list[Place]:
    """A place for each panel. They run below `height` rather than become too small to read."""
    if not chart.panels:
        return []
    if chart.panels[0].aspect is not None:
        return _arrange_pictures(chart, width, height, em)
    count = len(chart.panels)
    columns = chart.columns or _plot_columns(chart, width, height, em)
    rows = math.ceil(count / columns)
    least = rows * em * (10 if chart.square else _LEAST_PLOT[1]) if rows > 2 else 0.0
    numbered = [least > height or not _shares_x(chart, at, at + columns) for at in range(count)]
    heights = _row_heights(chart, columns, numbered, max(height, least), em)
    places, margin = [], max(map(_room_for_numbers, chart.panels))
    for index, panel in enumerate(chart.panels):
        row, column = divmod(index, columns)
        above, plot_height, _ = heights[row]
        top = sum(map(sum, heights[:row]))
        cell = Box(column * width / columns, top, width / columns, sum(heights[row]))
        x_label, y_label = _own_labels(chart, panel)
        left = em * ((_GUTTER if panel.y.bare else margin) + _LINE * bool(y_label))
        across = max(cell.width - left - em * _RIGHT, 1)
        plot = Box(cell.left + left, top + above, across, plot_height)
        places.append(Place(cell, plot, x_label, y_label, numbered[index]))
    return places


def _row_heights(
    chart: Chart, columns: int, numbered: list[bool], height: float, em: float
) -> list[tuple[float, float, float]]:
    """Above, of and below each row's plots.

    The weights share what the frames leave, or a light panel would be all frame.
    """
    frames = [_frame(chart, *each, em) for each in zip(chart.panels, numbered, strict=True)]
    rows = [frames[at : at + columns] for at in range(0, len(frames), columns)]
    aboves = [max(above for above, _ in row) for row in rows]
    belows = [max(below for _, below in row) for row in rows]
    weights = [panel.weight for panel in chart.panels] if columns == 1 else [1.0] * len(rows)
    floor = _LEAST_HEIGHT * em if len(rows) > 1 else 1.0
    spare = max(height - sum(aboves) - sum(belows) - len(rows) * floor, 0)
    plots = [floor + spare * weight / sum(weights) for weight in weights]
    return list(zip(aboves, plots, belows, strict=True))


def _shares_x(chart: Chart, upper: int, lower: int) -> bool:
    if lower >= len(chart.panels) or not (chart.linked and chart.shared_x_label):
        return False
    first, second = chart.panels[upper], chart.panels[lower]
    return first.x == second.x and x_range(first) == x_range(second)


def _own_labels(chart: Chart, panel: Panel) -> tuple[str, str]:
    return panel.x.label * (not chart.shared_x_label), panel.y.label * (not chart.shared_y_label)


def _frame(chart: Chart, panel: Panel, x_numbers: bool, em: float) -> tuple[float, float]:
    """The room above and below a plot."""
    above = _LINE + 0.1 if panel.title or panel.detail else 0.5
    below = (_BELOW if x_numbers else _TICKS_ALONE) + _LINE * bool(_own_labels(chart, panel)[0])
    return em * above, em * below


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


def plot_ticks(panel: Panel, place: Place, em: float) -> tuple[Ticks, Ticks]:
    plot = place.plot
    across = ticks(panel.x, x_range(panel), min(int(plot.width / (4 * em)), 12))
    up = ticks(panel.y, y_range(panel), min(int(plot.height / (1.7 * em)), 7))
    return [(at, text * place.x_numbers) for at, text in across], up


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
