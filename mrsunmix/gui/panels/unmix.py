"""The settings of the next run: what the user knows, rank, method, and the method's options."""

from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QCheckBox, QLayout, QWidget

from mrsunmix.errors import UnmixError
from mrsunmix.gui.panels.knowledge import KnowledgeChoice
from mrsunmix.gui.widgets.controls import (
    STRETCH,
    ComboBox,
    SpinBox,
    boxed,
    button,
    column,
    label,
    list_heading,
    row,
    show_text,
    tooltip,
)
from mrsunmix.gui.widgets.fold import Fold
from mrsunmix.gui.widgets.option_form import OptionForm
from mrsunmix.limits import MAX_RANK
from mrsunmix.methods.auto.method import AUTO
from mrsunmix.methods.base import Family, Method
from mrsunmix.methods.published import is_published, published_options, switched
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.options import Option
from mrsunmix.model.recipe import Recipe
from mrsunmix.preprocess.wording import counted
from mrsunmix.workspace.knowledge import ASSUME, fixed_rank, scheme_in_words
from mrsunmix.workspace.plans import with_method, with_rank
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
        "Find what else fits (feasible bands)",
        "Shade the range of the solutions that the data cannot tell from this one: the "
        "rotational ambiguity.",
        "bool",
        True,
    ),
    Option(
        "bootstrap",
        "Resamples for intervals (bootstrap)",
        "How many times to resample for intervals on the concentrations; 0 for none.",
        "int",
        0,
        0,
        10_000,
    ),
)
_RANK_HELP = "The rank: how many pure components to look for. The Rank tab shows the evidence."
_PUBLISHED_HELP = (
    "Run the method as its paper does, from one start and without our improvements. This sets "
    "the options under Advanced. It is for study: the usual settings are more accurate."
)


class UnmixPanel(QWidget):
    compare_requested = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._epoch = workspace, workspace.epoch
        self.knowledge = KnowledgeChoice(workspace)
        self.start = label(role="muted")
        tip = "Let the method find its own start again."
        self.forget_start = button("Remove", partial(self._change, init=None), "link", tip)
        self.forget_start.setAccessibleName("Remove the starting spectra")
        self.rank = SpinBox("Number of components (rank)", 1, MAX_RANK)
        self.rank.setToolTip(tooltip(_RANK_HELP))
        self.rank.setKeyboardTracking(False)
        self.rank.setMinimumWidth(64)
        self.rank.valueChanged.connect(self.choose_rank)
        self.suggestion = label(role="muted")
        self.use_suggestion = button("", partial(self.choose_rank, None), "link")
        self.method = _method_box()
        self.method.activated.connect(self._choose_method)
        self.summary, self.scheme_problem = label(role="muted"), label(role="problem")
        self.published = QCheckBox("As published")
        self.published.setToolTip(tooltip(_PUBLISHED_HELP))
        self.published.clicked.connect(self._switch_published)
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
        if (changed := with_rank(self._recipe, rank or None)) != self._recipe:
            self._workspace.change_settings(changed)

    def commit(self) -> None:
        """Take what is in the forms, even with the cursor still in one. Refuses bad entries."""
        self.rank.interpretText()
        if fixed_rank(self._recipe.method):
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
        start_line = row(self.start, self.forget_start)
        start_line.setStretch(0, 1)
        self._rank_line, self._start_line = boxed(rank_line), boxed(start_line)
        return column(
            heading, self.knowledge, self._rank_line, self._start_line, method_line, self.summary,
            self.scheme_problem, self.options, self.published, self.fold,
        )  # fmt: skip

    @property
    def _recipe(self) -> Recipe:
        return self._workspace.project.recipe

    def _change(self, **changes: Any) -> None:
        if (changed := replace(self._recipe, **changes)) != self._recipe:
            self._workspace.change_settings(changed)

    def _choose_method(self) -> None:
        self._workspace.change_settings(with_method(self._recipe, self.method.currentData()))

    def _switch_published(self, on: bool) -> None:
        self._change(options=switched(self._recipe.method, self._recipe.options, on))

    def _take_options(self, form: OptionForm) -> None:
        defaults = {each.name: each.default for each in METHODS[self._recipe.method].options}
        self._change(options={**defaults, **self._recipe.options, **form.values()})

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
        self.published.setVisible(bool(published_options(method.name)))
        self.published.setChecked(is_published(method.name, recipe.options))
        self._show_scheme(recipe)
        self._start_line.setVisible(recipe.init is not None)
        if recipe.init is not None:
            count = counted(len(recipe.init.spectra), "component")
            self.start.setText(f"Starts from {count} of an earlier run")
        asked_above = ASSUME if method is AUTO else None
        for form, is_advanced in ((self.options, False), (self.advanced, True)):
            options = [
                o for o in method.options if o.advanced == is_advanced and o.name != asked_above
            ]
            form.show_options(options, recipe.options)
        is_modelled = method.family is Family.MODELS  # it has errors and units of its own
        self.general.show_options(_GENERAL[:1] if is_modelled else _GENERAL, vars(recipe))
        self._show_rank(method, recipe.rank)

    def _show_scheme(self, recipe: Recipe) -> None:
        """Once there is one, it takes the place of the method's sentence."""
        try:
            self.summary.setText(scheme_in_words(recipe) or self.summary.text())
            show_text(self.scheme_problem, "")
        except UnmixError as refusal:
            show_text(self.scheme_problem, str(refusal))
        self.summary.setVisible(self.scheme_problem.isHidden())

    def _show_rank(self, method: Method, chosen: int | None) -> None:
        evidence = self._workspace.evidence
        suggested, words = None, ""
        self._rank_line.setVisible(not fixed_rank(method.name))
        if (init := self._recipe.init) is not None:
            chosen, words = len(init.spectra), "as the start"
        elif method.rank_of is not None:
            words = "found by the fit"
        elif evidence is not None:
            suggested = min(evidence.rank, method.max_rank)
            words = "a rough guess" if self._workspace.is_rank_in_doubt else "suggested"
        is_pinned = chosen is not None and init is None
        show_text(self.suggestion, "" if is_pinned else words)
        self.suggestion.setToolTip(tooltip(evidence.explanation if evidence else ""))
        differs = suggested not in (None, chosen)
        self.use_suggestion.setText(f"Use suggested {suggested}" if differs else "Make automatic")
        self.use_suggestion.setVisible(is_pinned)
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
            model.appendRow(list_heading(family))
        for method in methods:
            item = QStandardItem(method.label)
            item.setData(method.name, Qt.ItemDataRole.UserRole)
            item.setToolTip(tooltip(method.summary))
            model.appendRow(item)
    box.setModel(model)
    box.setMaxVisibleItems(18)
    return box
