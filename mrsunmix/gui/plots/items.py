"""A chart's marks as pyqtgraph items."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsItem, QGraphicsPathItem

from mrsunmix.charts.axes import drawn, placed, x_range, y_range
from mrsunmix.charts.chart import Band, Curve, Mark, Panel, Picture, Points, Whiskers
from mrsunmix.charts.colours import pixels
from mrsunmix.charts.traces import in_view, thinned_band, thinned_curve
from mrsunmix.gui.plots.look import Look
from mrsunmix.model.arrays import Array

Size = tuple[int, int]
_MOST_INK = 8000.0  # pixels covered by one line
_FEW_POINTS = 128
_SHORTEST_STEP = 1.25  # pixels
_FAR = 50.0  # Qt draws slowly, or not at all, far outside the view


class UnitSquare:
    """Positions as shares of a panel's ranges, which keeps Qt clear of huge and tiny numbers."""

    def __init__(self, panel: Panel) -> None:
        self.panel, self.across, self.up = panel, x_range(panel), y_range(panel)

    def x(self, values: Array) -> Array:
        return (np.asarray(values, float) - self.across[0]) / (self.across[1] - self.across[0])

    def y(self, values: Array) -> Array:
        return (drawn(values, self.panel.y) - self.up[0]) / (self.up[1] - self.up[0])


def make_item(mark: Mark, square: UnitSquare, look: Look, size: Size) -> QGraphicsItem:
    """`size` is about the panel's width and height in pixels."""
    mark = placed(mark, square.panel.x)
    if isinstance(mark, Curve):
        return _curve(mark, square, look, size)
    if isinstance(mark, Band):
        return _band(mark, square, look, size[0])
    if isinstance(mark, Points):
        return _points(mark, square, look)
    if isinstance(mark, Whiskers):
        return _whiskers(mark, square, look)
    return _picture(mark, square)


def _pen(mark: Curve | Whiskers, look: Look) -> QPen:
    """Plain thin lines stay one screen pixel wide, which is many times quicker to draw."""
    hairline = isinstance(mark, Curve) and mark.width <= 1 and not mark.dashed
    pen = QPen(look.colour(mark.colour, mark.opacity), 1 if hairline else mark.width * look.density)
    pen.setCosmetic(True)
    return pen


def _curve(curve: Curve, square: UnitSquare, look: Look, size: Size) -> QGraphicsItem:
    shown = in_view(curve.x, square.across)
    x, y = thinned_curve(curve.x[shown], curve.y[shown], size[0])
    x, y = square.x(x), np.clip(square.y(y), -_FAR, _FAR)
    steps = np.hypot(np.diff(x) * size[0], np.diff(y) * size[1])
    if len(x) > _FEW_POINTS:
        kept = _spaced(steps)
        x, y = x[kept], y[kept]
    pen = _pen(curve, look)
    if np.nansum(steps) * pen.widthF() > _MOST_INK:
        pen.setWidthF(1)  # a wide line through dense noise is slow to draw, and a blot
    if curve.dashed:
        pen.setDashPattern([4, 4])
    item = pg.PlotCurveItem(x, y, pen=pen, connect="finite", antialias=True)
    if pen.widthF() > 1 and not curve.dashed and len(x) > _FEW_POINTS:
        # Stroking one wide, jagged path takes Qt far longer than its pieces do.
        item.setSegmentedLineMode("on")
    return item


def _spaced(steps: Array) -> Array:
    """Which points to keep so that steps are not tiny, which Qt would draw faint or ragged."""
    long = ~(steps < _SHORTEST_STEP)  # a step into a gap counts as long
    travelled = np.cumsum(np.r_[0, np.where(long, 0, steps)]) // (2 * _SHORTEST_STEP)
    return np.r_[True, long] | np.r_[long, True] | np.r_[True, np.diff(travelled) > 0]


class _Area(QGraphicsPathItem):
    def paint(self, painter: QPainter, *_: object) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.fillPath(self.path(), self.brush())


def _band(band: Band, square: UnitSquare, look: Look, bins: int) -> QGraphicsItem:
    shown = in_view(band.x, square.across)
    x, low, high = thinned_band(band.x[shown], band.low[shown], band.high[shown], bins)
    x, low, high = square.x(x), square.y(low), square.y(high)
    whole = np.r_[False, np.isfinite(low + high), False]
    path = QPainterPath()
    for first, last in np.flatnonzero(np.diff(whole)).reshape(-1, 2):
        outline_x = np.r_[x[first:last], x[first:last][::-1]]
        outline_y = np.clip(np.r_[low[first:last], high[first:last][::-1]], -_FAR, _FAR)
        path.addPath(pg.arrayToQPath(outline_x, outline_y, connect="all"))
    item = _Area(path)
    item.setPen(Qt.PenStyle.NoPen)
    item.setBrush(look.colour(band.colour, band.opacity + 0.08 * look.dark))
    return item


def _points(points: Points, square: UnitSquare, look: Look) -> QGraphicsItem:
    x, y, colour = (
        square.x(points.x),
        square.y(points.y),
        look.colour(points.colour, points.opacity),
    )
    shown = (np.abs(x) < _FAR) & (np.abs(y) < _FAR)
    pen, brush = (pg.mkPen(colour), None) if points.hollow else (None, colour)
    return pg.ScatterPlotItem(x[shown], y[shown], size=points.size, pen=pen, brush=brush)


def _whiskers(whiskers: Whiskers, square: UnitSquare, look: Look) -> QGraphicsItem:
    x, low, high = square.x(whiskers.x), square.y(whiskers.low), square.y(whiskers.high)
    shown = np.isfinite(x + low + high)
    y = np.clip(np.column_stack([low, high])[shown].ravel(), -_FAR, _FAR)
    pen = _pen(whiskers, look)
    pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    return pg.PlotCurveItem(np.repeat(x[shown], 2), y, pen=pen, connect="pairs", antialias=True)


def _picture(picture: Picture, square: UnitSquare) -> QGraphicsItem:
    item = pg.ImageItem(pixels(picture), axisOrder="row-major", autoLevels=False, levels=None)
    (left, right), (top, bottom) = square.x(np.array(picture.x)), square.y(np.array(picture.y))
    item.setRect(QRectF(left, top, right - left, bottom - top))
    return item
