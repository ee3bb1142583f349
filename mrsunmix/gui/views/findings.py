"""Any figures and tables, one of each at a time. It knows nothing of what they are about."""

import re
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QGuiApplication, QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

from mrsunmix.charts.chart import Chart
from mrsunmix.charts.tables import cell_text
from mrsunmix.charts.words import capitalised
from mrsunmix.gui.plots.chart_view import ChartView
from mrsunmix.gui.views.tab import split
from mrsunmix.gui.views.table import ShownColumn, TableView
from mrsunmix.gui.widgets.controls import STRETCH, ComboBox, boxed, button, column, label, row
from mrsunmix.model.arrays import Array
from mrsunmix.model.table import Column, Table

_LONG_UNITS = re.compile(r"(.+) \(([^()]{8,})\)")  # which go on a second line
_ABOUT_A_QUANTITY = ("standard error", "remark")
_MOST_BESIDE, _MOST_BELOW = 0.56, 0.42  # the table's share of the width, or of the height


class Choice(QWidget):
    """A list to choose from, or only a heading where there is nothing else to choose."""

    changed = Signal()

    def __init__(self, name: str) -> None:
        super().__init__()
        self.box, self._heading = ComboBox(name), label(role="strong", wrap=False)
        self.box.setSizeAdjustPolicy(ComboBox.SizeAdjustPolicy.AdjustToContents)
        self.box.currentIndexChanged.connect(self.changed)
        self.setLayout(row(self.box, self._heading))

    def offer(self, titles: Sequence[str], keep: bool) -> None:
        at = self.box.currentIndex() if keep and len(titles) == self.box.count() else 0
        with QSignalBlocker(self.box):
            self.box.clear()
            self.box.addItems(list(titles))
            self.box.setCurrentIndex(at)
        self.box.setVisible(len(titles) > 1)
        self._heading.setText(titles[0] if len(titles) == 1 else "")


class FindingsView(QWidget):
    """The table lies beside the figure if it is narrow enough, and otherwise under it."""

    task_requested = Signal(str, object)
    row_chosen = Signal(int)

    def __init__(self, plot: ChartView | None = None) -> None:
        super().__init__()
        self._charts: Sequence[Chart] = ()
        self._tables: Sequence[Table] = ()
        self.plot = plot or ChartView("Figure")
        if plot is None:
            self.plot.task_requested.connect(self.task_requested)
        self.figure_choice, self.table_choice = Choice("Which figure"), Choice("Which table")
        self.figure_choice.changed.connect(self._show_chart)
        self.table_choice.changed.connect(self._show_table)
        self.table = TableView("Table")
        self.table.setMinimumHeight(50)
        self.table.chosen.connect(self.row_chosen)
        tip = "Copy the whole table, unrounded, to paste into a spreadsheet."
        self._head = boxed(
            row(self.table_choice, STRETCH, button("Copy table", self.copy_table, "link", tip))
        )
        self._head.setContentsMargins(8, 4, 12, 2)
        self._tabled = boxed(column(self._head, self.table, spacing=0))
        self._split: QSplitter = split(self.plot, self._tabled)
        self.setLayout(column(self._split))

    @property
    def shown_table(self) -> Table | None:
        return self._tables[self.table_choice.box.currentIndex()] if self._tables else None

    def show_findings(
        self, charts: Sequence[Chart], tables: Sequence[Table], is_same: bool
    ) -> None:
        """The user's choices stay if these are about the same result as the last."""
        self._tables = tables
        self.table_choice.offer([table.title for table in tables], is_same)
        self._tabled.setVisible(bool(tables))
        self.show_charts(charts, is_same)
        self._show_table()

    def show_charts(self, charts: Sequence[Chart], is_same: bool) -> None:
        self._charts = charts
        self.figure_choice.offer([chart.title for chart in charts], is_same)
        self.plot.setVisible(bool(charts))
        self._show_chart(keep_zoom=is_same)

    def copy_table(self) -> None:
        if (table := self.shown_table) is not None:
            cells = zip(*(values.tolist() for _, values in table.columns), strict=True)
            lines = ("\t".join(map(_unrounded, line)) for line in (table.header, *cells))
            QGuiApplication.clipboard().setText("\n".join(lines) + "\n")

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _show_chart(self, keep_zoom: bool = False) -> None:
        at = self.figure_choice.box.currentIndex()
        self.plot.show_chart(self._charts[at] if self._charts else None, keep_zoom)

    def _show_table(self) -> None:
        table = self.shown_table
        columns = [each for each in table.columns if _says_something(each[1])] if table else []
        self.table.show_columns(list(_shown(columns)))
        self._arrange()

    def _arrange(self) -> None:
        width = max(self.table.natural_width, self._head.sizeHint().width())
        height = self.table.natural_height + self._head.sizeHint().height()
        height += self.table.horizontalScrollBar().sizeHint().height()
        is_beside = width <= _MOST_BESIDE * self.width() and height > self.height() / 3
        room = self.width() if is_beside else self.height()
        size = width if is_beside else min(height, int(_MOST_BELOW * room))
        self._split.setOrientation(
            Qt.Orientation.Horizontal if is_beside else Qt.Orientation.Vertical
        )
        self._split.setSizes([room - size, size])


def _says_something(values: Array) -> bool:
    return bool((~np.isnan(values) if values.dtype.kind == "f" else values != "").any())


def _shown(columns: Sequence[Column]) -> Iterator[ShownColumn]:
    """Columns that go on about a quantity, as its error does, do not repeat its name."""
    subject = ""
    for name, values in columns:
        is_number = values.dtype.kind in "biuf"
        order = values.astype(float) if is_number else np.unique(values.astype(str), False, True)[1]
        title, units = found.groups() if (found := _LONG_UNITS.fullmatch(name)) else (name, "")
        if (about := title.removeprefix(f"{subject} ")) in _ABOUT_A_QUANTITY:
            title = about
        else:
            subject = name.rpartition(" (")[0] if name.endswith(")") else name
        yield ShownColumn(
            capitalised(title), order, partial(_cell, name, values), name, units=units
        )


def _cell(name: str, values: Array, at: int) -> str:
    return cell_text(values[at : at + 1].tolist()[0], name)


def _unrounded(cell: object) -> str:
    """A spreadsheet would run a label that starts like a formula."""
    if isinstance(cell, str):
        return "'" * cell.startswith(("=", "+", "-", "@")) + " ".join(cell.split())
    return "" if cell is None or cell != cell else str(cell)
