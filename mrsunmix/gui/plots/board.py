"""The panels of a chart, laid out and drawn a few at a time so that the window never stalls."""

import time

from PySide6.QtCore import QEvent, QPointF, Qt, QTimer
from PySide6.QtGui import QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from mrsunmix.charts.axes import x_range, y_range
from mrsunmix.charts.chart import Chart
from mrsunmix.charts.layout import Place, arrange
from mrsunmix.gui.plots.look import Look, rectangle
from mrsunmix.gui.plots.panel import PanelView

_TURN_SECONDS = 0.01  # painting what was built takes about as long again
_MOST_A_TURN = 4


class _Sheet(QWidget):
    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), self.palette().base())


class Board(QScrollArea):
    """Positions are in the coordinates of `sheet`, the surface that scrolls."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.sheet = _Sheet()
        self.sheet.setMouseTracking(True)
        self.setWidget(self.sheet)
        self.chart: Chart | None = None
        self.places: list[Place] = []
        self._views: list[PanelView] = []
        self._waiting: list[int] = []
        self._arranged_for = self.size()
        self._timer = QTimer(self, interval=0, singleShot=True)
        self._timer.timeout.connect(self._draw_some)

    @property
    def drawing(self) -> bool:
        return bool(self._waiting)

    @property
    def scrolls(self) -> bool:
        return self.sheet.height() > self.height()

    def show_chart(self, chart: Chart | None, same_kind: bool = False) -> None:
        """Old panels stay up until replaced only if the new chart is of the `same_kind`."""
        self.chart = chart
        kept = len(chart.panels) if chart is not None and same_kind else 0
        for view in self._views[kept:]:
            if view.panel is not None:
                view.release()
        if not same_kind:
            self.verticalScrollBar().setValue(0)
        self._arrange()
        if same_kind:
            self._timer.start()
        else:
            self._draw_some()

    def _arrange(self) -> None:
        self._arranged_for = self.size()
        width, height, em = self.width(), self.height(), self.fontMetrics().height()
        self.places = arrange(self.chart, width, height, em) if self.chart else []
        scrolls = any(place.cell.bottom > height + 1 for place in self.places)
        if scrolls and self.chart is not None:
            width -= self.verticalScrollBar().sizeHint().width()
            self.places = arrange(self.chart, width, height, em)
            height = max(height, round(self.places[-1].cell.bottom))
        policy = Qt.ScrollBarPolicy
        self.setVerticalScrollBarPolicy(
            policy.ScrollBarAlwaysOn if scrolls else policy.ScrollBarAlwaysOff
        )
        self.sheet.resize(width, height)
        self._waiting = list(range(len(self.places)))

    def _draw_some(self) -> None:
        if self.chart is None or not self._waiting:
            return
        top, began, look = (
            self.verticalScrollBar().value(),
            time.perf_counter(),
            Look.of(self),
        )
        self._waiting.sort(key=lambda index: self.places[index].cell.bottom < top)
        for _ in range(min(_MOST_A_TURN, len(self._waiting))):
            index = self._waiting.pop(0)
            while len(self._views) <= index:
                self._views.append(PanelView(self.sheet))
            self._views[index].show_panel(self.chart.panels[index], self.places[index], look)
            if time.perf_counter() - began > _TURN_SECONDS:
                break
        if self._waiting:
            self._timer.start()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.size() != self._arranged_for:  # showing the scroll bar sends one of these too
            self._arrange()
            self._draw_some()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.FontChange) and self.places:
            self._arrange()
            self._timer.start()

    def panel_at(self, point: QPointF) -> int | None:
        inside = (rectangle(place.plot).contains(point) for place in self.places)
        return next((index for index, found in enumerate(inside) if found), None)

    def value_at(self, index: int, point: QPointF) -> tuple[float, float]:
        """The position in a panel's drawn units, held inside its plot area."""
        assert self.chart is not None
        panel, plot = self.chart.panels[index], self.places[index].plot
        across = min(max((point.x() - plot.left) / plot.width, 0), 1)
        up = min(max((plot.bottom - point.y()) / plot.height, 0), 1)
        left, right = x_range(panel)[:: -1 if panel.x.reverse else 1]
        bottom, top = y_range(panel)[:: -1 if panel.y.reverse else 1]
        return left + across * (right - left), bottom + up * (top - bottom)
