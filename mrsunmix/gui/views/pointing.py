"""Saying what is known of the concentrations by clicking or dragging on their plot."""

import math
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from mrsunmix.charts.chart import Panel
from mrsunmix.charts.concentrations import mixtures_between
from mrsunmix.gui.plots.chart_view import ChartView
from mrsunmix.gui.widgets.controls import label, row, show_text, tooltip
from mrsunmix.model.dataset import Dataset

_TOOLS = {
    "Absent here": "Click or drag on a component's plot where you know that it is absent.",
    "Known value": "Type the concentration, then click or drag where the component has it.",
    "Erase": "Click or drag over marks to remove them.",
}


class PointingTools(QWidget):
    """While a tool is down, a drag on the plot marks mixtures instead of zooming."""

    pointed = Signal(int, object, float)  # the component, the mixtures, and 0, a value or NaN

    def __init__(self, plot: ChartView) -> None:
        super().__init__()
        self._plot = plot
        self._data: Dataset | None = None
        self.tools = [QPushButton(title) for title in _TOOLS]
        self.absent, self.known, self.erase = self.tools
        for tool in self.tools:
            tool.setCheckable(True)
            tool.setProperty("role", "compact")
            tool.setToolTip(tooltip(_TOOLS[tool.text()]))
            tool.clicked.connect(partial(self._take_up, tool))
        self.value = QLineEdit(placeholderText="Value")
        self.value.setAccessibleName("The known concentration")
        self.value.setFixedWidth(4 * self.fontMetrics().height())
        self.hint = label(role="muted")
        self.hint.setContentsMargins(12, 0, 12, 2)
        self.setLayout(row(label("Mark", wrap=False), *self.tools[:2], self.value, self.erase))
        plot.span_picked.connect(self._mark)
        plot.clicked.connect(lambda panel, x, _: self._mark(panel, x, x))
        self.offer(None)

    def offer(self, data: Dataset | None) -> None:
        """None puts the tools away."""
        self._data = data
        self.setVisible(data is not None)
        if data is None:
            self._take_up(None)

    def _take_up(self, chosen: QPushButton | None, *_: object) -> None:
        for tool in self.tools:
            tool.setChecked(tool is chosen and tool.isChecked())
        held = chosen if chosen is not None and chosen.isChecked() else None
        self._plot.picking = held is not None
        show_text(self.hint, _TOOLS[held.text()] if held else "")
        self.value.setVisible(held is self.known)
        if held is self.known:
            self.value.setFocus()

    def _mark(self, panel: Panel, start: float, end: float) -> None:
        if not self._plot.picking or self._data is None or panel.subject is None:
            return
        value = 0.0 if self.absent.isChecked() else math.nan
        if self.known.isChecked():
            value = _typed_amount(self.value.text())
            if math.isnan(value):
                show_text(self.hint, "First type the concentration: a number, 0 or more.")
                self.value.setFocus()
                return
            show_text(self.hint, _TOOLS[self.known.text()])
        self.pointed.emit(panel.subject, mixtures_between(self._data, start, end), value)


def _typed_amount(text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if 0 <= value < math.inf else math.nan
