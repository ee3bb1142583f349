"""The controls under a map: slice, ratio and anatomy."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QSlider, QWidget

from mrsunmix.diagnostics.maps import MapView
from mrsunmix.gui.plots.look import swatch
from mrsunmix.gui.widgets.controls import ComboBox, boxed, button, label, row
from mrsunmix.model.project import Anatomy, Run
from mrsunmix.report.maps import DEFAULT_OPACITY, MapOptions


class MapControls(QWidget):
    changed = Signal()
    anatomy_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._offered = "", 0
        self.slice = self._slider("Slice")
        self.opacity = self._slider("Opacity of the maps over the anatomy")
        self.opacity.setRange(0, 100)
        self.opacity.setValue(round(100 * DEFAULT_OPACITY))
        self.numerator, self.denominator = ComboBox("Numerator"), ComboBox("Denominator")
        for choice in (self.numerator, self.denominator):
            choice.currentIndexChanged.connect(self.changed)
        self.anatomy = button(
            "Anatomy…",
            self.anatomy_requested.emit,
            "compact",
            "Open an anatomical NIfTI image to show under the maps.",
        )
        self._ratio = boxed(row(self.numerator, label("over", wrap=False), self.denominator))
        self._slices = boxed(row(label("Slice", wrap=False), self.slice))
        self._opacity = boxed(row(label("Opacity", wrap=False), self.opacity))
        self.setLayout(row(self._ratio, self._slices, self.anatomy, self._opacity, spacing=12))

    def _slider(self, name: str) -> QSlider:
        slider = QSlider(Qt.Orientation.Horizontal)
        slider.setAccessibleName(name)
        slider.setMinimumWidth(50)
        slider.setMaximumWidth(130)
        slider.valueChanged.connect(self.changed)
        return slider

    def show_view(self, view: MapView, anatomy: Anatomy | None, ratio: bool) -> None:
        with QSignalBlocker(self):
            if self.slice.maximum() != (last := view.shape[2] - 1):
                self.slice.setRange(0, last)
                self.slice.setPageStep(1)
                self.slice.setValue(view.shape[2] // 2)
        self._ratio.setVisible(ratio)
        self._slices.setVisible(last > 0)
        self.anatomy.setVisible(bool(view.sides))
        self._opacity.setVisible(bool(view.sides) and anatomy is not None)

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

    def options(self, anatomy: Anatomy | None, marked: int | None) -> MapOptions:
        return MapOptions(self.slice.value(), anatomy, self.opacity.value() / 100, marked)


def _usual_ratio(run: Run) -> tuple[int, int]:
    """Choline over NAA where they are named; otherwise the second over the strongest."""
    names = [component.name.lower() for component in run.components]
    if "cho" in names and "naa" in names:
        return names.index("cho"), names.index("naa")
    return min(1, len(names) - 1), 0
