"""What the dialogs that start some work have in common."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from mrsunmix.gui.widgets.controls import Item, column


class ActionDialog(QDialog):
    """A dialog with Cancel and one button, `go`, named for what it does. Closing deletes it."""

    def __init__(self, parent: QWidget, title: str, action: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._buttons = QDialogButtonBox()
        self.go = self._buttons.addButton(action, QDialogButtonBox.ButtonRole.AcceptRole)
        cancel = self._buttons.addButton("Cancel", QDialogButtonBox.ButtonRole.RejectRole)
        cancel.setAutoDefault(False)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)

    def fill(self, *items: Item, growing: QWidget) -> None:
        layout = column(*items, self._buttons, spacing=10, margin=16)
        layout.setStretchFactor(growing, 1)
        self.setLayout(layout)
        self.go.setDefault(True)
