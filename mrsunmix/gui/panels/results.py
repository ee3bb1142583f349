"""The result tabs over the cost plot, kept in step with the workspace and the solver."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QSplitter, QWidget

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
        self._workspace = workspace
        self._drawn: tuple[object, ...] = ()
        self._cost_of: Result | None = None
        self._turn_to: QWidget | None = None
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
        self._keeps_cost = True
        self.tabs.currentChanged.connect(self._show_cost)
        solver.started.connect(self._begin)
        solver.progressed.connect(self._advance)
        solver.became_idle.connect(self._end)
        # Drawing gets a turn of the event loop to itself, and several changes draw once.
        self._redraw = QTimer(self, singleShot=True, interval=0)
        self._redraw.timeout.connect(self._draw)
        workspace.observe(self._follow_workspace)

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

    def keep_cost_plot(self, on: bool) -> None:
        """Whether the plot stays under the components. It is on every tab during a run."""
        self._keeps_cost = on
        self._show_cost()

    def show_outcome(self, runs_asked: int) -> None:
        self._turn_to = self.tabs.compare if runs_asked > 1 else self.tabs.components
        self._redraw.start()

    def _follow_workspace(self) -> None:
        workspace = self._workspace
        if self._epoch != workspace.epoch:
            self._epoch, self._is_live, self._drawn = workspace.epoch, False, ()
            self.tabs.show_scene(None)
            self._turn_to = self.tabs.components if workspace.selected_run else self.tabs.mixtures
        self._redraw.start()

    def _draw(self) -> None:
        if self._turn_to is not None and self._turn_to is not self.tabs.currentWidget():
            self.tabs.show_scene(None)  # so that only the tab that will be seen is drawn
            self._drawn = ()
            self.tabs.setCurrentWidget(self._turn_to)
        self._turn_to = None
        self._show_cost()
        if not self._workspace.is_open:
            return
        project, inspection = self._workspace.project, self._workspace.inspection
        # Settings for the next run change nothing that is drawn.
        shown = (
            project.data, project.runs, project.selected_run, project.anatomy,
            project.recipe.steps, inspection,
        )  # fmt: skip
        if shown != self._drawn:
            self._drawn = shown
            known = (inspection.prepared, inspection.evidence) if inspection else (None, None)
            self.tabs.show_scene(Scene(project, *known))

    def _show_cost(self) -> None:
        if self._is_live:
            return
        run = self._workspace.selected_run
        wanted = self._keeps_cost and self.tabs.current is self.tabs.components
        self.cost.setVisible(run is not None and wanted)
        if run is not None and run.result is not self._cost_of:
            self.cost.show_cost(run.result.cost)
        self._cost_of = run.result if run else None
