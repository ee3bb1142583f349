"""The live plot of the cost."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QSize

from mrsunmix.charts.cost import CostLine, cost_chart
from mrsunmix.gui.plots.chart_view import ChartView
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Progress

_MOST_LINES = 32  # the latest
_MOST_POINTS = 2000  # in a line; beyond it, every other one is dropped


class CostPlot(ChartView):
    """A line for each start of each stage. It redraws on every `add`, so add in batches."""

    def __init__(self) -> None:
        super().__init__("Cost at each iteration", "While a method runs, its cost falls here.")
        self._lines: dict[tuple[str, int], list[tuple[int, float]]] = {}

    def sizeHint(self) -> QSize:
        return QSize(420, 120)

    def reset(self) -> None:
        self._lines.clear()
        self.show_chart(None)

    def add(self, reports: Sequence[Progress]) -> None:
        costs = [report for report in reports if report.cost is not None]
        for report in costs:
            line = self._lines.setdefault((report.stage, report.start), [])
            if line and report.iteration < line[-1][0]:
                line.append((report.iteration, np.nan))  # the same start has begun again
            line.append((report.iteration, report.cost or 0.0))
            if len(line) > _MOST_POINTS:
                line[:] = [at for row, at in enumerate(line) if row % 2 == 0 or np.isnan(at[1])]
                del line[: -_MOST_POINTS * 3 // 4]
        for old in list(self._lines)[:-_MOST_LINES]:
            del self._lines[old]
        if costs:
            lines = [CostLine(*key, *np.array(line).T) for key, line in self._lines.items()]
            self.show_chart(cost_chart(lines), keep_zoom=True)

    def show_cost(self, cost: Array) -> None:
        """A finished run's history, in place of the live lines."""
        self.reset()
        if len(cost):
            line = CostLine("", 0, np.arange(1.0, len(cost) + 1), np.asarray(cost, float))
            self.show_chart(cost_chart([line]))
