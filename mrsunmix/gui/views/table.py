"""A sortable table that reads its cells on demand, so that 65,536 rows cost nothing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    QRectF,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFontMetrics, QMouseEvent, QPainter, QResizeEvent
from PySide6.QtWidgets import QFrame, QHeaderView, QTableView

from mrsunmix.charts.chart import MUTED
from mrsunmix.gui.plots.look import LEFT, RIGHT, Look, smaller, stronger, swatch, write
from mrsunmix.gui.widgets.controls import tooltip
from mrsunmix.model.arrays import Array

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_MEASURED_ROWS = 6
_WIDEST, _NARROWEST_NAMES = 260, 170
_BOX_WIDTH = 24


@dataclass(frozen=True, eq=False)
class ShownColumn:
    """Rows sort by `values`, with NaN last, and read as `text(row)`."""

    title: str
    values: Array
    text: Callable[[int], str]
    tip: str = ""
    colour: str | None = None
    units: str = ""


class _Model(QAbstractTableModel):
    ticked = Signal(int, bool)

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.columns: Sequence[ShownColumn] = ()
        self.ticks: Sequence[str | None] = ()
        self.order: Array = np.arange(0)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        row, column = int(self.order[index.row()]), index.column()
        if role == Role.DisplayRole:
            return self.columns[column].text(row)
        if role == Role.TextAlignmentRole:
            return RIGHT if column else LEFT
        if role == Role.ToolTipRole and column == 0:
            return tooltip(self.columns[0].text(row))
        if self.ticks and column == 0 and role == Role.CheckStateRole:
            return Qt.CheckState.Checked if self.ticks[row] else Qt.CheckState.Unchecked
        if self.ticks and column == 0 and role == Role.DecorationRole:
            return swatch(self.ticks[row] or "transparent")
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        self.ticked.emit(
            int(self.order[index.row()]), Qt.CheckState(value) == Qt.CheckState.Checked
        )
        return True

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return (
            flags | Qt.ItemFlag.ItemIsUserCheckable if self.ticks and not index.column() else flags
        )

    def headerData(self, at: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal or at >= len(self.columns):
            return None
        column = self.columns[at]
        if role == Role.ToolTipRole:
            return tooltip(column.tip or column.title)
        return column.title if role == Role.DisplayRole else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self.beginResetModel()
        self.order = np.arange(len(self.columns[0].values) if self.columns else 0)
        if 0 <= column < len(self.columns):
            sign = 1 if order == Qt.SortOrder.AscendingOrder else -1
            self.order = np.argsort(sign * self.columns[column].values, kind="stable")
        self.endResetModel()


class _Heading(QHeaderView):
    """Flat, with a component's colour as the rule under its name, and units on a second line."""

    def __init__(self, model: _Model) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._model = model
        self.setSectionsClickable(True)

    def sizeHint(self) -> QSize:
        lines = 1 + any(column.units for column in self._model.columns)
        return QSize(0, lines * self.fontMetrics().height() + 10)

    def paintSection(self, painter: QPainter, area: QRect, at: int) -> None:
        column, look = self._model.columns[at], Look.of(self)
        painter.fillRect(area, QColor(look.background))
        painter.fillRect(area.left(), area.bottom(), area.width(), 1, look.faded(0.25))
        if column.colour:
            rule = QRect(area.left() + 8, area.bottom() - 2, area.width() - 8, 3)
            painter.fillRect(rule, QColor(column.colour))
        title = column.title
        if at == self.sortIndicatorSection():
            rising = self.sortIndicatorOrder() == Qt.SortOrder.AscendingOrder
            title = ("▴ " if rising else "▾ ") + title
        line = QRectF(
            area.left() + 3, area.top() + 4, area.width() - 6, self.fontMetrics().height()
        )
        painter.setFont(stronger(self.font()))
        painter.setPen(QColor(look.ink))
        write(painter, line, title, RIGHT if at else LEFT)
        painter.setFont(smaller(self.font()))
        painter.setPen(look.colour(MUTED))
        write(painter, line.translated(0, line.height()), column.units, RIGHT)


