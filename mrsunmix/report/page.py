"""Drawing a chart with matplotlib, on a white page two journal columns wide."""

import logging
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D

from mrsunmix.charts.axes import drawn, placed, x_range, y_range
from mrsunmix.charts.chart import (
    INK,
    MUTED,
    Band,
    Chart,
    ColourScale,
    Curve,
    Key,
    Mark,
    Panel,
    Picture,
    Points,
)
from mrsunmix.charts.colours import pixels, ramp
from mrsunmix.charts.layout import (
    Box,
    Place,
    arrange,
    colour_bar,
    plot_ticks,
    side_letters,
    title_room,
)
from mrsunmix.charts.tags import placed_tags
from mrsunmix.charts.traces import in_view, thinned_band, thinned_curve
from mrsunmix.model.progress import Monitor

# Lengths are hundredths of an inch.
_WIDTH, _MARGIN, _EM = 720.0, 10.0, 14.0
_POINTS = 0.72
_BINS = 4000
_THEME = {INK: "#1c1f23", MUTED: "#6f7780"}
_WIDER_FONTS = ("Noto Sans CJK SC", "Droid Sans Fallback", "Microsoft YaHei", "Arial Unicode MS")
_STYLE = {
    "font.size": 8,
    "text.parse_math": False,  # a label such as "$5 and $10" is text
    "text.color": _THEME[INK],
    "axes.edgecolor": _THEME[MUTED],
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "mrsunmix",
}

# A fallback font with no bold face is not worth a line on the user's terminal.
logging.getLogger("matplotlib.font_manager").addFilter(
    lambda record: "Failed to find font weight" not in record.getMessage()
)


@contextmanager
def print_style() -> Iterator[None]:
    """Our own settings, whatever the user's matplotlibrc says."""
    installed = {font.name for font in fontManager.ttflist}
    families = ["DejaVu Sans", *(name for name in _WIDER_FONTS if name in installed)]
    defaults: dict[Any, Any] = dict(matplotlib.rcParamsDefault)
    del defaults["backend"]
    settings: Any = defaults | _STYLE | {"font.family": families}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def draw_page(chart: Chart, monitor: Monitor) -> Figure:
    left = _MARGIN + 1.2 * _EM * bool(chart.shared_y_label)
    width = _WIDTH - left - _MARGIN
    room = min(220 + 80 * len(chart.panels), 760)
    places = arrange(chart, width, room, _EM)
    top = min((place.cell.top for place in places), default=0.0)
    bottom = max((place.cell.bottom for place in places), default=0.0)
    page = _Page(left, top - _MARGIN, bottom + _footer_height(chart) + _MARGIN, monitor)
    for panel, place in zip(chart.panels, places, strict=True):
        monitor.check()
        page.panel(panel, place)
    middle = width / 2 + _EM
    page.text(-0.6 * _EM, (top + bottom) / 2, chart.shared_y_label, ha="center", rotation=90)
    page.text(middle, bottom + 0.5 * _EM, chart.shared_x_label, ha="center")
    y = bottom + _EM * (0.6 + 1.4 * bool(chart.shared_x_label))
    for row in _key_rows(chart.key):
        page.key(row, y)
        y += 1.1 * _EM
    for line in _caption_lines(chart):
        page.text(0, y, line, color=_THEME[MUTED], size=7)
        y += 0.9 * _EM
    return page.figure


def _footer_height(chart: Chart) -> float:
    lines = 1.4 * bool(chart.shared_x_label) + 1.1 * len(_key_rows(chart.key))
    return _EM * (lines + 0.9 * len(_caption_lines(chart)))


def _caption_lines(chart: Chart) -> list[str]:
    return textwrap.wrap(chart.caption, 128)


def _text_width(text: str, bold: bool = False) -> float:
    font = matplotlib.font_manager.FontProperties(weight="bold" if bold else "normal")
    return float(text_to_path.get_text_width_height_descent(text, font, False)[0]) / _POINTS


