"""The Mixtures tab: the data as it will be unmixed, and how it was read."""

import weakref
from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox

from mrsunmix.charts.mixtures import before_after_chart, mixtures_chart
from mrsunmix.gui.views.notice import Paragraphs
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tab import Tab, side_pane, split
from mrsunmix.gui.views.voxels import VoxelMaps, has_voxel_maps
from mrsunmix.gui.widgets.controls import STRETCH, boxed, column, label, row

_MOST_NOTES = 30


class MixturesTab(Tab):
    range_picked = Signal(float, float)

    def __init__(self) -> None:
        super().__init__("Mixtures")
        self.hint = label(role="muted")
        self.before_after = QCheckBox("Before and after preparation")
        self.before_after.toggled.connect(self.redraw)
        self.show_notes = QCheckBox("Notes")
        self.show_notes.setChecked(True)
        self.show_notes.toggled.connect(self.redraw)
        self.notes = Paragraphs("Notes")
        heading = label("How the data was read and prepared", "strong")
        self._side = side_pane(column(heading, self.notes, STRETCH, spacing=8), "Notes on the data")
        self.plot.range_picked.connect(self.range_picked)
        self.voxels = VoxelMaps(self.new_plot("Voxels used, and their quality"))
        self.voxels.changed.connect(self.redraw)
        self.voxels.hide()
        self._raw: Callable[[], object] = lambda: None
        body = split(boxed(row(self.plot, self._side, spacing=0)), self.voxels, vertical=True)
        body.setStretchFactor(1, 1)
        body.setSizes([1000, 1000])
        self.assemble([self.hint, self.before_after, self.show_notes], body)

    def inputs(self, scene: Scene) -> tuple[object, ...]:
        new = scene.run.result if scene.run and scene.is_applied else None
        return scene.project.data, scene.prepared, scene.anatomy, new

    def release(self) -> None:
        super().release()
        self.voxels.plot.show_chart(None)

    def pick_range(self, on: bool) -> None:
        if on != self.plot.picking:
            self.plot.picking = on
            self.redraw()

    def draw(self, scene: Scene) -> None:
        raw = scene.project.data
        data = scene.prepared or raw
        if scene.run is not None and scene.is_applied:
            raw = data = scene.run.result.data
        if has_maps := has_voxel_maps(raw, data):
            self.voxels.show_data(raw, data, scene.anatomy)
        if scene.prepared is not None or self._raw() is not raw:  # else a limit is being applied
            self.voxels.setVisible(has_maps)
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
        paired = changed and self.before_after.isChecked()
        chart = before_after_chart(raw, data) if paired else mixtures_chart(data)
        self.plot.show_chart(chart, keep_zoom=self.still_about(data))
