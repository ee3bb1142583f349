"""A message across the top of the window, in place of a modal box."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QAccessible, QAccessibleEvent
from PySide6.QtWidgets import QFrame, QPushButton

from mrsunmix.gui.widgets.controls import button, label, row

Offer = tuple[str, Callable[[], object]]


class Banner(QFrame):
    """Each offer is a button that also dismisses the message.

    `reword` puts a problem in the window's own terms, with offers for the remedies that it names.
    """

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "banner")
        self.buttons: list[QPushButton] = []
        self.reword: Callable[[str], tuple[str, list[Offer]]] = lambda text: (text, [])
        self._message = label()
        self._message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._offers = row()
        dismiss = button("✕", self.dismiss, "link")
        dismiss.setAccessibleName("Dismiss the message")
        layout = row(self._message, self._offers, dismiss, spacing=10)
        layout.setContentsMargins(14, 7, 12, 7)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()

    @property
    def text(self) -> str:
        return self._message.text()

    def inform(self, text: str, *offers: Offer) -> None:
        self._show("information", text, offers)

    def warn(self, text: str, *offers: Offer) -> None:
        text, remedies = self.reword(text)
        self._show("problem", text, (*offers, *remedies))

    def dismiss(self) -> None:
        self.hide()
        self._message.clear()
        while self.buttons:
            old = self.buttons.pop()
            old.hide()
            old.deleteLater()

    def _show(self, tone: str, text: str, offers: tuple[Offer, ...]) -> None:
        self.dismiss()
        self._message.setText(text)
        self.setAccessibleName(text)
        for title, action in offers:
            self.buttons.append(button(title, partial(self._accept, action)))
            self._offers.addWidget(self.buttons[-1])
        self.setProperty("tone", tone)
        self.style().polish(self)
        self.show()
        QAccessible.updateAccessibility(QAccessibleEvent(self, QAccessible.Event.Alert))

    def _accept(self, action: Callable[[], object]) -> None:
        self.dismiss()
        action()