def _elided(text: str, room: float, bold: bool = False) -> str:
    text = " ".join(text.split())[:200]
    while len(text) > 1 and (width := _text_width(text, bold)) > room:
        text = text[: max(min(int(len(text) * room / width), len(text) - 2), 0)] + "…"
    return text


def _key_rows(key: tuple[Key, ...]) -> list[list[tuple[float, Key, str]]]:
    rows: list[list[tuple[float, Key, str]]] = []
    x = _WIDTH
    for entry in key:
        label = _elided(entry.label, _WIDTH / 2)
        width = _text_width(label) + 3 * _EM
        if x + width > _WIDTH - 2 * _MARGIN:
            rows.append([])
            x = 0.0
        rows[-1].append((x, entry, label))
        x += width
    return rows


def _colour(name: str) -> str:
    return _THEME.get(name, name)


class _Page:
    """A figure addressed in the layout's coordinates, which run down from the top left."""

    def __init__(self, left: float, top: float, bottom: float, monitor: Monitor) -> None:
        height = bottom - top
        self.figure = Figure(figsize=(_WIDTH / 100, height / 100), facecolor="white")
        self._to_figure = Affine2D().translate(left, -bottom).scale(1 / _WIDTH, -1 / height)
        self._transform = self._to_figure + self.figure.transFigure
        self._monitor = monitor

    def text(self, x: float, y: float, text: str, **style: Any) -> None:
        if text:
            align = "center" if "rotation" in style else "center_baseline"
            self.figure.text(x, y, text, transform=self._transform, va=align, **style)

    def _block(self, box: Box, colour: str, opacity: float = 1.0) -> None:
        patch = Rectangle((box.left, box.top), box.width, box.height, transform=self._transform)
        patch.set(facecolor=_colour(colour), alpha=opacity, linewidth=0)
        self.figure.add_artist(patch)

    def _axes(self, box: Box) -> Axes:
        (left, bottom), (right, top) = self._to_figure.transform(
            [(box.left, box.bottom), (box.right, box.top)]
        )
        axes = self.figure.add_axes((left, bottom, right - left, top - bottom))
        axes.add_artist(_Checkpoint(self._monitor))
        return axes

    def key(self, row: list[tuple[float, Key, str]], y: float) -> None:
        for x, entry, label in row:
            self.text(x + 1.7 * _EM, y, label)
            if entry.style == "band":
                self._block(Box(x, y - 4, 1.3 * _EM, 8), entry.colour, 0.3)
                continue
            line = Line2D([x, x + 1.3 * _EM], [y, y], color=_colour(entry.colour), linewidth=1.1)
            if entry.style == "dashed":
                line.set_dashes((3, 2))
            elif entry.style != "line":
                line.set_data([x + 0.65 * _EM], [y])
                line.set(marker="|" if entry.style == "whisker" else "o", markersize=5)
                line.set_fillstyle("none" if entry.style == "ring" else "full")
            line.set_transform(self._transform)
            self.figure.add_artist(line)

    def panel(self, panel: Panel, place: Place) -> None:
        plot, axes = place.plot, self._axes(place.plot)
        for order, mark in enumerate(panel.marks):
            _draw_mark(axes, placed(mark, panel.x), panel, 1 + order / len(panel.marks))
        if panel.aspect is None:
            for axis, marks in zip(
                (axes.xaxis, axes.yaxis), plot_ticks(panel, place, _EM), strict=True
            ):
                axis.set_ticks([at for at, _ in marks], [text for _, text in marks])
            axes.tick_params(colors=_THEME[MUTED], length=2.5, width=0.6, pad=2, labelsize=7)
        else:
            axes.set_axis_off()
        axes.set_xlim(*x_range(panel)[:: -1 if panel.x.reverse else 1])
        axes.set_ylim(*y_range(panel)[:: -1 if panel.y.reverse else 1])
        self._heading(panel, place)
        centre, middle = plot.left + plot.width / 2, plot.top + plot.height / 2
        x_label, y_label = _elided(place.x_label, plot.width), _elided(place.y_label, plot.height)
        self.text(centre, place.cell.bottom - 0.7 * _EM, x_label, ha="center")
        self.text(place.cell.left + 0.8 * _EM, middle, y_label, ha="center", rotation=90)
        if panel.bar is not None:
            self._bar(panel.bar, plot)
        backing = {"boxstyle": "round,pad=0.15", "color": "black", "alpha": 0.6, "linewidth": 0}
        for x, y, letter in side_letters(panel, plot, _EM):
            self.text(x, y, letter, ha="center", color="white", size=7, bbox=backing)
        for x, y, text in placed_tags(panel, plot, 0.8 * _EM):
            self.text(x, y, text, ha="center", size=6.5)

    def _heading(self, panel: Panel, place: Place) -> None:
        x, y, right = place.plot.left, place.cell.top + 0.7 * _EM, place.cell.right - 4
        if panel.colour is not None:
            self._block(Box(x, y - 4, 8, 8), panel.colour)
            x += 12
        room = title_room(panel, right - x, _text_width(panel.detail), _EM)
        title = _elided(panel.title, room, bold=True)
        self.text(x, y, title, weight="bold")
        if panel.aspect is not None:
            x, y = place.plot.left, y + _EM
        elif title:
            x += _text_width(title, bold=True) + 0.7 * _EM
        if right - x > 2 * _EM:
            self.text(x, y, _elided(panel.detail, right - x), color=_THEME[MUTED])

    def _bar(self, scale: ColourScale, plot: Box) -> None:
        bar, marks = colour_bar(scale, plot, _EM)
        axes = self._axes(bar)
        axes.imshow(ramp(scale.colours, 256)[::-1, None], aspect="auto")
        axes.set_axis_off()
        for y, text in marks:
            self.text(bar.right + 3, y, text, color=_THEME[MUTED], size=7)


