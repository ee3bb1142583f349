"""The Components tab: what was found, what was assumed, and how far to trust it."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox

from mrsunmix.charts.chart import Panel
from mrsunmix.charts.components import components_chart
from mrsunmix.gui.views.cautions import CautionCard
from mrsunmix.gui.views.component_editor import ComponentEditor
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tab import Tab, side_pane
from mrsunmix.gui.widgets.controls import STRETCH, boxed, button, column, label, row, tooltip


class ComponentsTab(Tab):
    alternative_requested = Signal()

    def __init__(self) -> None:
        super().__init__("Components")
        self.plot.placeholder = "Every component is hidden. Tick one in the list to see it."
        self.plot.clicked.connect(self._choose)
        self.explanation = label()
        self.warnings = CautionCard()
        self.other_reading = label()
        self.alternative = button("Try the other reading", self.alternative_requested.emit)
        self._alternative = boxed(column(self.other_reading, row(self.alternative, STRETCH)))
        self.editor = ComponentEditor()
        self.show_bands = QCheckBox("Shade other answers that fit as well")
        self.show_bands.setToolTip(
            tooltip("The data alone may not fix one answer. Wide shading means that it does not.")
        )
        self.show_references = QCheckBox("Show references")
        for box in (self.show_bands, self.show_references):
            box.setChecked(True)
            box.toggled.connect(self.redraw)
        shown = column(self.show_references, self.show_bands, spacing=2)
        side = column(self.warnings, self._alternative, self.editor, STRETCH, shown, spacing=10)
        body = row(self.plot, side_pane(side, "Warnings and components"), spacing=0)
        self.assemble([self.explanation], boxed(body))

    def draw(self, scene: Scene) -> None:
        if (run := scene.run) is None:
            self.explain(
                "No components yet",
                "Click Unmix to separate the mixtures. The pure spectra or images appear here, "
                "with your references drawn over them.",
            )
            return
        result = run.result
        self.warn(scene)
        self.explanation.setText(result.explanation or f"The components found by {run.name}.")
        self.warnings.show_cautions(result.cautions)
        self._alternative.setVisible(result.alternative is not None)
        if result.alternative is not None:
            self.other_reading.setText(
                f"Another reading is plausible. {result.alternative.label.rstrip('.')}."
            )
        self.editor.show_run(run)
        self.show_bands.setVisible(result.bands is not None and not result.data.image_shape)
        self.show_references.setVisible(result.data.reference_spectra is not None)
        chart = components_chart(run, self.show_bands.isChecked(), self.show_references.isChecked())
        self.plot.show_chart(chart, keep_zoom=self.still_about(result))

    def release(self) -> None:
        super().release()
        self.editor.show_run(None)

    def _choose(self, panel: Panel) -> None:
        if panel.subject is not None:
            self.editor.list.setCurrentRow(panel.subject)
