"""A list that is as tall as its lines, so that the panel round it does the scrolling."""

from collections.abc import Iterator
from contextlib import contextmanager

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QListWidget


class ShortList(QListWidget):
    def __init__(self, name: str, most_lines: int) -> None:
        super().__init__()
        self._most_lines = most_lines
        self.setAccessibleName(name)
        self.setProperty("role", "list")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    @contextmanager
    def updating(self, lines: int) -> Iterator[None]:
        """Have this many lines, for the block to fill in without signals.

        Items are reused, since an update may come from inside one of their own signals.
        """
        with QSignalBlocker(self):
            while self.count() > lines:
                self.takeItem(self.count() - 1)
            self.addItems([""] * (lines - self.count()))
            yield
        self.setVisible(lines > 0)
        self.ensurePolished()
        height = sum(map(self.sizeHintForRow, range(min(lines, self._most_lines))))
        self.setFixedHeight(height + 2 * self.frameWidth())
