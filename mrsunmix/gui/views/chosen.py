"""The line under the data that says which mixtures are chosen, and what can be done with them."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mrsunmix.gui.widgets.controls import button, label, row
from mrsunmix.model.dataset import Dataset
from mrsunmix.preprocess.general import regions
from mrsunmix.preprocess.step_type import is_real

_OFFERS = (
    ("Leave out", regions.DROP_REGION),
    ("Keep only these", regions.KEEP_REGION),
    ("Average", regions.AVERAGE_REGION),
    ("Take as a reference", regions.TAKE_REFERENCE),
)


class ChosenBar(QWidget):
    step_requested = Signal(str)  # its name
    cleared = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.words = label()
        self.offers = {
            kind.name: button(
                title, partial(self.step_requested.emit, kind.name), "compact", kind.summary
            )
            for title, kind in _OFFERS
        }
        self.clear = button("✕", self.cleared.emit, "link", "Choose nothing")
        self.clear.setAccessibleName("Choose nothing")
        layout = row(self.words, *self.offers.values(), self.clear, spacing=8)
        layout.setContentsMargins(12, 2, 12, 4)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setMinimumHeight(2 * self.fontMetrics().height() + 4)  # so that no plot jumps

    def show_choice(self, data: Dataset, count: int, words: str) -> None:
        """With a `count` of 0, the words say how to choose."""
        self.words.setText(words)
        self.words.setProperty("role", "strong" if count else "muted")
        self.words.style().polish(self.words)
        is_part = 0 < count < len(data.mixtures)
        for kind, suits in (
            (regions.DROP_REGION, is_part),
            (regions.KEEP_REGION, is_part and count > 1),
            (regions.AVERAGE_REGION, count > 1),
            (regions.TAKE_REFERENCE, count > 0 and is_real(data)),
        ):
            self.offers[kind.name].setVisible(suits)
        self.clear.setVisible(count > 0)
