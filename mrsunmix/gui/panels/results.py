"""The tabs over the other answers and the cost plot, in step with the workspace and the solver."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QSplitter

from mrsunmix.charts.evidence import is_applied, is_modelled
from mrsunmix.gui.plots.cost import CostPlot
from mrsunmix.gui.views.alternatives import AlternativesStrip
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tabs import ResultTabs
from mrsunmix.gui.widgets.controls import boxed, row
from mrsunmix.gui.worker import Job, Worker
from mrsunmix.methods.base import Family
from mrsunmix.model.progress import Progress
from mrsunmix.model.result import Result
from mrsunmix.workspace.state import Workspace

_FOOT_HEIGHT, _FOOT_WITH_PICTURES = 120, 160
_COLUMNS = 4  # of the foot, for other answers and stages of the cost together


class ResultsArea(QSplitter):
    drawn = Signal()

    def __init__(self, workspace: Workspace, solver: Worker) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._workspace = workspace
        self._drawn: tuple[object, ...] = ()
        self._cost_of: Result | None = None
        self._runs_asked = 0  # by the request that has just finished
        self._is_live = False
        self._epoch = workspace.epoch
        self.tabs, self.cost = ResultTabs(), CostPlot()
        self.addWidget(self.tabs)
        self.alternatives = AlternativesStrip()
        self._strips = row(self.alternatives, self.cost, spacing=0)
        self._foot = boxed(self._strips)
        self._foot.setAutoFillBackground(True)
        self._foot.setBackgroundRole(QPalette.ColorRole.Base)
        self.addWidget(self._foot)
        self.setProperty("role", "divided")
        self.setHandleWidth(1)
        self.setStretchFactor(0, 1)
        self.setStretchFactor(1, 0)
        self.setCollapsible(0, False)
        self.setSizes([4 * _FOOT_HEIGHT, _FOOT_HEIGHT])
        self._foot.hide()
        self._keeps_cost, self._foot_height = True, _FOOT_HEIGHT
        self.tabs.currentChanged.connect(self._show_foot)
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
            self.alternatives.show_run(None)
            # A model that fits each spectrum by itself has no one cost to show.
            self._arrange_foot(with_cost=self._workspace.method.family is not Family.MODELS)

    def _advance(self, reports: Sequence[Progress]) -> None:
        if self._is_live:
            self.cost.add(reports)
            if self.cost.isHidden() and self.cost.chart is not None:
                self._arrange_foot(with_cost=True)

    def _end(self) -> None:
        self._is_live = False
        self._show_foot()

    def keep_live_cost(self, result: Result) -> None:
        """The lines of every start belong to this result, and stay until another is selected."""
        self._cost_of = result

    def keep_cost_plot(self, on: bool) -> None:
        """Whether the plot stays under the components. It is on every tab during a run."""
        self._keeps_cost = on
        self._show_foot()

    def show_outcome(self, runs_asked: int = 1) -> None:
        self._runs_asked = runs_asked
        self._redraw.start()

    def _follow_workspace(self) -> None:
        workspace = self._workspace
        if self._epoch != workspace.epoch:
            self._epoch, self._is_live, self._drawn = workspace.epoch, False, ()
            self.tabs.show_scene(None)
            self._runs_asked = 1
        self._redraw.start()

    def _draw(self) -> None:
        workspace, asked, self._runs_asked = self._workspace, self._runs_asked, 0
        if workspace.is_open:
            project, inspection = workspace.project, workspace.inspection
            # Of the settings for the next run, only the method changes what is offered.
            shown = (
                project.data, project.runs, project.selected_run, project.anatomy,
                project.recipe.steps, project.recipe.method, inspection,
            )  # fmt: skip
            if asked or shown != self._drawn:
                self._drawn, scene = shown, self._scene()
                leading = self.tabs.compare if asked > 1 else self.tabs.leading(scene)
                self.tabs.show_scene(scene, leading if asked else None)
                self.drawn.emit()
        self._show_foot()

    def _scene(self) -> Scene:
        """Where the run added a step, its own data is what the listed steps give."""
        workspace, run = self._workspace, self._workspace.selected_run
        if (inspection := workspace.inspection) is None:
            return Scene(workspace.project)
        if run is not None and workspace.steps != inspection.steps:
            return Scene(workspace.project, run.result.data, run.result.rank_evidence)
        known = inspection.prepared, workspace.evidence, inspection.subspace
        return Scene(workspace.project, *known)

    def _show_foot(self) -> None:
        if self._is_live:
            return
        run, tab = self._workspace.selected_run, self.tabs.current
        self.alternatives.show_run(run if tab is self.tabs.components else None)
        has_cost = run is not None and not is_applied(run.result) and not is_modelled(run.result)
        self._arrange_foot(has_cost and self._keeps_cost and tab is self.tabs.components)
        stages = len(self.cost.chart.panels) if self.cost.chart else 0
        is_cramped = self.alternatives.count > 0 and stages + self.alternatives.count > _COLUMNS
        if run is not None and (run.result is not self._cost_of or is_cramped):
            self.cost.show_cost(run.result.cost)
        self._cost_of = run.result if run else None

    def _arrange_foot(self, with_cost: bool) -> None:
        count = self.alternatives.count
        self.cost.setVisible(with_cost)
        self._strips.setStretch(0, count)
        self._strips.setStretch(1, _COLUMNS - count)
        self._foot.setVisible(with_cost or count > 0)
        pictured = any(card.picture.isVisibleTo(self._foot) for card in self.alternatives.cards)
        if (wanted := _FOOT_WITH_PICTURES if pictured else _FOOT_HEIGHT) != self._foot_height:
            self._foot_height = wanted
            self.setSizes([self.height() - wanted, wanted])
