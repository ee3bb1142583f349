"""Choosing several runs at once: a ready set, or across methods, ranks or cumulant orders."""

from collections.abc import Callable, Iterable
from itertools import combinations, groupby
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import (
    QButtonGroup,
    QListWidget,
    QListWidgetItem,
    QRadioButton,
    QTabWidget,
    QWidget,
)

from mrsunmix.gui.dialogs.frame import ActionDialog
from mrsunmix.gui.widgets.controls import STRETCH, boxed, column, label, tooltip
from mrsunmix.methods.base import Family
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.recipe import Recipe
from mrsunmix.preprocess.wording import counted
from mrsunmix.workspace import plans
from mrsunmix.workspace.knowledge import fixed_rank, runs_on_defaults
from mrsunmix.workspace.plans import PlannedRun
from mrsunmix.workspace.ready_sets import ReadySet, different_methods, published_sets

_SUMMARY = Qt.ItemDataRole.UserRole
_RANKS_BEYOND = 6
_UNDER_TITLE = 22
_ORDER_NAMES = {2: "covariance", 3: "skewness", 4: "kurtosis"}


class TickList(QListWidget):
    """A click anywhere on a line ticks it."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setProperty("role", "list")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.entries: dict[Any, QListWidgetItem] = {}

    def add_heading(self, text: str) -> None:
        item = QListWidgetItem(text, self)
        item.setFlags(Qt.ItemFlag.ItemIsEnabled)
        font = item.font()
        font.setBold(True)
        item.setFont(font)

    def add_entry(self, value: Any, text: str, ticked: bool = False, tip: str = "") -> None:
        item = self.entries[value] = QListWidgetItem(text, self)
        item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
        item.setToolTip(tooltip(tip))
        item.setData(_SUMMARY, tip)

    def ticked(self) -> list[Any]:
        checked = Qt.CheckState.Checked
        return [value for value, item in self.entries.items() if item.checkState() == checked]

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        item = self.itemAt(event.position().toPoint())
        if item is not None and item.flags() & Qt.ItemFlag.ItemIsUserCheckable:
            was_ticked = item.checkState() == Qt.CheckState.Checked
            item.setCheckState(Qt.CheckState.Unchecked if was_ticked else Qt.CheckState.Checked)


class ReadySets(QWidget):
    """One choice among a few sets of runs."""

    def __init__(self, recipe: Recipe, rank: int) -> None:
        super().__init__()
        self._sets = [different_methods(recipe, rank), *published_sets(recipe, rank)]
        self.choices = QButtonGroup(self)
        first, *published = (self._choice(at, each) for at, each in enumerate(self._sets))
        heading = label("A paper's solvers, as published", "heading")
        about = label(
            "For studying convergence: they all set out from that paper's start.", "muted"
        )
        layout = column(first, column(heading, about, spacing=2), *published, STRETCH, spacing=12)
        layout.setContentsMargins(0, 12, 0, 0)
        self.setLayout(layout)

    def plans(self) -> list[PlannedRun]:
        return list(self._sets[self.choices.checkedId()].runs)

    def _choice(self, at: int, ready: ReadySet) -> QWidget:
        choice, about = QRadioButton(ready.title), label(ready.about, "muted")
        choice.setAccessibleDescription(ready.about)
        choice.setChecked(at == 0)
        self.choices.addButton(choice, at)
        about.setIndent(_UNDER_TITLE)
        return boxed(column(choice, about, spacing=2))


class CompareDialog(ActionDialog):
    chosen = Signal(object)  # list[PlannedRun]

    def __init__(self, parent: QWidget, recipe: Recipe, data: Dataset, rank: int) -> None:
        super().__init__(parent, "Compare", "Run")
        self._recipe = recipe
        self._pages: list[tuple[TickList, Callable[[Recipe, Iterable[Any]], list[PlannedRun]]]] = []
        self.pages = QTabWidget()
        self.pages.setAccessibleName("What to vary")
        self.ready = ReadySets(recipe, rank)
        self.ready.choices.idClicked.connect(self._refresh)
        self.pages.addTab(self.ready, "Ready sets")
        self.methods = self._method_page(data, rank)
        self.ranks = self._rank_page(data, rank)
        self.orders = self._order_page()
        self._about = label(role="muted")
        self._about.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
        self.fill(self.pages, self._about, growing=self.pages)
        self.pages.currentChanged.connect(self._refresh)
        self._refresh()
        self.resize(580, 540)

    def plans(self) -> list[PlannedRun]:
        if not (page := self.pages.currentIndex()):
            return self.ready.plans()
        ticks, plan = self._pages[page - 1]
        return plan(self._recipe, ticks.ticked())

    def accept(self) -> None:
        super().accept()
        self.chosen.emit(self.plans())

    def _page(
        self, title: str, hint: str, plan: Callable[[Recipe, Iterable[Any]], list[PlannedRun]]
    ) -> TickList:
        ticks = TickList(title)
        layout = column(label(hint, "muted"), ticks, spacing=8)
        layout.setContentsMargins(0, 10, 0, 0)
        self.pages.addTab(boxed(layout), title)
        self._pages.append((ticks, plan))
        ticks.itemSelectionChanged.connect(self._refresh)
        ticks.itemChanged.connect(self._refresh)
        return ticks

    def _method_page(self, data: Dataset, rank: int) -> TickList:
        hint = f"Each looks for {counted(rank, 'component')}, unless a model of its own decides."
        ticks = self._page("Methods", hint, plans.across_methods)
        current = self._recipe.method
        usable = [
            m for m in METHODS.values() if m.name == current or runs_on_defaults(m.name, data)
        ]
        with QSignalBlocker(ticks):
            for family, methods in groupby(usable, key=lambda method: method.family):
                if family is not Family.AUTOMATIC:
                    ticks.add_heading(family)
                for method in methods:
                    is_current = method.name == self._recipe.method
                    ticks.add_entry(method.name, method.label, is_current, method.summary)
        return ticks

    def _rank_page(self, data: Dataset, rank: int) -> TickList:
        method = METHODS[self._recipe.method]
        if source := fixed_rank(method.name):
            hint, most = f"The components of “{method.label}” are not yours to count: {source}.", 0
        else:
            hint = f"The method “{method.label}” runs once for each number that you tick."
            most = min(rank + _RANKS_BEYOND, method.max_rank, *data.mixtures.shape)
        ticks = self._page("Ranks", hint, plans.across_ranks)
        with QSignalBlocker(ticks):
            for each in range(1, most + 1):
                ticks.add_entry(each, counted(each, "component"), abs(each - rank) <= 1)
        return ticks

    def _order_page(self) -> TickList:
        method = METHODS[self._recipe.method]
        orders = next((o.choices for o in method.options if o.name == plans.ORDERS), ())
        hint = (
            f"The method “{method.label}” runs once for each set of orders that you tick."
            if orders
            else f"The method “{method.label}” has no cumulant orders to vary. Close this and "
            "choose a semi-nonnegative ICA method first."
        )
        ticks = self._page("Cumulant orders", hint, plans.across_orders)
        subsets = [s for size in range(len(orders)) for s in combinations(orders, size + 1)]
        with QSignalBlocker(ticks):
            for subset in subsets:
                meaning = ", ".join(_ORDER_NAMES[order] for order in subset)
                ticks.add_entry(subset, f"{' + '.join(map(str, subset))}  ({meaning})")
        return ticks

    def _refresh(self) -> None:
        count = len(self.plans())
        self.go.setEnabled(count > 0)
        self.go.setText(f"Start {counted(count, 'run')}" if count else "Start")
        page = self.pages.currentIndex()
        item = self._pages[page - 1][0].currentItem() if page else None
        self._about.setVisible(page > 0)
        self._about.setText((item.data(_SUMMARY) if item else "") or "")
