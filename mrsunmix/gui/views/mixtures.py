"""The Mixtures tab: the data as it will be unmixed, and how it was read."""

import weakref
from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox

from mrsunmix.charts.chart import Limits, Panel
from mrsunmix.charts.mixtures import before_after_chart, first_span, mixtures_chart, nearest_drawn
from mrsunmix.charts.overview import heat_map, is_map, suits_heat_map
from mrsunmix.charts.words import mixture_name
from mrsunmix.gui.views.chosen import ChosenBar
from mrsunmix.gui.views.notice import Paragraphs
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tab import Tab, side_pane, split
from mrsunmix.gui.views.voxels import VoxelMaps
from mrsunmix.gui.widgets.controls import STRETCH, boxed, column, label, row
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.preprocess.places import place_of
from mrsunmix.preprocess.wording import counted, mixture_noun

_MOST_NOTES = 30
_NONE = np.arange(0)
_ON_MAP = "Click a spectrum or the map, or drag a region on it. Zoom in on a peak to map it."
_ON_SERIES = "Click a spectrum or the heat map, or drag down it, to choose mixtures."
_ON_LINES = "Click a spectrum to leave it out, or to take it as a reference."


class MixturesTab(Tab):
    range_picked = Signal(float, float)
    step_requested = Signal(str, str)  # its name, and the place that was chosen

    def __init__(self) -> None:
        super().__init__("Mixtures")
        self.plot.enlarges = False  # choosing and zooming go by the last panel
        self.hint = label(role="muted")
        self.before_after = QCheckBox("Before and after preparation")
        self.before_after.toggled.connect(self.redraw)
        self.show_notes = QCheckBox("Notes")
        self.show_notes.setChecked(True)
        self.show_notes.toggled.connect(self.redraw)
        self.notes = Paragraphs("Notes")
        heading = label("How the data was read and prepared", "strong")
        self._side = side_pane(column(heading, self.notes, STRETCH, spacing=8), "Notes on the data")
        self.voxels = VoxelMaps(self.new_plot("Maps of the signal and of its quality"))
        self.heat, self.bar = self.new_plot("Heat map of the mixtures"), ChosenBar()
        self.heat.selecting = True
        self.chosen = self._axis = _NONE
        self._raw: Callable[[], object] = lambda: None
        self._data: Callable[[], Dataset | None] = lambda: None
        plots = split(self.plot, self.heat, vertical=True)
        body = split(boxed(row(plots, self._side, spacing=0)), self.voxels, vertical=True)
        for each in (plots, body):
            each.setStretchFactor(1, 1)
            each.setSizes([1000, 1000])
        self.voxels.hide()
        self.heat.hide()
        whole = column(body, self.bar, spacing=0)
        whole.setStretch(0, 1)
        self.assemble([self.hint, self.before_after, self.show_notes], boxed(whole))
        self._connect()

    def _connect(self) -> None:
        self.plot.range_picked.connect(self.range_picked)
        self.plot.clicked.connect(self._choose_line)
        self.plot.zoom_changed.connect(self._draw_overview)
        self.heat.clicked.connect(lambda _, x, y: self._choose_stretch((y, y)))
        self.heat.region_picked.connect(lambda _, x, y: self._choose_stretch(y))
        self.voxels.changed.connect(self._draw_overview)
        self.voxels.chosen.connect(self.choose)
        self.bar.cleared.connect(lambda: self.choose(_NONE))
        self.bar.step_requested.connect(self._request_step)

    def inputs(self, scene: Scene) -> tuple[object, ...]:
        new = scene.run.result if scene.run and scene.is_applied else None
        return scene.project.data, scene.prepared, scene.anatomy, new

    def release(self) -> None:
        super().release()
        self.voxels.release()
        self.heat.show_chart(None)

    def pick_range(self, on: bool) -> None:
        if on != self.plot.picking:
            self.plot.picking = on
            self.redraw()

    def choose(self, rows: Array) -> None:
        """Rows of the mixtures that are shown."""
        self.chosen = rows
        self.redraw()

    def draw(self, scene: Scene) -> None:
        raw, data = _stages(scene)
        if self._data() is not data:
            self.chosen, self._data = _NONE, weakref.ref(data)
        if scene.prepared is not None or self._raw() is not raw:  # else a step is being applied
            self.voxels.setVisible(is_map(data))
            self.heat.setVisible(suits_heat_map(data))
        self._raw = weakref.ref(raw)
        changed = data.mixtures.shape != raw.mixtures.shape or (
            data.mixtures.ctypes.data != raw.mixtures.ctypes.data
        )
        self.before_after.setVisible(changed)
        self.show_notes.setVisible(bool(data.notes))
        self._side.setVisible(bool(data.notes) and self.show_notes.isChecked())
        more = [f"And {len(data.notes) - _MOST_NOTES:,} more."] * (len(data.notes) > _MOST_NOTES)
        self.notes.say([*data.notes[:_MOST_NOTES], *more])
        stage = "after preparation" if changed else "as read"
        which = "new mixtures, as fitted" if scene.is_applied else f"measured mixtures, {stage}"
        self.hint.setText(f"The {which}. Drag on the plot to zoom in.")
        if self.plot.picking:
            self.notice.say(["Drag across the plot to choose a range."])
        if changed and self.before_after.isChecked():
            chart = before_after_chart(raw, data, self.chosen)
        else:
            chart = mixtures_chart(data, self.chosen)
        same_axis = self.still_about(raw) and np.array_equal(self._axis, data.axis)
        self._axis = data.axis
        self.plot.show_chart(chart, keep_zoom=same_axis)
        if not same_axis and (span := first_span(data)):
            self.plot.zoom(len(chart.panels) - 1, span)
        self._draw_overview()
        self._say_chosen(scene, data)

    def _draw_overview(self) -> None:
        """It covers the range that the spectra are zoomed to."""
        if self.scene is None:
            return
        raw, data = _stages(self.scene)
        span = self.plot.zoomed_span(-1)
        if is_map(data):
            self.voxels.show_data(raw, data, self.scene.anatomy, span, self.chosen)
        elif suits_heat_map(data):
            self.heat.show_chart(heat_map(data, span, self.chosen), keep_zoom=True)

    def _say_chosen(self, scene: Scene, data: Dataset) -> None:
        count = len(self.chosen)
        words = _ON_MAP if is_map(data) else _ON_SERIES if suits_heat_map(data) else _ON_LINES
        if count == 1:
            words = mixture_name(data, int(self.chosen[0]))
        elif count:
            words = f"{counted(count, mixture_noun(data))}: {place_of(data, self.chosen)}"
        self.bar.show_choice(data, count if scene.prepared is not None else 0, words)
        is_own = not scene.is_applied and data.image_shape is None
        self.bar.setVisible(is_own and len(data.mixtures) > 1)

    def _choose_line(self, panel: Panel, x: float, y: float) -> None:
        data, chart = self._data(), self.plot.chart
        if data and chart and panel is chart.panels[-1] and data.image_shape is None:
            self.choose(nearest_drawn(data, panel, x, y) if len(data.mixtures) > 1 else _NONE)

    def _choose_stretch(self, y: Limits) -> None:
        if (data := self._data()) is not None:
            first, last = np.clip(np.round(y).astype(int), 1, len(data.mixtures))
            self.choose(np.arange(first - 1, last))

    def _request_step(self, name: str) -> None:
        if (data := self._data()) is not None and len(self.chosen):
            self.step_requested.emit(name, place_of(data, self.chosen))


def _stages(scene: Scene) -> tuple[Dataset, Dataset]:
    """The data as read, and as it is shown."""
    if scene.run is not None and scene.is_applied:
        return scene.run.result.data, scene.run.result.data
    return scene.project.data, scene.prepared or scene.project.data
