"""The cells of the table of samples, which take typing, pasting and Delete like a spreadsheet."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableView

from mrsunmix.charts.words import shortened, with_units
from mrsunmix.workspace.samples import SampleDraft

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
_ROOT = QModelIndex()


class _DraftModel(QAbstractTableModel):
    typed = Signal(object)  # list[Entry]

    def __init__(self, draft: SampleDraft, parent: QTableView) -> None:
        super().__init__(parent)
        self._draft, self.width = draft, len(draft.columns)

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._draft.data.labels)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.width

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        if role in (Role.DisplayRole, Role.EditRole) and index.column() < len(self._draft.columns):
            return self._draft.text(index.row(), index.column())
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        return right if role == Role.TextAlignmentRole else None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        if value != self.data(index):
            self.typed.emit([(index.row(), index.column(), value)])
        return True

    def flags(self, index: Index) -> Qt.ItemFlag:
        return super().flags(index) | Qt.ItemFlag.ItemIsEditable

    def headerData(self, at: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return shortened(self._draft.data.labels[at], 32)
        columns = self._draft.columns
        return with_units(columns[at].name, columns[at].units) if at < len(columns) else None


class SampleGrid(QTableView):
    """It changes nothing itself: it asks, and is then told to `follow` the draft."""

    entered = Signal(object)  # list[Entry]
    paste_requested = Signal()

    def __init__(self, draft: SampleDraft) -> None:
        super().__init__()
        self.setAccessibleName("Table of samples")
        self._draft, self._model = draft, _DraftModel(draft, self)
        self._model.typed.connect(self.entered)
        self.setModel(self._model)
        self.setSelectionMode(self.SelectionMode.ContiguousSelection)
        self.horizontalHeader().setDefaultSectionSize(150)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.verticalHeader().setMinimumWidth(48)
        self.go_to(0, 0)

    @property
    def place(self) -> tuple[int, int]:
        return max(self.currentIndex().row(), 0), max(self.currentIndex().column(), 0)

    def go_to(self, row: int, column: int) -> None:
        self.setCurrentIndex(self._model.index(row, min(column, self._model.width - 1)))

    def follow(self) -> None:
        model, place = self._model, self.place
        if model.width != len(self._draft.columns):
            model.beginResetModel()
            model.width = len(self._draft.columns)
            model.endResetModel()
            self.go_to(*place)
        elif model.width:
            model.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, model.width - 1)
            self.viewport().update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        cells = sorted((index.row(), index.column()) for index in self.selectedIndexes())
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste_requested.emit()
        elif event.matches(QKeySequence.StandardKey.Copy):
            lines: dict[int, list[str]] = {}
            for row, column in cells:
                lines.setdefault(row, []).append(self._draft.text(row, column))
            QGuiApplication.clipboard().setText("\n".join(map("\t".join, lines.values())))
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.entered.emit([(*cell, "") for cell in cells])
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            row, column = self.place  # and the dialog must not close
            self.go_to(min(row + 1, self._model.rowCount() - 1), column)
        else:
            super().keyPressEvent(event)
