"""Steps that come of pointing at the data, or of saying what it is."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from mrsunmix.gui.context import Context
from mrsunmix.gui.dialogs.describing import DescribeDialog
from mrsunmix.preprocess.general.regions import TAKE_REFERENCE
from mrsunmix.preprocess.registry import STEPS
from mrsunmix.workspace import steps as edits
from mrsunmix.workspace.knowledge import KNOWLEDGE, with_knowledge

_HELD = next(each for each in KNOWLEDGE if each.method == "partly-known")


class Describing:
    def __init__(self, context: Context) -> None:
        self._context, self._workspace = context, context.workspace

    def describe(self) -> None:
        workspace = self._workspace
        stated = edits.description_in(workspace.steps)
        dialog = DescribeDialog(self._context.window, workspace.project.data, stated)
        dialog.answered.connect(self._context.for_this_project(self._take_description))
        dialog.open()

    def add_step_at(self, name: str, where: str) -> None:
        workspace = self._workspace
        workspace.set_steps(
            edits.with_place(workspace.steps, name, where), STEPS[name].label.lower()
        )
        if name == TAKE_REFERENCE.name:
            self._context.banner.inform(
                "The reference will be laid over the result. Name it in its step, under Prepare.",
                ("Hold it as a component", partial(self._context.attempt, self._hold_references)),
            )

    def _hold_references(self) -> None:
        self._workspace.change_settings(with_knowledge(self._workspace.project.recipe, _HELD))

    def _take_description(self, stated: Mapping[str, Any]) -> None:
        workspace = self._workspace
        steps = edits.with_description(workspace.steps, stated, workspace.project)
        workspace.set_steps(steps, "say what the data is")
