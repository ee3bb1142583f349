"""The Compare tab: the components of every run together, and a table of their scores."""

import math
import time
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtCore import QTimer, Signal

from mrsunmix.charts.colours import RUN_COLOURS
from mrsunmix.charts.comparison import comparison_chart
from mrsunmix.charts.convergence import convergence_chart
from mrsunmix.diagnostics.comparison import Scores, compare, score
from mrsunmix.diagnostics.shared_cost import sharing_a_cost
from mrsunmix.gui.views.compare_columns import naming_columns, score_columns, work_columns
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tab import Tab, split
from mrsunmix.gui.views.table import TableView
from mrsunmix.gui.widgets.controls import ComboBox, button, label
from mrsunmix.model.arrays import Array
from mrsunmix.model.project import Project
from mrsunmix.model.result import Result
from mrsunmix.preprocess.wording import counted

_TURN_SECONDS = 0.02


class CompareTab(Tab):
    compare_requested = Signal()

    def __init__(self) -> None:
        super().__init__("Compare")
        self.plot.placeholder = "Tick runs in the table to draw them."
        self._scores: WeakKeyDictionary[Result, Scores] = WeakKeyDictionary()
        self._ticks: WeakKeyDictionary[Result, bool] = WeakKeyDictionary()
        self._rows = 0
        self._later = QTimer(self, interval=0, singleShot=True)
        self._later.timeout.connect(self.redraw)
        self.mode = ComboBox("What to compare")
        self.mode.addItems(["Components", "Convergence"])
        self.mode.setMinimumContentsLength(len("Convergence"))
        self.mode.activated.connect(self.redraw)
        self.hint = label(role="muted")
        self.table = TableView("Scores of each run")
        self.table.setMinimumHeight(60)
        self.table.ticked.connect(self._tick)
        self.start = button("Compare methods…", self.compare_requested.emit, "secondary")
        more = button("Add runs…", self.compare_requested.emit, "compact")
        self._split = split(self.plot, self.table, vertical=True)
        self.assemble([self.mode, self.hint, more], self._split, self.start)

    def suits(self, scene: Scene) -> bool:
        return not scene.has_one_mixture or len(scene.project.runs) > 1

    def inputs(self, scene: Scene) -> tuple[object, ...]:
        project = scene.project
        return scene.run, *project.runs, *map(project.is_outdated, project.runs)

    def draw(self, scene: Scene) -> None:
        project, runs = scene.project, scene.project.runs
        if len(runs) < 2:
            self.explain(
                "Nothing to compare yet",
                "Run two or more methods or ranks. Their components are paired and drawn "
                "together here, so that you can see where they agree.",
            )
            return
        if not self._score_some([run.result for run in runs]):
            self.hint.setText("Scoring the runs…")
            self._later.start()
            return
        ticked = self._ticked(project)
        colours = {at: RUN_COLOURS[order] for order, at in enumerate(ticked)}
        results, drawn = [run.result for run in runs], [runs[at] for at in ticked]
        converging = self._shows_convergence(results, ticked)
        agreement, answers = np.full((2, len(runs)), math.nan)
        chart = None
        if ticked:
            selected = project.selected_run
            leading = ticked.index(selected) if selected in ticked else len(ticked) - 1
            comparison = compare([run.result for run in drawn], leading)
            agreement[ticked], answers[ticked] = comparison.agreement, comparison.answers
            if converging:
                chart = convergence_chart(drawn, [*colours.values()])
            else:
                chart = comparison_chart(drawn, [*colours.values()], comparison)
        scores = [self._scores[result] for result in results]
        figures = (
            work_columns(results, scores)
            if converging
            else score_columns(results, scores, agreement)
        )
        columns = [
            column
            for column in (*naming_columns(project, answers), *figures)
            if not np.isnan(column.values).all()
        ]
        self.table.show_columns(columns, [colours.get(at) for at in range(len(runs))])
        self.table.mark(project.selected_run or 0)
        referenced = any(column.title == "Similarity" for column in columns)
        self.hint.setText(_hint(answers[ticked], converging, referenced))
        if len(runs) != self._rows:
            self._rows, height = len(runs), self._split.height()
            wanted = min(self.table.natural_height, max(2 * height // 5, 100))
            self._split.setSizes([height - wanted, wanted])
        self.plot.show_chart(chart, keep_zoom=self.still_about(project.data))

    def release(self) -> None:
        super().release()
        self._later.stop()
        self.table.show_columns([])

    def _shows_convergence(self, results: list[Result], ticked: list[int]) -> bool:
        """Offered where ticked runs share a cost. It opens on new ones from a drawn start."""
        shared = [
            ticked[at] for each in sharing_a_cost([results[at] for at in ticked]) for at in each
        ]
        if len(results) != self._rows:
            is_drawn = results[-1].recipe.options.get("start", "data") != "data"
            self.mode.setCurrentIndex(int(is_drawn and len(results) - 1 in shared))
        self.mode.setVisible(bool(shared))
        return bool(shared) and self.mode.currentIndex() == 1

    def _score_some(self, results: list[Result]) -> bool:
        """Score runs for one turn of the event loop; True once all have been."""
        began = time.perf_counter()
        for result in results:
            if result not in self._scores:
                if time.perf_counter() - began > _TURN_SECONDS:
                    return False
                self._scores[result] = score(result)
        return True

    def _ticked(self, project: Project) -> list[int]:
        """The user's choice, then the latest runs, as far as there are colours for them."""
        choices = {at: self._ticks.get(run.result) for at, run in enumerate(project.runs)}
        wanted = [at for at, choice in choices.items() if choice is not False]
        wanted.sort(key=lambda at: (bool(choices[at]), at == project.selected_run, at))
        return sorted(wanted[-len(RUN_COLOURS) :])

    def _tick(self, at: int, on: bool) -> None:
        if self.scene is not None and at < len(runs := self.scene.project.runs):
            self._ticks[runs[at].result] = on
            self.redraw()


def _hint(answers: Array, converging: bool, referenced: bool) -> str:
    count = len(set(answers))
    grouping = f"The {len(answers)} ticked runs reach {counted(count, 'answer')}. "
    if converging:
        advice = "A curve further left gets there sooner."
    elif referenced:
        advice = "Each run is scored against your references."
    else:
        advice = "With no references, trust most the components on which different methods agree."
    return grouping * (count < len(answers)) + advice
