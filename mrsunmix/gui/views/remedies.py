"""The buttons that carry out what a message advises."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from mrsunmix.gui.widgets.controls import STRETCH, button, column, row
from mrsunmix.workspace.remedies import Remedy

_MOST = 3


class RemedyButtons(QWidget):
    chosen = Signal(object)

    def __init__(self, stacked: bool = False) -> None:
        super().__init__()
        self._remedies: Sequence[Remedy] = ()
        self._buttons = [button("", partial(self._choose, at), "compact") for at in range(_MOST)]
        lines = (row(each, STRETCH) for each in self._buttons)
        self.setLayout(column(*lines, spacing=3) if stacked else row(*self._buttons, STRETCH))
        self.hide()

    def offer(self, remedies: Sequence[Remedy]) -> None:
        self._remedies = remedies
        for at, each in enumerate(self._buttons):
            each.setText(remedies[at].title if at < len(remedies) else "")
            each.setVisible(at < len(remedies))
        self.setVisible(bool(remedies))

    def _choose(self, at: int) -> None:
        self.chosen.emit(self._remedies[at])
