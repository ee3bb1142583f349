"""Choosing what a ratio map divides: two components, or two peaks."""

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QWidget

from mrsunmix.gui.plots.look import swatch
from mrsunmix.gui.widgets.controls import ComboBox, label, row
from mrsunmix.model.project import Run


class RatioChoice(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._offered = "", 0
        self.numerator, self.denominator = ComboBox("Numerator"), ComboBox("Denominator")
        for choice in (self.numerator, self.denominator):
            choice.currentIndexChanged.connect(self.changed)
        self.setLayout(row(self.numerator, label("over", wrap=False), self.denominator))
        self.hide()

    def offer_components(self, run: Run) -> tuple[int, int]:
        """The rows of the two components to divide."""
        terms = [(swatch(component.colour), component.name) for component in run.components]
        return self._offer("components", terms, _usual_ratio(run))

    def offer_peaks(self, names: list[str]) -> tuple[str, str]:
        above, below = self._offer("peaks", [(QIcon(), name) for name in names], (0, 1))
        return names[above], names[below]

    def _offer(
        self, kind: str, terms: list[tuple[QIcon, str]], usual: tuple[int, int]
    ) -> tuple[int, int]:
        """The user's choice stays for as long as it is among the same things."""
        same, self._offered = self._offered == (kind, len(terms)), (kind, len(terms))
        with QSignalBlocker(self):
            for choice, default in zip((self.numerator, self.denominator), usual, strict=True):
                chosen = choice.currentIndex() if same else default
                choice.clear()
                for icon, name in terms:
                    choice.addItem(icon, name)
                choice.setCurrentIndex(chosen)
        return self.numerator.currentIndex(), self.denominator.currentIndex()


def _usual_ratio(run: Run) -> tuple[int, int]:
    """Choline over NAA where they are named; otherwise the second over the strongest."""
    names = [component.name.lower() for component in run.components]
    if "cho" in names and "naa" in names:
        return names.index("cho"), names.index("naa")
    return min(1, len(names) - 1), 0
