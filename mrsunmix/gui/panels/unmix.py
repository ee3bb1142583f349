"""The settings of the next run: rank, method, and the options that the method has."""

from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QLayout, QWidget

from mrsunmix.errors import UnmixError
from mrsunmix.gui.widgets.controls import (
    STRETCH,
    ComboBox,
    SpinBox,
    button,
    column,
    label,
    row,
    show_text,
    tooltip,
)
from mrsunmix.gui.widgets.fold import Fold
from mrsunmix.gui.widgets.option_form import OptionForm
from mrsunmix.limits import MAX_RANK
from mrsunmix.methods.base import Family, Method
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.options import Option
from mrsunmix.model.recipe import Recipe
from mrsunmix.workspace.plans import with_method
from mrsunmix.workspace.state import Workspace

# The fields of a Recipe that every method shares.
_GENERAL = (
    Option("seed", "Random seed", "The same seed gives the same result.", "int", 0, 0, 2**53),
    Option(
        "reference_scale",
        "Use the references' units",
        "A component that matches a reference takes that reference's scale.",
        "bool",
        True,
    ),
    Option(
        "bands",
        "Find other answers that fit as well",
        "Shade the range of the solutions that the data cannot tell from this one.",
        "bool",
        True,
    ),
    Option(
        "bootstrap",
        "Resamples for intervals",
        "How many times to resample for intervals on the concentrations; 0 for none.",
        "int",
        0,
        0,
        10_000,
    ),
)
_RANK_HELP = "The rank: how many pure components to look for. The Rank tab shows the evidence."


class UnmixPanel(QWidget):
    compare_requested = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._epoch = workspace, workspace.epoch
        self.rank = SpinBox("Number of components (rank)", 1, MAX_RANK)
        self.rank.setToolTip(tooltip(_RANK_HELP))
        self.rank.setKeyboardTracking(False)
        self.rank.setMinimumWidth(64)
        self.rank.valueChanged.connect(self.choose_rank)
        self.suggestion = label(role="muted")
        self.use_suggestion = button("", partial(self.choose_rank, None), "link")
        self.method = _method_box()
        self.method.activated.connect(self._choose_method)
        self.summary = label(role="muted")
        self.options, self.advanced, self.general = OptionForm(), OptionForm(), OptionForm()
        for form in (self.options, self.advanced):
            form.edited.connect(partial(self._take_options, form))
        self.general.edited.connect(self._take_general)
        self.fold = Fold("Advanced", column(self.advanced, self.general))
        tip = "Run several methods, ranks or cumulant orders, and see them side by side."
        self.compare = button("Compare…", self.compare_requested.emit, "link", tip)
        self.setLayout(self._arranged())
        workspace.observe(self._refresh)

    def choose_rank(self, rank: int | None) -> None:
        """None follows the suggestion, as the steps change it."""
        self._change(rank=rank)

    def commit(self) -> None:
        """Take what is in the forms, even with the cursor still in one. Refuses bad entries."""
        self.rank.interpretText()
        if METHODS[self._recipe.method].needs_references:
            self.choose_rank(None)
        self._take_options(self.options)
        try:
            self._take_options(self.advanced)
            self._take_general()
        except UnmixError:
            self.fold.heading.setChecked(True)
            raise

    def _arranged(self) -> QLayout:
        rank_line = row(label("Components", wrap=False), self.rank, self.suggestion, spacing=8)
        rank_line.addWidget(self.use_suggestion)
        rank_line.addStretch(1)
        rank_line.setStretchFactor(self.suggestion, 100)
        method_line = row(label("Method", wrap=False), self.method, spacing=8)
        method_line.setStretchFactor(self.method, 1)
        heading = row(label("Unmix", "heading", wrap=False), STRETCH, self.compare)
        return column(heading, rank_line, method_line, self.summary, self.options, self.fold)

    @property
    def _recipe(self) -> Recipe:
        return self._workspace.project.recipe

    def _change(self, **changes: Any) -> None:
        if (changed := replace(self._recipe, **changes)) != self._recipe:
            self._workspace.change_settings(changed)

    def _choose_method(self) -> None:
        self._workspace.change_settings(with_method(self._recipe, self.method.currentData()))

    def _take_options(self, form: OptionForm) -> None:
        self._change(options={**self._recipe.options, **form.values()})

    def _take_general(self) -> None:
        self._change(**self.general.values())

    def _refresh(self) -> None:
        if not self._workspace.is_open:
            return
        if self._epoch != self._workspace.epoch:
            self._epoch = self._workspace.epoch
            for form in (self.options, self.advanced, self.general):
                form.forget_typing()
        recipe = self._recipe
        method = METHODS[recipe.method]
        self.method.setCurrentIndex(self.method.findData(method.name))
        self.method.setToolTip(tooltip(f"{method.label} ({method.name})\n{method.citation}"))
        self.summary.setText(method.summary)
        for form, is_advanced in ((self.options, False), (self.advanced, True)):
            options = [option for option in method.options if option.advanced == is_advanced]
            form.show_options(options, recipe.options)
        self.general.show_options(_GENERAL, vars(recipe))
        self._show_rank(method, recipe.rank)

    def _show_rank(self, method: Method, chosen: int | None) -> None:
        inspection = self._workspace.inspection
        evidence = inspection.evidence if inspection else None
        suggested, words = None, ""
        if method.needs_references:
            known = self._workspace.project.data.reference_spectra
            chosen, words = (
                (None, "needs references") if known is None else (len(known), "as the references")
            )
        elif evidence is not None:
            suggested = min(evidence.rank, method.max_rank)
            words = "suggested" if evidence.certain else "a rough guess"
        differs = suggested is not None and chosen not in (None, suggested)
        show_text(self.suggestion, "" if differs else words)
        self.suggestion.setToolTip(tooltip(evidence.explanation if evidence else ""))
        self.use_suggestion.setText(f"Use suggested {suggested}")
        self.use_suggestion.setVisible(differs)
        self.rank.setEnabled(not method.needs_references)
        rank = chosen or suggested
        with QSignalBlocker(self.rank):
            # Until there is a number to show, the box holds a dash in place of zero.
            self.rank.setSpecialValueText("" if rank else "–")
            self.rank.setMinimum(1 if rank else 0)
            if self.rank.value() != (rank or 0):
                self.rank.setValue(rank or 0)


def _method_box() -> ComboBox:
    box = ComboBox("Method")
    model = QStandardItemModel(box)
    for family, methods in groupby(METHODS.values(), key=lambda method: method.family):
        if family is not Family.AUTOMATIC:
            model.appendRow(_heading(family))
        for method in methods:
            item = QStandardItem(method.label)
            item.setData(method.name, Qt.ItemDataRole.UserRole)
            item.setToolTip(tooltip(method.summary))
            model.appendRow(item)
    box.setModel(model)
    box.setMaxVisibleItems(18)
    return box


def _heading(text: str) -> QStandardItem:
    heading = QStandardItem(text)
    heading.setFlags(Qt.ItemFlag.NoItemFlags)
    font = heading.font()
    font.setBold(True)
    heading.setFont(font)
    return heading
