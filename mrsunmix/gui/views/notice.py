"""Warnings in words, beside the result that they concern."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QWidget

from mrsunmix.gui.plots.look import Look
from mrsunmix.gui.widgets.controls import column, label, show_text

_AMBER = "#e69f00"


class Paragraphs(QWidget):
    """Plain paragraphs, closer together than blank lines would set them. Hidden with none."""

    def __init__(self, name: str, role: str = "") -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.text = ""
        self._role = role
        self._labels: list[QLabel] = []
        self._column = column()
        self.setLayout(self._column)
        self.hide()

    def say(self, paragraphs: Sequence[str]) -> None:
        while len(self._labels) < len(paragraphs):
            self._labels.append(label(role=self._role))
            self._labels[-1].setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            self._column.insertWidget(len(self._labels) - 1, self._labels[-1])
        for at, widget in enumerate(self._labels):
            show_text(widget, paragraphs[at] if at < len(paragraphs) else "")
        self.text = "\n".join(paragraphs)
        self.setAccessibleDescription(self.text)
        self.setVisible(bool(paragraphs))


class Notice(Paragraphs):
    """Warnings, on an amber card."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._column.setContentsMargins(12, 6, 6, 6)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), Look.of(self).faded(0.16, _AMBER))
            painter.fillRect(0, 0, 3, self.height(), QColor(_AMBER))
