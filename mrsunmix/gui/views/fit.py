"""The Fit tab: how much is explained, the worst mixtures, and any one of them in detail."""

import numpy as np
from PySide6.QtCore import QSignalBlocker

from mrsunmix.charts.chart import Chart
from mrsunmix.charts.fit import fit_in_words, left_over, mixture_fit_chart
from mrsunmix.charts.fitted import model_charts
from mrsunmix.charts.words import mixture_name
from mrsunmix.gui.views.scene import Scene
from mrsunmix.gui.views.tab import Tab, side_pane
from mrsunmix.gui.views.table import ShownColumn, TableView
from mrsunmix.gui.widgets.controls import SpinBox, boxed, column, label, row
from mrsunmix.model.project import Run
from mrsunmix.model.result import Result

_FIGURES = 3


def fit_chart(run: Run, mixture: int) -> Chart:
    """The model's own, if it has one."""
    own = (each for each in model_charts(run.result.model, run, mixture) if each.name == "fit")
    return next(own, None) or mixture_fit_chart(run, mixture)


class FitTab(Tab):
    def __init__(self) -> None:
        super().__init__("Fit")
        self.mixture = SpinBox("Number of the mixture to show", 1, 1)
        self.mixture.setKeyboardTracking(False)
        self.mixture.valueChanged.connect(self.redraw)
        self._count = label(role="muted")
        self.figures = [(label(role="heading"), label(role="muted")) for _ in range(_FIGURES)]
        self.worst = TableView("Worst-fitted mixtures")
        self.worst.setMinimumHeight(90)
        self.worst.chosen.connect(self._choose)
        self._worst_rows: tuple[int, ...] = ()
        reminder = "A good fit does not prove that the components are the true ones."
        figures = [column(*pair, spacing=0) for pair in self.figures]
        side = column(*figures, self.worst, label(reminder, "muted"), spacing=9)
        side.setStretch(_FIGURES, 1)
        body = row(self.plot, side_pane(side, "Quality of the fit"), spacing=0)
        self.assemble([label("Mixture", wrap=False), self.mixture, self._count], boxed(body))

    def suits(self, scene: Scene) -> bool:
        return not (scene.has_one_mixture and "fit" in scene.own_figures)

    def draw(self, scene: Scene) -> None:
        if (run := scene.run) is None:
            self.explain(
                "No fit yet",
                "Click Unmix to see how well the components rebuild each mixture, and what is "
                "left over.",
            )
            return
        result, same = run.result, self.still_about(run.result)
        self.warn(scene)
        count = len(result.data.labels)
        if not same:
            self._turn_to(next(iter(result.fit.worst_mixtures), 0), count)
        mixture = self.mixture.value() - 1
        worst = ", the worst fitted" if result.fit.worst_mixtures[:1] == (mixture,) else ""
        self._count.setText(f"of {count:,}{worst}")
        for (heading, meaning), words in zip(self.figures, fit_in_words(result.fit), strict=True):
            heading.setText(words[0])
            meaning.setText(words[1])
        if not same or not self._worst_rows:
            self._list_worst(result)
        rows = self._worst_rows
        self.worst.mark(rows.index(mixture) if mixture in rows else -1)
        self.plot.show_chart(fit_chart(run, mixture), keep_zoom=same)

    def follow(self, mixture: int) -> None:
        """Open next at a mixture that was chosen on another tab."""
        if self.scene is not None and (run := self.scene.run) is not None:
            self.still_about(run.result)
            self._turn_to(mixture, len(run.result.data.labels))
            self.go_stale()

    def _turn_to(self, mixture: int, count: int) -> None:
        with QSignalBlocker(self.mixture):
            self.mixture.setMaximum(count)
            self.mixture.setValue(mixture + 1)

    def release(self) -> None:
        super().release()
        self._worst_rows = ()
        self.worst.show_columns([])

    def _list_worst(self, result: Result) -> None:
        rows = self._worst_rows = result.fit.worst_mixtures
        names = [mixture_name(result.data, mixture) for mixture in rows]
        sizes = [left_over(result, mixture) for mixture in rows]
        tip = "The typical size of what the fit leaves in that mixture."
        self.worst.show_columns(
            [
                ShownColumn("Worst fitted", np.arange(len(rows)), names.__getitem__),
                ShownColumn(
                    "Left over", np.array([size for size, _ in sizes]), lambda at: sizes[at][1], tip
                ),
            ]
        )

    def _choose(self, at: int) -> None:
        self.mixture.setValue(self._worst_rows[at] + 1)
