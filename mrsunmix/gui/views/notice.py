"""Warnings in words, beside the result that they concern."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from mrsunmix.gui.plots.look import Look
from mrsunmix.gui.widgets.controls import column, label

_AMBER = "#e69f00"


class Notice(QWidget):
    """An amber card with a paragraph for each warning. With none it takes no room."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Minimum)
        self._label = label()
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        layout = column(self._label)
        layout.setContentsMargins(12, 6, 8, 6)
        self.setLayout(layout)
        self.hide()

    @property
    def text(self) -> str:
        return self._label.text()

    def say(self, warnings: Sequence[str]) -> None:
        self._label.setText("\n\n".join(warnings))
        self.setAccessibleDescription(self.text)
        self.setVisible(bool(warnings))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Look.of(self.palette()).faded(0.16, _AMBER))
            painter.fillRect(0, 0, 3, self.height(), QColor(_AMBER))
