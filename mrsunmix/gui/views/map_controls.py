"""The controls under a map: slice and anatomy."""

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QSlider, QWidget

from mrsunmix.charts.maps import DEFAULT_OPACITY, MapOptions
from mrsunmix.gui.widgets.controls import STRETCH, boxed, button, label, row
from mrsunmix.model.project import Anatomy
from mrsunmix.spatial.maps import MapView


class MapControls(QWidget):
    changed = Signal()
    anatomy_requested = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.slice = self._slider("Slice")
        self.opacity = self._slider("Opacity of the maps over the anatomy")
        self.opacity.setRange(0, 100)
        self.opacity.setValue(round(100 * DEFAULT_OPACITY))
        self.anatomy = button(
            "Anatomy…",
            self.anatomy_requested.emit,
            "compact",
            "Open an anatomical NIfTI image to show under the maps.",
        )
        self._slices = boxed(row(label("Slice", wrap=False), self.slice))
        self._opacity = boxed(row(label("Opacity", wrap=False), self.opacity))
        self.setLayout(row(self._slices, self.anatomy, self._opacity, STRETCH, spacing=12))
        self.setContentsMargins(12, 2, 12, 6)

    def _slider(self, name: str) -> QSlider:
        slider = QSlider(Qt.Orientation.Horizontal)
        slider.setAccessibleName(name)
        slider.setMinimumWidth(50)
        slider.setMaximumWidth(130)
        slider.valueChanged.connect(self.changed)
        return slider

    def show_view(self, view: MapView, anatomy: Anatomy | None) -> None:
        with QSignalBlocker(self):
            if self.slice.maximum() != (last := view.shape[2] - 1):
                self.slice.setRange(0, last)
                self.slice.setPageStep(1)
                self.slice.setValue(view.shape[2] // 2)
        self.setVisible(last > 0 or bool(view.sides))
        self._slices.setVisible(last > 0)
        self.anatomy.setVisible(bool(view.sides))
        self._opacity.setVisible(bool(view.sides) and anatomy is not None)

    def options(self, anatomy: Anatomy | None, marked: int | None) -> MapOptions:
        return MapOptions(self.slice.value(), anatomy, self.opacity.value() / 100, marked)
