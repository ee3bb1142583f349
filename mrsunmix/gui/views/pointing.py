"""Saying what is known of the concentrations by clicking or dragging on their plot or map."""

import math
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from mrsunmix.charts.chart import Limits, Panel
from mrsunmix.gui.plots.chart_view import ChartView
from mrsunmix.gui.widgets.controls import label, row, show_text, tooltip
from mrsunmix.model.arrays import Array

Locator = Callable[[Limits, Limits], Array]  # the mixtures within these x and y

_TOOLS = {
    "Absent here": "Click or drag on a component where you know that it is absent.",
    "Known value": "Type the concentration, then click or drag where the component has it.",
    "Erase": "Click or drag over marks to remove them.",
}


class PointingTools(QWidget):
    """While a tool is down, a drag on the plot marks mixtures instead of zooming."""

    pointed = Signal(int, object, float)  # the component, the mixtures, and 0, a value or NaN

    def __init__(self, plot: ChartView) -> None:
        super().__init__()
        self._plot = plot
        self._locate: Locator | None = None
        self._on_map = False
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
        plot.span_picked.connect(lambda panel, start, end: self._mark(panel, (start, end), (0, 0)))
        plot.region_picked.connect(self._mark)
        plot.clicked.connect(lambda panel, x, y: self._mark(panel, (x, x), (y, y)))
        self.offer(None)

    @property
    def is_in_use(self) -> bool:
        return any(tool.isChecked() for tool in self.tools)

    def offer(self, locate: Locator | None, on_map: bool = False) -> None:
        """None puts the tools away."""
        if locate is None or on_map != self._on_map:
            self._take_up(None)
        self._locate, self._on_map = locate, on_map
        self.setVisible(locate is not None)

    def _take_up(self, chosen: QPushButton | None, *_: object) -> None:
        for tool in self.tools:
            tool.setChecked(tool is chosen and tool.isChecked())
        held = chosen if chosen is not None and chosen.isChecked() else None
        self._plot.picking = held is not None and not self._on_map
        self._plot.selecting = held is not None and self._on_map
        show_text(self.hint, _TOOLS[held.text()] if held else "")
        self.value.setVisible(held is self.known)
        if held is self.known:
            self.value.setFocus()

    def _mark(self, panel: Panel, x: Limits, y: Limits) -> None:
        if not self.is_in_use or self._locate is None or panel.subject is None:
            return
        value = 0.0 if self.absent.isChecked() else math.nan
        if self.known.isChecked():
            value = _typed_amount(self.value.text())
            if math.isnan(value):
                show_text(self.hint, "First type the concentration: a number, 0 or more.")
                self.value.setFocus()
                return
            show_text(self.hint, _TOOLS[self.known.text()])
        if len(mixtures := self._locate(x, y)):
            self.pointed.emit(panel.subject, mixtures, value)


def _typed_amount(text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if 0 <= value < math.inf else math.nan