class _Checkpoint(matplotlib.artist.Artist):
    """Draws nothing, but lets a long drawing be cancelled between panels."""

    def __init__(self, monitor: Monitor) -> None:
        super().__init__()
        self._monitor = monitor

    def draw(self, renderer: Any) -> None:
        self._monitor.check()


def _draw_mark(axes: Axes, mark: Mark, panel: Panel, order: float) -> None:
    if isinstance(mark, Picture):
        extent = (*mark.x, mark.y[1], mark.y[0])
        axes.imshow(pixels(mark), extent=extent, aspect="auto", interpolation="none", zorder=order)
        return
    style: dict[str, Any] = {"color": _colour(mark.colour), "alpha": mark.opacity, "zorder": order}
    if isinstance(mark, Curve):
        shown = in_view(mark.x, x_range(panel))
        x, y = thinned_curve(mark.x[shown], drawn(mark.y[shown], panel.y), _BINS)
        dashes = (0, (4, 2.5)) if mark.dashed else "solid"
        axes.plot(x, y, linewidth=_POINTS * mark.width, linestyle=dashes, **style)
    elif isinstance(mark, Points):
        axes.plot(
            mark.x,
            drawn(mark.y, panel.y),
            "o",
            markersize=_POINTS * mark.size,
            fillstyle="none" if mark.hollow else "full",
            markeredgewidth=0.9 * mark.hollow,
            **style,
        )
    elif isinstance(mark, Band):
        shown = in_view(mark.x, x_range(panel))
        x, low, high = thinned_band(mark.x[shown], mark.low[shown], mark.high[shown], _BINS)
        axes.fill_between(x, low, high, where=np.isfinite(low + high).tolist(), lw=0, **style)
    else:
        axes.vlines(mark.x, mark.low, mark.high, linewidth=_POINTS * mark.width, **style)