class TableView(QTableView):
    """Signals give rows as they were handed in, whatever the sorting."""

    chosen = Signal(int)
    ticked = Signal(int, bool)

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._model = _Model(self)
        self.setModel(self._model)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setAlternatingRowColors(True)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        header = _Heading(self._model)
        self.setHorizontalHeader(header)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.setSortingEnabled(True)
        self._model.ticked.connect(self.ticked, Qt.ConnectionType.QueuedConnection)
        self.selectionModel().selectionChanged.connect(self._choose)
        self._natural: list[int] = []
        self._marked = -1
        self._model.modelReset.connect(lambda: self.mark(self._marked))

    def show_columns(
        self, columns: Sequence[ShownColumn], ticks: Sequence[str | None] = ()
    ) -> None:
        """With `ticks` each row has a check box, and a swatch of that colour where it is ticked."""
        header, model = self.horizontalHeader(), self._model
        if [column.title for column in columns] != [column.title for column in model.columns]:
            header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        model.columns, model.ticks, self._marked = columns, ticks, -1
        model.sort(header.sortIndicatorSection(), header.sortIndicatorOrder())
        self._natural = [self._width(column) for column in columns]
        if ticks:
            self._natural[0] += 2 * _BOX_WIDTH
        self._spread()
        self.updateGeometries()

    def _width(self, column: ShownColumn) -> int:
        count, metrics = len(column.values), self.fontMetrics()
        rows = np.arange(count) if count < 40 else _likely_widest(column.values)
        cells = max((metrics.horizontalAdvance(column.text(int(row))) for row in rows), default=0)
        title = QFontMetrics(stronger(self.font())).horizontalAdvance(column.title)
        units = metrics.horizontalAdvance(column.units)
        return min(max(cells, title, units) + 18, _WIDEST)

    @property
    def natural_width(self) -> int:
        return sum(self._natural) + self.verticalScrollBar().sizeHint().width()

    @property
    def natural_height(self) -> int:
        rows = self._model.rowCount() * self.verticalHeader().defaultSectionSize()
        return rows + self.horizontalHeader().sizeHint().height() + 2

    def _spread(self) -> None:
        """Spare room is shared; a shortage comes first out of the names, which can be elided."""
        spare = self.viewport().width() - sum(self._natural)
        for at, width in enumerate(self._natural):
            if spare >= 0:
                width += spare // len(self._natural)
            elif at == 0:
                width = max(width + spare, min(width, _NARROWEST_NAMES))
            self.setColumnWidth(at, width)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._spread()

    def selectionCommand(
        self, index: Index, event: QEvent | None = None
    ) -> QItemSelectionModel.SelectionFlag:
        """A click on a check box ticks its row without choosing it."""
        on_box = isinstance(event, QMouseEvent) and event.position().x() < _BOX_WIDTH
        if on_box and self._model.ticks:
            return QItemSelectionModel.SelectionFlag.NoUpdate
        return super().selectionCommand(index, event)

    def mark(self, row: int) -> None:
        """Highlight a row, if it is there, without announcing it as chosen."""
        self._marked = row
        self.blockSignals(True)
        self.clearSelection()
        for at in np.flatnonzero(self._model.order == row):
            self.selectRow(int(at))
        self.blockSignals(False)

    def _choose(self) -> None:
        for index in self.selectionModel().selectedIndexes()[:1]:
            self._marked = int(self._model.order[index.row()])
            self.chosen.emit(self._marked)


def _likely_widest(values: Array) -> Array:
    """A few rows, among them the numbers that need the most figures."""
    sizes = np.nan_to_num(np.abs(values.astype(float)))
    extremes = sizes.argmax(), np.where(sizes > 0, sizes, np.inf).argmin()
    return np.append(np.linspace(0, len(values) - 1, _MEASURED_ROWS).astype(int), extremes)
