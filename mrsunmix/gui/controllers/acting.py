"""Acting on the result in view: the remedies that it offers, and constraints pointed out on it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject

from mrsunmix.gui.context import Context
from mrsunmix.gui.controllers.together import Controllers
from mrsunmix.gui.panels.sidebar import Sidebar
from mrsunmix.gui.views.remedies import RemedyButtons
from mrsunmix.gui.views.tabs import ResultTabs
from mrsunmix.gui.widgets.banner import Offer
from mrsunmix.model.recipe import Recipe
from mrsunmix.workspace import constraints
from mrsunmix.workspace.knowledge import unmet_need
from mrsunmix.workspace.plans import with_method, with_rank
from mrsunmix.workspace.remedies import Remedy, for_refusal, in_window_words
from mrsunmix.workspace.steps import OFFSET, with_step


class Acting(QObject):
    def __init__(
        self, context: Context, others: Controllers, sidebar: Sidebar, tabs: ResultTabs
    ) -> None:
        super().__init__(context.window)
        self._context, self._workspace = context, context.workspace
        self._others, self._sidebar, self._tabs = others, sidebar, tabs
        for buttons in tabs.findChildren(RemedyButtons):
            buttons.chosen.connect(self._remedy)
        tabs.concentrations.pointing.pointed.connect(self._mark)
        tabs.components.editor.held.connect(self._hold)
        context.banner.reword = self._reword
        self._workspace.observe(self._show_constraints)

    def _remedy(self, remedy: Remedy) -> None:
        """It changes the run that gave the advice, whatever has been set since."""
        if (run := self._workspace.selected_run) is None:
            return
        workspace, others, value = self._workspace, self._others, remedy.value
        recipe = replace(run.result.recipe, steps=workspace.project.recipe.steps)
        match remedy.action:
            case "rank":
                self._run(with_rank(constraints.unpointed(recipe), int(value)), "change the rank")
            case "method":
                self._run(with_method(recipe, str(value)), "change method")
            case "step":
                steps = workspace.steps
                if value not in [step.name for step in steps if step.enabled]:
                    steps = tuple(with_step(steps, str(value))[0])
                rank = workspace.project.recipe.rank
                self._run(replace(recipe, steps=steps, rank=rank), "add step")
            case "alternative":
                others.solving.show_alternative(int(value))
            case "amounts":
                self._choose_method("calibrate")
                others.adding.edit_samples()
            case "samples":
                others.adding.edit_samples()
            case "references":
                others.opening.add_references()
            case "models":
                self._sidebar.settings.knowledge.box.setFocus()
                self._sidebar.settings.knowledge.box.showPopup()
            case "settings":
                self._choose_method(recipe.method)
                self._sidebar.show_option(str(value))
            case "one more":
                more = {**recipe.options, str(value): recipe.options.get(str(value), 0) + 1}
                self._run(replace(recipe, rank=None, options=more), "allow another component")
            case "tab":
                self._tabs.setCurrentWidget(getattr(self._tabs, str(value)))

    def _run(self, recipe: Recipe, label: str) -> None:
        self._workspace.apply_recipe(recipe, label)
        self._others.solving.unmix()

    def _choose_method(self, name: str) -> None:
        if self._workspace.is_open:
            self._workspace.change_settings(with_method(self._workspace.project.recipe, name))

    def _take_method(self, name: str) -> None:
        self._choose_method(name)
        need = self._workspace.is_open and unmet_need(name, self._workspace.project.data)
        if need and need.source == "references":
            self._others.opening.add_references()

    def _reword(self, text: str) -> tuple[str, list[Offer]]:
        if not self._workspace.is_open:
            return in_window_words(text), []
        method = self._workspace.method.name
        offers: list[Offer] = [
            (each.title, partial(self._take_method, str(each.value)))
            for each in for_refusal(text, method)
        ]
        return in_window_words(text, method), offers

    def _mark(self, component: int, mixtures: Sequence[int], value: float) -> None:
        change = partial(
            constraints.with_amount, component=component, mixtures=mixtures, value=value
        )
        self._context.attempt(partial(self._constrain, change, "mark concentrations"))

    def _hold(self, component: int, is_held: bool) -> None:
        change = partial(constraints.with_held, component=component, is_held=is_held)
        self._constrain(change, "fix a spectrum" if is_held else "free a spectrum")

    def _constrain(self, change: Callable[..., Recipe], label: str) -> None:
        workspace = self._workspace
        if (run := workspace.selected_run) is None:
            return
        recipe = change(workspace.project.recipe, run.result)
        if any(step.name == OFFSET for step in workspace.steps):
            recipe = replace(recipe, steps=workspace.steps)  # no other method would add it
        workspace.apply_recipe(recipe, label)

    def _show_constraints(self) -> None:
        workspace, run = self._workspace, self._workspace.selected_run
        if run is not None:
            options = constraints.constraints_on(workspace.project.recipe, run.result)
            self._tabs.concentrations.show_constraints(run.result, options)
            self._tabs.components.editor.show_held(options.get(constraints.HELD, ()))
