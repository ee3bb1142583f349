"""A heading that opens and closes what lies under it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QToolButton, QWidget

from mrsunmix.gui.widgets.controls import STRETCH, boxed, column, label, row


class Fold(QWidget):
    """`summary`, beside the heading, says what is inside while it is closed."""

    def __init__(self, title: str, content: QLayout, role: str = "fold") -> None:
        super().__init__()
        self._title = title
        self.heading = QToolButton()
        self.heading.setCheckable(True)
        self.heading.setProperty("role", role)
        self.heading.setAccessibleName(title)
        self.heading.setCursor(Qt.CursorShape.PointingHandCursor)
        self.heading.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.summary = label(role="muted", wrap=False)
        self._body = boxed(content)
        self.setLayout(column(row(self.heading, STRETCH, self.summary), self._body))
        self.heading.toggled.connect(self._show)
        self._show(False)

    def _show(self, is_open: bool) -> None:
        self.heading.setText(f"{self._title}  {'▾' if is_open else '▸'}")
        self._body.setVisible(is_open)
