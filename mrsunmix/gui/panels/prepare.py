"""The ordered preparation steps. While the panel is open, the plot shows before and after."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QLayout, QListWidgetItem, QMenu, QPushButton, QWidget

from mrsunmix.gui.widgets.controls import (
    STRETCH,
    button,
    column,
    label,
    row,
    show_text,
    tooltip,
)
from mrsunmix.gui.widgets.fold import Fold
from mrsunmix.gui.widgets.option_form import OptionForm
from mrsunmix.gui.widgets.short_list import ShortList
from mrsunmix.model.recipe import Step
from mrsunmix.preprocess.registry import PURPOSES, STEPS
from mrsunmix.preprocess.wording import counted
from mrsunmix.workspace import steps as edits
from mrsunmix.workspace.state import Workspace

_NO_STEPS = "The data is used as it was read. Steps such as Crop never change your file."


class PreparePanel(QWidget):
    preview_toggled = Signal(bool)
    picking_toggled = Signal(bool)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._epoch = workspace.epoch
        self.list = ShortList("Preparation steps, in order", 14)
        self.list.itemChanged.connect(self._switch)
        self.list.currentRowChanged.connect(self._select)
        self.form = OptionForm()
        self.form.edited.connect(self.commit)
        self._about = label(role="muted")
        self.pick = QPushButton("Drag a range on the plot")
        self.pick.setCheckable(True)
        self.pick.toggled.connect(self.picking_toggled)
        body = column(self.list, self._buttons(), self._about, self.form, self.pick)
        self.fold = Fold("Prepare", body, "heading")
        self.fold.heading.toggled.connect(self._announce_preview)
        self.setLayout(column(self.fold))
        workspace.observe(self._refresh)

    def add_step(self, name: str) -> None:
        steps, position = edits.with_step(self._steps, name)
        self._workspace.set_steps(steps, "add step")
        self.list.setCurrentRow(position)
        self.pick.setChecked(edits.RANGES in steps[position].options)

    def add_range(self, start: float, end: float) -> None:
        if (step := self._selected) is not None and edits.RANGES in step.options:
            self.pick.setChecked(False)
            self._replace(self.list.currentRow(), "pick range", edits.with_range(step, start, end))

    def change_options(self, name: str, options: Mapping[str, Any]) -> None:
        """Of the last step of that name, for a view that has controls of its own for it."""
        if found := [at for at, step in enumerate(self._steps) if step.name == name]:
            self._replace(
                found[-1], "change step", replace(self._steps[found[-1]], options=options)
            )

    def commit(self) -> None:
        """Take what is in the form, even if the cursor is still in it. Bad entries are refused."""
        if (step := self._selected) is not None:
            edited = replace(step, options=self.form.values())
            self._replace(self.list.currentRow(), "change step", edited)

    @property
    def _steps(self) -> Sequence[Step]:
        return self._workspace.steps if self._workspace.is_open else ()

    @property
    def _selected(self) -> Step | None:
        index = self.list.currentRow()
        return self._steps[index] if 0 <= index < len(self._steps) else None

    def _buttons(self) -> QLayout:
        self.menu = QMenu(self, toolTipsVisible=True)
        self.menu.aboutToShow.connect(self._offer_steps)
        add = QPushButton("Add a step  ▾")
        add.setMenu(self.menu)
        self.up = button("↑", partial(self._move, -1), "compact", "Apply this step earlier")
        self.down = button("↓", partial(self._move, 1), "compact", "Apply this step later")
        self.up.setAccessibleName("Move the step up")
        self.down.setAccessibleName("Move the step down")
        self.remove = button("Remove", self._remove, "compact", "Remove this step")
        return row(add, STRETCH, self.up, self.down, self.remove, spacing=4)

    def _offer_steps(self) -> None:
        inspection = self._workspace.inspection
        stages = [self._workspace.project.data, *([inspection.prepared] if inspection else [])]
        self.menu.clear()
        for old in self.menu.findChildren(QMenu):
            old.deleteLater()
        for purpose, names in PURPOSES.items():
            if kinds := [STEPS[name] for name in names if any(map(STEPS[name].applies, stages))]:
                group = self.menu.addMenu(purpose)
                group.setToolTipsVisible(True)
                for kind in kinds:
                    action = group.addAction(kind.label, partial(self.add_step, kind.name))
                    action.setToolTip(tooltip(kind.summary))

    def _replace(self, index: int, edit: str, *new: Step) -> None:
        self._workspace.set_steps(edits.replaced(self._steps, index, *new), edit)

    def _switch(self, item: QListWidgetItem) -> None:
        index, is_on = self.list.row(item), item.checkState() == Qt.CheckState.Checked
        edit = f"switch step {'on' if is_on else 'off'}"
        self._replace(index, edit, replace(self._steps[index], enabled=is_on))

    def _move(self, by: int) -> None:
        index = self.list.currentRow()
        self._workspace.set_steps(edits.swapped(self._steps, index, index + by), "move step")
        self.list.setCurrentRow(index + by)

    def _remove(self) -> None:
        self._replace(self.list.currentRow(), "remove step")

    def _select(self) -> None:
        self.pick.setChecked(False)
        self._show_selected()

    def _announce_preview(self, is_open: bool) -> None:
        self.preview_toggled.emit(is_open)
        if not is_open:
            self.pick.setChecked(False)

    def _refresh(self) -> None:
        steps = self._steps
        with self.list.updating(len(steps)):
            if self._epoch != self._workspace.epoch:
                self._epoch = self._workspace.epoch
                self.list.setCurrentRow(-1)
                self.fold.heading.setChecked(False)
            for index, step in enumerate(steps):
                item = self.list.item(index)
                item.setText(STEPS[step.name].label)
                item.setCheckState(
                    Qt.CheckState.Checked if step.enabled else Qt.CheckState.Unchecked
                )
        active = sum(step.enabled for step in steps)
        self.fold.summary.setText(counted(active, "step") if active else "No steps")
        self._show_selected()

    def _show_selected(self) -> None:
        step, index, count = self._selected, self.list.currentRow(), len(self._steps)
        self.up.setEnabled(step is not None and index > 0)
        self.down.setEnabled(step is not None and index < count - 1)
        self.remove.setEnabled(step is not None)
        for control in (self.up, self.down, self.remove):
            control.setVisible(count > 0)
        has_ranges = step is not None and edits.RANGES in step.options
        self.pick.setVisible(has_ranges)
        self.pick.setChecked(has_ranges and self.pick.isChecked())
        if step is None:
            show_text(self._about, "Select a step to change it." if count else _NO_STEPS)
            self.form.show_options((), {})
        else:
            show_text(self._about, STEPS[step.name].summary)
            self.form.show_options(STEPS[step.name].options, step.options)
