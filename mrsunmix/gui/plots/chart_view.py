"""A whole chart on screen: its panels, labels, key, readout, zoom and menu."""

from dataclasses import replace

from PySide6.QtCore import QPointF, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFontMetrics,
    QPainter,
    QPaintEvent,
    QResizeEvent,
)
from PySide6.QtWidgets import QMenu

from mrsunmix.charts.axes import x_range, zoomed
from mrsunmix.charts.chart import MUTED, Chart, Limits
from mrsunmix.gui.plots.board import Board
from mrsunmix.gui.plots.legend import Legend
from mrsunmix.gui.plots.look import CENTRE, RIGHT, Look, smaller, write, write_upwards
from mrsunmix.gui.plots.pointer import Pointer
from mrsunmix.gui.plots.saving import ChartSaver
from mrsunmix.gui.widgets.controls import button

_MARGIN = 8
_ZOOM_HINT = "Drag to zoom in, Shift-drag to move, double-click to see it all."


class ChartView(ChartSaver):
    """`chart` is what is on screen, zoom included. With none, `placeholder` is written instead.

    While `picking`, a drag gives `range_picked` instead of zooming. While `selecting`, it gives
    `region_picked`. If it `enlarges`, a double click shows one panel alone.
    """

    clicked = Signal(object, float, float)  # the Panel, and the position in it
    range_picked = Signal(float, float)
    region_picked = Signal(object, object, object)  # the Panel, and limits of x and of y
    zoom_changed = Signal()
    span_picked = Signal(object, float, float)  # as `range_picked`, after its Panel

    def __init__(self, name: str, placeholder: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.placeholder = placeholder
        self.picking = self.enlarges = False
        self.readout = ""
        self.board = Board(self)
        self._given: Chart | None = None
        self._alone: int | None = None
        self._whole: Chart | None = None
        self._zooms: dict[int, tuple[Limits, Limits | None]] = {}
        self._legend: Legend | None = None
        self._strip = QRect()
        self._reset = button("Show all", self.show_all, "compact", _ZOOM_HINT)
        self._reset.setParent(self)
        self._reset.hide()
        self.board.hide()
        pointer = self._pointer = Pointer(self.board)
        pointer.read_out.connect(self._read_out)
        pointer.clicked.connect(self._click)
        pointer.dragged.connect(self._drag)
        pointer.selected.connect(self._select)
        pointer.moved_view.connect(self.zoom)
        pointer.double_clicked.connect(self._double_click)

    @property
    def chart(self) -> Chart | None:
        return self.board.chart

    @property
    def selecting(self) -> bool:
        return self._pointer.selecting

    @selecting.setter
    def selecting(self, on: bool) -> None:
        self._pointer.selecting = on

    def zoomed_span(self, index: int) -> Limits | None:
        """The x range of a panel, if it is zoomed."""
        if self.chart is None or self._whole is None:
            return None
        span = x_range(self.chart.panels[index])
        return None if span == x_range(self._whole.panels[index]) else span

    def sizeHint(self) -> QSize:
        return QSize(480, 240)

    def show_chart(self, chart: Chart | None, keep_zoom: bool = False) -> None:
        chart = chart if chart is not None and chart.panels else None
        old, self._given = self._given, chart
        same_kind = keep_zoom and chart is not None and old is not None and old.name == chart.name
        if not (same_kind and old and chart and len(old.panels) == len(chart.panels)):
            self._alone = None
        self._whole = chart if chart is None or self._alone is None else _only(chart, self._alone)
        if not same_kind:
            self._zooms.clear()
        described = (chart.title, chart.caption, _ZOOM_HINT) if chart else (self.placeholder,)
        self.setAccessibleDescription(" ".join(described))
        self.readout = ""
        if not same_kind:
            self.board.show_chart(None)  # or resizing the board would redraw the old chart
        self._place_parts()
        self._draw(same_kind)

    def zoom(self, index: int, x: Limits, y: Limits | None = None) -> None:
        if self._whole is None or self.chart is None:
            return
        whole = self._whole
        if zoomed(whole, self.chart, index, x, y) is self.chart:
            return
        index_kept = 0 if whole.linked and y is None else index
        if whole.linked:
            self._zooms.clear()
        self._zooms[index_kept] = x, y
        low, high = x_range(whole.panels[index])
        if x[1] - x[0] >= high - low:
            del self._zooms[index_kept]
        self._draw(same_kind=True)
        self.zoom_changed.emit()

    def reset_zoom(self) -> None:
        if self._zooms:
            self._zooms.clear()
            self._draw(same_kind=True)
            self.zoom_changed.emit()

    def enlarge(self, index: int | None) -> None:
        """Show one panel alone, or with None all of them."""
        self._alone = index
        self._zooms.clear()
        self.board.show_chart(None)
        self.show_chart(self._given, keep_zoom=True)

    def show_all(self) -> None:
        if self._alone is not None:
            self.enlarge(None)
        self.reset_zoom()

    def save_plot(self) -> None:
        if self.chart is not None:
            self.save(self.chart)

    def copy_plot(self) -> None:
        if self.chart is not None:
            self.copy(self.chart)

    def _draw(self, same_kind: bool) -> None:
        shown = whole = self._whole
        if whole is not None:
            shown = whole
            for index, (x, y) in self._zooms.items():
                shown = zoomed(whole, shown, min(index, len(whole.panels) - 1), x, y)
        self.board.show_chart(shown, same_kind)
        self.board.setVisible(shown is not None)
        self._reset.setVisible(self._hides_some)
        self.update()

    @property
    def _hides_some(self) -> bool:
        return bool(self._zooms) or self._alone is not None

    def _double_click(self, index: int | None) -> None:
        is_marking = self.picking or self.selecting
        if self._zooms:
            self.reset_zoom()
        elif self.enlarges and not is_marking and self._given and len(self._given.panels) > 1:
            self.enlarge(index if self._alone is None else None)

    def _select(self, index: int, x: Limits, y: Limits) -> None:
        self.region_picked.emit(self.chart and self.chart.panels[index], x, y)

    def _drag(self, index: int, x: Limits, y: Limits | None) -> None:
        if self.picking and y is None:
            self.span_picked.emit(self.chart and self.chart.panels[index], *x)
            self.range_picked.emit(*x)
        else:
            self.zoom(index, x, y)

    def _click(self, index: int, x: float, y: float) -> None:
        if self.chart is not None:
            self.clicked.emit(self.chart.panels[index], x, y)

    def _read_out(self, text: str) -> None:
        if text != self.readout:
            self.readout = text
            self.update(self._strip)

    def _place_parts(self) -> None:
        self._legend = None
        if (chart := self._whole) is None:
            return
        em, width = self.fontMetrics().height(), self.width() - 2 * _MARGIN
        self._legend = Legend(chart, width - _MARGIN, QFontMetrics(smaller(self.font())))
        footer = self._legend.height + _MARGIN // 2
        self._strip = QRect(_MARGIN, self.height() - footer - em - 2, width, em + 2)
        left = _MARGIN + em * bool(chart.shared_y_label)
        top = _MARGIN // 2
        self.board.setGeometry(left, top, self.width() - left - 2, self._strip.top() - top - 2)
        self._reset.adjustSize()
        self._reset.move(self.width() - self._reset.width() - 2 * _MARGIN, 2)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._place_parts()

    def paintEvent(self, event: QPaintEvent) -> None:
        look, em = Look.of(self), self.fontMetrics().height()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(look.background))
            if self.chart is None or self._legend is None:
                painter.setPen(look.colour(MUTED))
                wrapped = int(CENTRE) | int(Qt.TextFlag.TextWordWrap)
                painter.drawText(self.rect().adjusted(em, 0, -em, 0), wrapped, self.placeholder)
                return
            painter.setPen(QColor(look.ink))
            beside = QRectF(_MARGIN - 2, 0, em, self._strip.top() - em / 2)
            write_upwards(painter, beside, self.chart.shared_y_label)
            self._paint_strip(painter, self.chart.shared_x_label, look)
            painter.translate(1.5 * _MARGIN, self._strip.bottom() + 1)
            self._legend.paint(painter, look)

    def _paint_strip(self, painter: QPainter, label: str, look: Look) -> None:
        """The x label, and the readout, which takes its place where both will not fit."""
        em, strip = self.fontMetrics().height(), QRectF(self._strip)
        centred = strip.adjusted(3 * em, 0, 0, 0)
        label_end = centred.center().x() + painter.fontMetrics().horizontalAdvance(label) / 2
        small = smaller(self.font())
        if label_end + QFontMetrics(small).horizontalAdvance(self.readout) < strip.right() - em / 2:
            write(painter, centred, label, CENTRE)
        painter.setFont(small)
        painter.setPen(look.faded(0.85))
        write(painter, strip, self.readout, RIGHT)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if (chart := self.chart) is None:
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("&Save plot…", self.save_plot)
        menu.addAction("&Copy plot", self.copy_plot)
        index = self.board.panel_at(QPointF(self.board.sheet.mapFrom(self, event.pos())))
        if index is not None and len(chart.panels) > 1:
            alone = _only(chart, index)
            if self.enlarges:
                menu.addAction("&Enlarge this panel", lambda: self.enlarge(index))
            menu.addAction("Save this &panel alone…", lambda: self.save(alone))
            menu.addAction("Copy this panel a&lone", lambda: self.copy(alone))
        menu.addSeparator()
        menu.addAction("Show &all", self.show_all).setEnabled(self._hides_some)
        menu.popup(event.globalPos())


def _only(chart: Chart, index: int) -> Chart:
    return replace(chart, panels=(chart.panels[index],), columns=None)
