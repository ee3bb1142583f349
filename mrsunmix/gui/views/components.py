"""The Components tab: what was found, what was assumed, and how far to trust it."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox

from mrsunmix.charts.bands import wide_spectra
from mrsunmix.charts.chart import Panel
from mrsunmix.charts.components import components_chart
from mrsunmix.gui.views.cautions import CautionCard
from mrsunmix.gui.views.component_editor import ComponentEditor
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tab import Tab, side_pane
from mrsunmix.gui.widgets.controls import STRETCH, boxed, button, column, label, row, tooltip
from mrsunmix.methods.mrs_fit.tissue import can_describe
from mrsunmix.workspace.constraints import can_constrain


class ComponentsTab(Tab):
    description_requested = Signal()

    def __init__(self) -> None:
        super().__init__("Components")
        self.plot.placeholder = "Every component is hidden. Tick one in the list to see it."
        self.plot.clicked.connect(self._choose)
        self.explanation = label(role="muted")
        self.warnings = CautionCard(narrow=True)
        tip = "Fit metabolites to each component's spectrum, and give their ratios."
        self.describe = button(
            "Describe in metabolites…", self.description_requested.emit, "link", tip
        )
        self.editor = ComponentEditor()
        self.show_bands = QCheckBox("Shade what else fits (feasible bands)")
        self.show_bands.setToolTip(
            tooltip(
                "The data alone may not fix one answer (rotational ambiguity). Wide shading means "
                "that it does not."
            )
        )
        self.show_references = QCheckBox("Show references")
        self.show_peaks = QCheckBox("Label peaks")
        self.show_wide = QCheckBox("Shade wide bands too")
        for box in (self.show_bands, self.show_references, self.show_peaks, self.show_wide):
            box.setChecked(box is not self.show_wide)
            box.toggled.connect(self.redraw)
        on_curves = row(self.show_peaks, self.show_references, STRETCH, spacing=12)
        shown = column(on_curves, self.show_bands, self.show_wide, spacing=2)
        side = column(self.warnings, self.editor, self.describe, STRETCH, shown, spacing=10)
        body = row(self.plot, side_pane(side, "Warnings and components"), spacing=0)
        self.assemble([self.explanation], boxed(body))

    def suits(self, scene: Scene) -> bool:
        return "components" not in scene.own_figures

    def draw(self, scene: Scene) -> None:
        if (run := scene.run) is None:
            self.explain(
                "No components yet",
                "Click Unmix to separate the mixtures. The pure spectra or images appear here, "
                "with your references drawn over them.",
            )
            return
        result = run.result
        self.warn(scene, judged=True)
        self.explanation.setText(result.explanation or f"The components found by {run.name}.")
        self.warnings.show_result(result)
        self.describe.setVisible(bool(can_describe(result)))
        self.editor.show_run(run)
        self.editor.hold.setVisible(can_constrain(scene.project, run))
        self.show_bands.setVisible(result.bands is not None and not result.data.image_shape)
        self.show_references.setVisible(result.data.reference_spectra is not None)
        is_spectra, bands = not result.data.image_shape, self.show_bands.isChecked()
        self.show_peaks.setVisible(is_spectra)
        self.show_wide.setVisible(is_spectra and bands and any(wide_spectra(result)))
        chart = components_chart(
            run, bands, self.show_references.isChecked(),
            peaks=self.show_peaks.isChecked(), wide_bands=self.show_wide.isChecked(),
        )  # fmt: skip
        self.plot.show_chart(chart, keep_zoom=self.still_about(result))

    def release(self) -> None:
        super().release()
        self.editor.show_run(None)

    def _choose(self, panel: Panel) -> None:
        if panel.subject is not None:
            self.editor.list.setCurrentRow(panel.subject)
