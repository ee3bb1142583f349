"""The result tabs over the cost plot, kept in step with the workspace and the solver."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter

from mrsunmix.gui.plots.cost import CostPlot
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tabs import ResultTabs
from mrsunmix.gui.worker import Job, Worker
from mrsunmix.model.progress import Progress
from mrsunmix.model.result import Result
from mrsunmix.workspace.state import Workspace

_COST_HEIGHT = 120


class ResultsArea(QSplitter):
    def __init__(self, workspace: Workspace, solver: Worker) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._workspace, self._solver = workspace, solver
        self._drawn: tuple[object, ...] = ()
        self._cost_of: Result | None = None
        self._is_live = False
        self._epoch = workspace.epoch
        self.tabs, self.cost = ResultTabs(), CostPlot()
        self.addWidget(self.tabs)
        self.addWidget(self.cost)
        self.setProperty("role", "divided")
        self.setHandleWidth(1)
        self.setStretchFactor(0, 1)
        self.setStretchFactor(1, 0)
        self.setCollapsible(0, False)
        self.setSizes([4 * _COST_HEIGHT, _COST_HEIGHT])
        self.cost.hide()
        solver.started.connect(self._begin)
        solver.progressed.connect(self._advance)
        solver.became_idle.connect(self._end)
        workspace.observe(self._refresh)

    def _begin(self, job: Job) -> None:
        self._is_live = job.plots_cost
        if job.plots_cost:
            self._cost_of = None
            self.cost.reset()
            self.cost.show()

    def _advance(self, reports: Sequence[Progress]) -> None:
        if self._is_live:
            self.cost.add(reports)

    def _end(self) -> None:
        self._is_live = False
        self._show_cost()

    def keep_live_cost(self, result: Result) -> None:
        """The lines of every start belong to this result, and stay until another is selected."""
        self._cost_of = result

    def show_outcome(self, runs_asked: int) -> None:
        if runs_asked > 1:
            self.tabs.show_compare()
        else:
            self.tabs.show_components()

    def _refresh(self) -> None:
        if not self._workspace.is_open:
            self._drawn, self._cost_of = (), None
            self.tabs.show_scene(None)
            return
        if self._epoch != self._workspace.epoch:
            self._epoch, self._is_live = self._workspace.epoch, False
            self.tabs.show_scene(None)
            self.tabs.setCurrentIndex(0)
            if self._workspace.project.runs:
                self.tabs.show_components()
        project, inspection = self._workspace.project, self._workspace.inspection
        # Settings for the next run change nothing that is drawn.
        shown = (
            project.data, project.runs, project.selected_run, project.anatomy,
            project.recipe.steps, inspection,
        )  # fmt: skip
        if shown != self._drawn:
            self._drawn = shown
            prepared = inspection.prepared if inspection else None
            self.tabs.show_scene(
                Scene(project, prepared, inspection.evidence if inspection else None)
            )
        self._show_cost()

    def _show_cost(self) -> None:
        if self._is_live:
            return
        run = self._workspace.selected_run
        self.cost.setVisible(run is not None)
        if run is not None and run.result is not self._cost_of:
            self.cost.show_cost(run.result.cost)
        self._cost_of = run.result if run else None
