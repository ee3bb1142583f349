"""One panel of a chart: pyqtgraph draws the marks, and the frame round them is painted here.

pyqtgraph's titles and legends are HTML, and its plot items take 20 ms each to build; a bare view
box in a painted frame keeps users' labels plain and dozens of panels quick.
"""

import math

import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QLinearGradient, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from mrsunmix.charts.chart import MUTED, ColourScale, Panel
from mrsunmix.charts.layout import Box, Place, colour_bar, plot_ticks, side_letters, title_room
from mrsunmix.charts.tags import placed_tags
from mrsunmix.gui.plots.items import Size, UnitSquare, make_item
from mrsunmix.gui.plots.look import (
    CENTRE,
    RIGHT,
    Look,
    paint_swatch,
    rectangle,
    smaller,
    stronger,
    write,
    write_upwards,
)

_TICK = 4


class _Marks(pg.GraphicsView):
    """The marks, with any orientation letters over them."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, background=None)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.box = pg.ViewBox(enableMouse=False, enableMenu=False, defaultPadding=0)
        self.box.setRange(xRange=(0, 1), yRange=(0, 1), padding=0)
        self.setCentralItem(self.box)
        self.letters: list[tuple[float, float, str]] = []
        self.tags: list[tuple[float, float, str]] = []

    def drawForeground(self, painter: QPainter, _: object) -> None:
        painter.setFont(smaller(self.font()))
        painter.setPen(QColor(Look.of(self).ink))
        for x, y, text in self.tags:
            painter.drawText(QRectF(x - 100, y - 20, 200, 40), int(CENTRE), text)
        painter.setPen(QColor("white"))
        size = painter.fontMetrics().height()
        for x, y, letter in self.letters:
            area = QRectF(x - 0.42 * size, y - size / 2, 0.84 * size, size)
            paint_swatch(painter, area, QColor(0, 0, 0, 150))
            painter.drawText(area, int(CENTRE), letter)


class PanelView(QWidget):
    """`panel` is None while it is spare."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.panel: Panel | None = None
        self._marks = _Marks(self)
        self._look = Look.of(self)
        self._place = Place(Box(0, 0, 1, 1), Box(0, 0, 1, 1))
        self._plot = self._place.plot
        self._size = 0, 0

    def show_panel(self, panel: Panel, place: Place, look: Look) -> None:
        cell, plot = place.cell, place.plot
        self.setGeometry(rectangle(cell).toRect())
        inner = rectangle(plot).translated(-cell.left, -cell.top).toRect()
        self._marks.setGeometry(inner)
        self._plot = Box(inner.left(), inner.top(), inner.width(), inner.height())
        # In coarse steps, so that resizing the window seldom rebuilds the marks.
        size = 128 * math.ceil(plot.width / 128), 64 * math.ceil(plot.height / 64)
        if (panel, look, size) != (self.panel, self._look, self._size):
            self._fill(panel, look, size)
        self.panel, self._place, self._look, self._size = panel, place, look, size
        whole = Box(0, 0, inner.width(), inner.height())
        self._marks.letters = side_letters(panel, whole, self._em)
        self._marks.tags = placed_tags(panel, whole, 0.9 * self._em)
        self.setAccessibleName(", ".join(filter(None, (panel.title, panel.detail))) or "Plot")
        self.show()
        self.update()

    def release(self) -> None:
        self.hide()
        self.panel = None
        self._marks.box.clear()

    def _fill(self, panel: Panel, look: Look, size: Size) -> None:
        box, square = self._marks.box, UnitSquare(panel)
        box.clear()
        box.invertX(panel.x.reverse)
        box.invertY(panel.y.reverse)
        self._marks.setBackground(look.background if panel.aspect is None else look.faded(0.1))
        for order, mark in enumerate(panel.marks):
            item = make_item(mark, square, look, size)
            item.setZValue(order)
            box.addItem(item, ignoreBounds=True)

    @property
    def _em(self) -> float:
        return self.fontMetrics().height()

    def paintEvent(self, event: QPaintEvent) -> None:
        if (panel := self.panel) is None:
            return
        with QPainter(self) as painter:
            self._paint_labels(painter)
            self._paint_heading(painter, panel)
            painter.setFont(smaller(self.font()))
            if panel.aspect is None:
                self._paint_axes(painter, panel)
            if panel.bar is not None:
                self._paint_bar(painter, panel.bar)

    def _paint_heading(self, painter: QPainter, panel: Panel) -> None:
        em, plot = self._em, self._plot
        line = QRectF(plot.left, 0.15 * em, self.width() - plot.left - 4, em)
        if panel.colour is not None:
            square = QRectF(line.left(), line.center().y() - 0.3 * em, 0.6 * em, 0.6 * em)
            paint_swatch(painter, square, self._look.colour(panel.colour))
            line.setLeft(line.left() + 0.9 * em)
        painter.setFont(stronger(self.font()))
        painter.setPen(QColor(self._look.ink))
        detail = self.fontMetrics().horizontalAdvance(panel.detail)
        room = title_room(panel, line.width(), detail, em)
        used = write(painter, QRectF(line.left(), line.top(), room, em), panel.title)
        painter.setFont(self.font())
        if panel.aspect is not None:
            line.translate(0, em)
            line.setLeft(plot.left)
            line.setRight(self.width() - 4)
            painter.setFont(smaller(self.font()))
        elif used:
            line.setLeft(line.left() + used + 0.7 * em)
        painter.setPen(self._look.colour(MUTED))
        write(painter, line, panel.detail)

    def _paint_labels(self, painter: QPainter) -> None:
        em, plot = self._em, self._plot
        painter.setPen(QColor(self._look.ink))
        below = QRectF(0.5 * em, self.height() - 1.3 * em, self.width() - em, em)
        write(painter, below.adjusted(plot.left - em, 0, 0, 0), self._place.x_label, CENTRE)
        write_upwards(painter, QRectF(0.2 * em, 0, em, self.height() - em), self._place.y_label)

    def _paint_axes(self, painter: QPainter, panel: Panel) -> None:
        em, plot, square = self._em, self._plot, UnitSquare(panel)
        across, up = plot_ticks(panel, self._place, em)
        lines, text_colour = self._look.faded(0.35), self._look.colour(MUTED)
        left, bottom = plot.left - 1, plot.bottom
        painter.setPen(lines)
        painter.drawLine(QPointF(left, plot.top), QPointF(left, bottom))
        painter.drawLine(QPointF(left, bottom), QPointF(plot.right, bottom))
        for value, text in across:
            x = plot.left + plot.width * _share(value, square.across, panel.x.reverse)
            painter.setPen(lines)
            painter.drawLine(QPointF(x, bottom), QPointF(x, bottom + _TICK))
            painter.setPen(text_colour)
            width = painter.fontMetrics().horizontalAdvance(text) + 2
            start = min(max(x - width / 2, 0), self.width() - width)
            write(painter, QRectF(start, bottom + _TICK, width, em), text, CENTRE)
        for value, text in up:
            y = plot.bottom - plot.height * _share(value, square.up, panel.y.reverse)
            painter.setPen(lines)
            painter.drawLine(QPointF(left - _TICK, y), QPointF(left, y))
            painter.setPen(text_colour)
            write(painter, QRectF(0, y - em / 2, left - _TICK - 2, em), text, RIGHT)

    def _paint_bar(self, painter: QPainter, scale: ColourScale) -> None:
        em = self._em
        bar, marks = colour_bar(scale, self._plot, em)
        gradient = QLinearGradient(0, bar.bottom, 0, bar.top)
        for index, colour in enumerate(scale.colours):
            gradient.setColorAt(index / (len(scale.colours) - 1), QColor(colour))
        painter.fillRect(rectangle(bar), gradient)
        painter.setPen(self._look.colour(MUTED))
        for y, text in marks:
            write(painter, QRectF(bar.right + 3, y - em / 2, self.width() - bar.right, em), text)


def _share(value: float, limits: tuple[float, float], reverse: bool) -> float:
    share = (value - limits[0]) / (limits[1] - limits[0])
    return 1 - share if reverse else share
