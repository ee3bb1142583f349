"""The mouse on a board: hovering, clicking, dragging a range or a box, panning and the wheel."""

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QApplication, QRubberBand

from mrsunmix.charts.axes import x_range, y_range
from mrsunmix.charts.chart import Chart, Limits
from mrsunmix.charts.readout import readout
from mrsunmix.gui.plots.board import Board
from mrsunmix.gui.plots.look import rectangle

_WHEEL_ZOOM = 0.8  # for one notch


class Pointer(QObject):
    """Each signal that concerns a panel gives its index first.

    While `selecting`, a drag marks a box on a map, or whole rows of any other panel.
    """

    read_out = Signal(str)
    clicked = Signal(int, float, float)
    dragged = Signal(int, object, object)  # x limits, and y limits or None
    selected = Signal(int, object, object)  # x limits and y limits
    moved_view = Signal(int, object, object)
    double_clicked = Signal(object)  # None between the panels

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._board = board
        self._band = QRubberBand(QRubberBand.Shape.Rectangle, board.sheet)
        self._band.hide()
        self._pressed: tuple[int, QPointF] | None = None
        self._dragging = self.selecting = False
        board.sheet.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind == QEvent.Type.Leave:
            self.read_out.emit("")
        if not isinstance(event, QMouseEvent | QWheelEvent) or self._board.chart is None:
            return False
        chart = self._board.chart
        if self._pressed is not None and self._pressed[0] >= len(chart.panels):
            self._let_go()  # the chart changed under a held button
        if isinstance(event, QWheelEvent):
            return self._wheel(chart, event)
        if kind == QEvent.Type.MouseMove:
            self._move(chart, event)
        elif event.button() != Qt.MouseButton.LeftButton:
            return False
        elif kind == QEvent.Type.MouseButtonPress:
            index = self._board.panel_at(event.position())
            self._pressed = None if index is None else (index, event.position())
        elif kind == QEvent.Type.MouseButtonRelease:
            self._release(chart, event)
        else:
            self.double_clicked.emit(self._board.panel_at(event.position()))
        return True

    def _let_go(self) -> None:
        self._pressed, self._dragging = None, False
        self._band.hide()

    def _move(self, chart: Chart, event: QMouseEvent) -> None:
        point, board = event.position(), self._board
        over = board.panel_at(point)
        board.sheet.setCursor(
            Qt.CursorShape.ArrowCursor if over is None else Qt.CursorShape.CrossCursor
        )
        text = "" if over is None else readout(chart.panels[over], *board.value_at(over, point))
        self.read_out.emit(text)
        if self._pressed is None:
            return
        index, start = self._pressed
        self._dragging |= _far_apart(start, point)
        if self._dragging and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            (x0, y0), (x1, y1) = board.value_at(index, start), board.value_at(index, point)
            self._pressed = index, point
            self._band.hide()
            self._shift_view(chart, index, (x0, y0), (x1, y1), 1.0)
        elif self._dragging:
            plot, area = rectangle(board.places[index].plot), QRectF(start, point).normalized()
            if self.selecting and not _zooms_both_ways(chart, index):
                area.setLeft(plot.left())
                area.setRight(plot.right())
            elif not _zooms_both_ways(chart, index):
                area.setTop(plot.top())
                area.setBottom(plot.bottom())
            self._band.setGeometry(area.intersected(plot).toRect())
            self._band.show()
            self._band.raise_()

    def _release(self, chart: Chart, event: QMouseEvent) -> None:
        if self._pressed is None:
            return
        (index, start), dragging, point = self._pressed, self._dragging, event.position()
        self._let_go()
        (x0, y0), (x1, y1) = self._board.value_at(index, start), self._board.value_at(index, point)
        is_panning = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if self.selecting and dragging and not is_panning:
            self.selected.emit(index, (min(x0, x1), max(x0, x1)), (min(y0, y1), max(y0, y1)))
        elif abs(start.x() - point.x()) >= QApplication.startDragDistance() / 2:
            heights = (min(y0, y1), max(y0, y1)) if _zooms_both_ways(chart, index) else None
            self.dragged.emit(index, (min(x0, x1), max(x0, x1)), heights)
        elif not dragging:
            self.clicked.emit(index, x0, y0)

    def _wheel(self, chart: Chart, event: QWheelEvent) -> bool:
        """Where the panels scroll, the wheel scrolls them unless Ctrl is held."""
        index = self._board.panel_at(event.position())
        with_control = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        if index is None or (self._board.scrolls and not with_control):
            return False
        at = self._board.value_at(index, event.position())
        self._shift_view(chart, index, at, at, _WHEEL_ZOOM ** (event.angleDelta().y() / 120))
        return True

    def _shift_view(self, chart: Chart, index: int, held: Limits, to: Limits, scale: float) -> None:
        """Bring the value `held` to where the value `to` is now, and scale the ranges about it."""
        panel = chart.panels[index]
        x, y = (
            tuple(held[axis] + scale * (end - to[axis]) for end in limits)
            for axis, limits in enumerate((x_range(panel), y_range(panel)))
        )
        self.moved_view.emit(index, x, y if _zooms_both_ways(chart, index) else None)


def _zooms_both_ways(chart: Chart, index: int) -> bool:
    return chart.square or chart.panels[index].aspect is not None


def _far_apart(first: QPointF, second: QPointF) -> bool:
    return (first - second).manhattanLength() >= QApplication.startDragDistance() / 2
