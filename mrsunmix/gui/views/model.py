"""The Results tab: whatever figures, tables and parameters a fitted model has to show."""

from mrsunmix.charts.chart import Chart
from mrsunmix.charts.evidence import is_applied
from mrsunmix.charts.fitted import model_charts
from mrsunmix.charts.new_mixtures import residual_check_chart
from mrsunmix.charts.parameters import parameters_chart
from mrsunmix.charts.tables import shown_tables
from mrsunmix.gui.views.cautions import CautionCard
from mrsunmix.gui.views.findings import FindingsView
from mrsunmix.gui.views.scene import MAP_CHARTS, Scene
from mrsunmix.gui.views.tab import Tab
from mrsunmix.gui.widgets.controls import STRETCH, boxed, column, label, show_text
from mrsunmix.model.project import Run
from mrsunmix.model.table import Table


class ModelTab(Tab):
    """`mixture` is the one in figures that show only one. A click on its row chooses it."""

    def __init__(self) -> None:
        super().__init__("Results")
        self.mixture = 0
        self.findings = FindingsView(self.plot)
        self.findings.row_chosen.connect(self._choose)
        self.warnings = CautionCard()
        self.explanation = label(role="muted")
        self.explanation.setContentsMargins(12, 4, 12, 4)
        body = column(self.warnings, self.findings, self.explanation, spacing=0)
        body.setStretch(1, 1)
        self.assemble([self.findings.figure_choice, STRETCH], boxed(body))

    def suits(self, scene: Scene) -> bool:
        return scene.leads_with_model or bool(scene.run and scene.run.result.data.runs)

    def draw(self, scene: Scene) -> None:
        if (run := scene.run) is None:
            self.explain("No results yet", "Click Unmix to fit the model.")
            return
        result, same = run.result, self.still_about(run.result)
        self.warn(scene, judged=True)
        self.warnings.show_result(result if scene.leads_with_model else None)
        show_text(self.explanation, result.explanation if scene.leads_with_model else "")
        self.mixture = self.mixture if same else 0
        charts = _charts(run, self.mixture)
        self.header.setVisible(bool(charts))
        self.findings.show_findings(charts, _tables(run), same)

    def release(self) -> None:
        self.findings.show_findings([], [], is_same=False)

    def follow(self, mixture: int) -> None:
        """Open next at a mixture that was chosen on another tab."""
        if self.scene is not None and (run := self.scene.run) is not None:
            self.still_about(run.result)
            self.mixture = mixture
            self.go_stale()

    def _choose(self, at: int) -> None:
        run, table = self.scene and self.scene.run, self.findings.shown_table
        if run and table and _lists_mixtures(table, run):
            self.mixture = at
            self.findings.show_charts(_charts(run, at), is_same=True)


def _lists_mixtures(table: Table, run: Run) -> bool:
    return tuple(table.columns[0][1]) == run.result.data.labels


def _tables(run: Run) -> list[Table]:
    """New mixtures were opened for their amounts, and any flags on them must be seen."""
    tables, flagged = shown_tables(run), run.result.flagged.any()
    if is_applied(run.result) and len(run.result.concentrations) > 1:
        tables.sort(key=lambda t: (flagged and "flag" not in t.header, not _lists_mixtures(t, run)))
    return tables


def _charts(run: Run, mixture: int) -> list[Chart]:
    result = run.result
    own = [each for each in model_charts(result.model, run, mixture) if each.name not in MAP_CHARTS]
    general = [parameters_chart(result)] if result.data.grid is None else []
    check = residual_check_chart(result)
    charts = [check, *own] if len(result.concentrations) > 1 else [*own, check]
    return [chart for chart in (*charts, *general) if chart.panels]
