"""The columns, rows, blocks and files that were read, each with a role that can be changed."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QFontMetrics, QPalette
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem, QTabWidget

from mrsunmix.gui.widgets.controls import ComboBox, tooltip
from mrsunmix.io.inference.roles import ROLES, Part

_CELLS_DOWN, _CELLS_ACROSS = 4, 7
_NAME_WIDTH, _NUMBER_WIDTH = 128, 84
_UNUSED = ("auxiliary", "other-axis")
_MEANINGS = {
    "axis": "Where each point lies: a wavelength, a shift, a mass.",
    "other-axis": "The axis again in other units. It is not used.",
    "signal": "A measured mixture, or a point of each.",
    "reference": "The known spectrum of one component.",
    "label": "What each mixture is called.",
    "variable": "A condition of each mixture, such as its pH or temperature.",
    "concentration": "The known amount of a component in each mixture.",
    "time": "When each mixture was measured.",
    "run": "Which series each mixture belongs to.",
    "auxiliary": "Not unmixed: a dark or lamp reading, an error, a remark.",
}


class RoleTable(QTabWidget):
    """A tab for each kind of part. Columns stand side by side, and the rest lie as rows do."""

    changed = Signal(object, str)

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("What each part of the file is")
        self.setDocumentMode(True)
        self.tabBar().setDrawBase(False)
        self._grids: dict[str, _Grid] = {}

    def show_parts(self, parts: Sequence[Part]) -> None:
        """The tab and the place that the user is looking at stay as they are, if they can."""
        kinds = list(dict.fromkeys(part.kind for part in parts))
        if set(kinds) != set(self._grids):
            self.clear()
            for grid in self._grids.values():
                grid.deleteLater()
            self._grids = {kind: _Grid(kind) for kind in kinds}
            for kind, grid in self._grids.items():
                grid.changed.connect(self.changed)
                self.addTab(grid, f"{kind.capitalize()}s")
        for kind, grid in self._grids.items():
            grid.show_parts(sorted((p for p in parts if p.kind == kind), key=lambda p: p.number))

    def box(self, kind: str, number: int) -> ComboBox:
        return self._grids[kind].boxes[number]


class _Grid(QTableWidget):
    changed = Signal(object, str)

    def __init__(self, kind: str) -> None:
        super().__init__()
        self._kind, self._stands = kind, kind == "column"
        self._cells = _CELLS_DOWN if self._stands else _CELLS_ACROSS
        self._parts: dict[int, Part] = {}
        self.boxes: dict[int, ComboBox] = {}
        self.setAccessibleName(f"The {kind}s that were read")
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWordWrap(False)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.horizontalHeader().setDefaultSectionSize(
            _NAME_WIDTH if self._stands else _NUMBER_WIDTH
        )

    def show_parts(self, parts: Sequence[Part]) -> None:
        if [part.number for part in parts] != list(self._parts):
            self._lay_out(parts)
        self._parts = {part.number: part for part in parts}
        for at, part in enumerate(parts):
            self._offer(self.boxes[part.number], part)
            texts = [part.name, *part.cells, *[""] * self._cells][: self._cells + 1]
            for depth, text in enumerate(texts, 1):
                self.setItem(*self._cell(at, depth), self._item(text, part, is_heading=depth == 1))

    def _reveal_signal(self) -> None:
        """An instrument's channels can push it out of sight."""
        roles = [part.role for part in self._parts.values()]
        if "signal" in roles and self.isVisible():
            self.scrollTo(self.model().index(*self._cell(roles.index("signal"), 0)))

    def _cell(self, at: int, depth: int) -> tuple[int, int]:
        return (depth, at) if self._stands else (at, depth)

    def _lay_out(self, parts: Sequence[Part]) -> None:
        self.clear()
        rows, columns = self._cell(len(parts), self._cells + 2)
        self.setRowCount(rows)
        self.setColumnCount(columns)
        places = [f"{self._kind.capitalize()} {part.number}" for part in parts]
        depths = ["Role", "Heading", "Values", *[""] * (self._cells - 1)]
        self.setHorizontalHeaderLabels(places if self._stands else depths)
        self.setVerticalHeaderLabels(depths if self._stands else places)
        self.boxes = {}
        for at, (part, place) in enumerate(zip(parts, places, strict=True)):
            box = self.boxes[part.number] = ComboBox(f"Role of {place.lower()}")
            box.activated.connect(partial(self._choose, part.number))
            self.setCellWidget(*self._cell(at, 0), box)
        height = self.boxes[parts[0].number].sizeHint().height()
        line = self.fontMetrics().height() + 6
        self.verticalHeader().setMinimumSectionSize(line)
        self.verticalHeader().setDefaultSectionSize(line if self._stands else height)
        self.setRowHeight(0, height)
        QTimer.singleShot(0, self, self._reveal_signal)  # once the dialog has its size
        if self._stands:
            bold = self.font()
            bold.setBold(True)
            for at, part in enumerate(parts):
                needed = QFontMetrics(bold).horizontalAdvance(part.name) + 16
                self.setColumnWidth(at, min(max(needed, _NAME_WIDTH), 2 * _NAME_WIDTH))
        else:
            self.setColumnWidth(0, _NAME_WIDTH)
            self.setColumnWidth(1, 2 * _NUMBER_WIDTH)

    def _offer(self, box: ComboBox, part: Part) -> None:
        if [box.itemData(index) for index in range(box.count())] != list(part.choices):
            box.clear()
            for index, role in enumerate(part.choices):
                box.addItem(ROLES[role], role)
                tip = tooltip(_MEANINGS.get(role, "Where each mixture lies in a map."))
                box.setItemData(index, tip, Qt.ItemDataRole.ToolTipRole)
        box.setCurrentIndex(box.findData(part.role))

    def _item(self, text: str, part: Part, is_heading: bool) -> QTableWidgetItem:
        item = QTableWidgetItem(text)
        item.setToolTip(tooltip(text))
        font = self.font()
        font.setBold(is_heading and part.role not in _UNUSED)
        item.setFont(font)
        if part.role in _UNUSED:
            item.setForeground(self.palette().brush(QPalette.ColorRole.PlaceholderText))
        return item

    def _choose(self, number: int, index: int) -> None:
        part = self._parts[number]
        if part.choices[index] != part.role:
            self.changed.emit(part, part.choices[index])
