"""What the application is, and what it is not for."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QDialog, QLabel, QWidget

from mrsunmix.assets import RESOURCES
from mrsunmix.gui.widgets.controls import STRETCH, button, column, label, row
from mrsunmix.version import __version__

PURPOSE = "Separate measured mixtures of spectra or images into pure components and their amounts."
NOT_FOR_DIAGNOSIS = "For research, not for diagnosis."


def logo(size: int) -> QLabel:
    picture = QLabel()
    picture.setPixmap(QIcon(str(RESOURCES / "icon.png")).pixmap(size))
    picture.setFixedSize(size, size)
    return picture


class AboutDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("About mrsunmix")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        words = column(
            label(f"mrsunmix {__version__}", "heading"),
            label(PURPOSE),
            label(f"{NOT_FOR_DIAGNOSIS} This is not a medical device.", "strong"),
            label("BSD 3-Clause licence. Uses Qt through PySide6, under the LGPL.", "muted"),
            row(STRETCH, button("Close", self.close)),
            spacing=10,
        )
        self.setLayout(row(column(logo(72), STRETCH), words, spacing=18, margin=20))
        self.resize(520, self.heightForWidth(520))
