"""The buttons that carry out what a message advises."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QBoxLayout, QWidget

from mrsunmix.gui.widgets.controls import STRETCH, button, row
from mrsunmix.workspace.remedies import Remedy

_MOST, _MOST_LETTERS_IN_A_ROW = 3, 40


class RemedyButtons(QWidget):
    chosen = Signal(object)

    def __init__(self, stacked: bool = False) -> None:
        super().__init__()
        self._remedies: Sequence[Remedy] = ()
        self._buttons = [button("", partial(self._choose, at), "compact") for at in range(_MOST)]
        self._stacked = stacked
        self._layout = row(*self._buttons, spacing=3)
        self.setLayout(row(self._layout, STRETCH))
        self.hide()

    def offer(self, remedies: Sequence[Remedy]) -> None:
        self._remedies, ways = remedies, QBoxLayout.Direction
        is_long = sum(len(each.title) for each in remedies[:_MOST]) > _MOST_LETTERS_IN_A_ROW
        self._layout.setDirection(
            ways.TopToBottom if self._stacked or is_long else ways.LeftToRight
        )
        for at, each in enumerate(self._buttons):
            each.setText(remedies[at].title if at < len(remedies) else "")
            each.setVisible(at < len(remedies))
        self.setVisible(bool(remedies))

    def _choose(self, at: int) -> None:
        self.chosen.emit(self._remedies[at])
