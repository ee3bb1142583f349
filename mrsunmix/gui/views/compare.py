"""The Compare tab: the components of every run together, and a table of their scores."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtCore import QTimer, Signal

from mrsunmix.charts.colours import RUN_COLOURS
from mrsunmix.charts.comparison import comparison_chart
from mrsunmix.charts.words import MISSING, number, percent
from mrsunmix.diagnostics.comparison import Scores, compare, score
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tab import Tab, split
from mrsunmix.gui.views.table import ShownColumn, TableView
from mrsunmix.gui.widgets.controls import button, label
from mrsunmix.model.project import Project
from mrsunmix.model.result import Result

_TURN_SECONDS = 0.02
_TIPS = {
    "Similarity": "Mean cosine between the components and their references. 1 is perfect.",
    "Alpha": "Error of the concentrations against the references. 0 is perfect.",
    "Gamma": "Error of the spectra against the references. 0 is perfect.",
    "SIR (dB)": "Signal to interference ratio of the spectra. Higher is better.",
    "Agreement": "Mean similarity of its components to those of the other ticked runs.",
    "Lack of fit": "What is left over, against the data. A low value does not prove a run right.",
    "Negativity": "The share of the concentrations that is below zero. It should be none.",
    "Time (s)": "How long the run took.",
}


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
        self.hint = label(role="muted")
        self.table = TableView("Scores of each run")
        self.table.setMinimumHeight(60)
        self.table.ticked.connect(self._tick)
        self.start = button("Compare methods…", self.compare_requested.emit, "secondary")
        more = button("Add runs…", self.compare_requested.emit, "compact")
        self._split = split(self.plot, self.table, vertical=True)
        self.assemble([self.hint, more], self._split, self.start)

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
        agreement, chart = dict.fromkeys(range(len(runs)), math.nan), None
        if ticked:
            selected = project.selected_run
            leading = ticked.index(selected) if selected in ticked else len(ticked) - 1
            comparison = compare([runs[at].result for at in ticked], leading)
            agreement.update(zip(ticked, comparison.agreement, strict=True))
            chart = comparison_chart([runs[at] for at in ticked], [*colours.values()], comparison)
        columns = _columns(
            project, [self._scores[run.result] for run in runs], [*agreement.values()]
        )
        self.table.show_columns(columns, [colours.get(at) for at in range(len(runs))])
        self.table.mark(project.selected_run or 0)
        referenced = any(column.title == "Similarity" for column in columns)
        self.hint.setText(
            "Each run is scored against your references. Click a heading to sort, a row to select."
            if referenced
            else "With no references, trust most the components on which different methods agree."
        )
        if len(runs) != self._rows:
            self._rows, height = len(runs), self._split.height()
            wanted = min(self.table.natural_height, max(height // 3, 100))
            self._split.setSizes([height - wanted, wanted])
        self.plot.show_chart(chart, keep_zoom=self.still_about(project.data))

    def release(self) -> None:
        super().release()
        self._later.stop()
        self.table.show_columns([])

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


def _columns(project: Project, scores: list[Scores], agreement: list[float]) -> list[ShownColumn]:
    results = [run.result for run in project.runs]
    names = [("Outdated: " if project.is_outdated(run) else "") + run.name for run in project.runs]

    def figures(title: str, values: Sequence[float], text: Callable[[float], str]) -> ShownColumn:
        texts = [MISSING if math.isnan(value) else text(value) for value in values]
        return ShownColumn(title, np.array(values, float), texts.__getitem__, _TIPS.get(title, ""))

    similarity = figures("Similarity", [own.similarity for own in scores], "{:.4f}".format)

    def with_coverage(at: int) -> str:
        """A run of too low a rank is scored on fewer references, which flatters it."""
        paired, known = scores[at].paired, scores[at].references
        return similarity.text(at) + (f" ({paired} of {known})" if paired < known else "")

    columns = [
        ShownColumn("Run", np.arange(len(names)), names.__getitem__, "Tick the runs to draw."),
        figures("Rank", [result.rank for result in results], str),
        replace(similarity, text=with_coverage),
        figures("Alpha", [own.alpha for own in scores], "{:.5f}".format),
        figures("Gamma", [own.gamma for own in scores], "{:.5f}".format),
        figures("SIR (dB)", [own.sir for own in scores], "{:.1f}".format),
        figures("Agreement", agreement, "{:.3f}".format),
        figures("Lack of fit", [result.fit.lack_of_fit for result in results], percent),
        figures("Negativity", [result.fit.negativity for result in results], percent),
        figures("Time (s)", [result.seconds for result in results], lambda s: number(s, 2)),
    ]
    return [column for column in columns if not np.isnan(column.values).all()]
