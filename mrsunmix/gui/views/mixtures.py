"""The Mixtures tab: the data as it will be unmixed, and how it was read."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox

from mrsunmix.charts.mixtures import before_after_chart, mixtures_chart
from mrsunmix.gui.views.notice import Paragraphs
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tab import Tab, side_pane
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
        body = boxed(row(self.plot, self._side, spacing=0))
        self.assemble([self.hint, self.before_after, self.show_notes], body)

    def inputs(self, scene: Scene) -> tuple[object, ...]:
        return scene.project.data, scene.prepared

    def pick_range(self, on: bool) -> None:
        if on != self.plot.picking:
            self.plot.picking = on
            self.redraw()

    def draw(self, scene: Scene) -> None:
        raw = scene.project.data
        data = scene.prepared or raw
        changed = data.mixtures.shape != raw.mixtures.shape or (
            data.mixtures.ctypes.data != raw.mixtures.ctypes.data
        )
        self.before_after.setVisible(changed)
        self.show_notes.setVisible(bool(data.notes))
        self._side.setVisible(bool(data.notes) and self.show_notes.isChecked())
        more = [f"And {len(data.notes) - _MOST_NOTES:,} more."] * (len(data.notes) > _MOST_NOTES)
        self.notes.say([*data.notes[:_MOST_NOTES], *more])
        stage = "after preparation" if changed else "as read"
        self.hint.setText(f"The measured mixtures, {stage}. Drag on the plot to zoom in.")
        if self.plot.picking:
            self.notice.say(["Drag across the plot to choose a range."])
        paired = changed and self.before_after.isChecked()
        chart = before_after_chart(raw, data) if paired else mixtures_chart(data)
        self.plot.show_chart(chart, keep_zoom=self.still_about(data))
