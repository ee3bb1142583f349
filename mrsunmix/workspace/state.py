"""The open project, its inspection and its history, which the window observes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

from mrsunmix.errors import UnmixError
from mrsunmix.methods.auto.method import AUTO
from mrsunmix.methods.base import Method
from mrsunmix.methods.registry import method_of
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Anatomy, Component, Project, Run, active
from mrsunmix.model.recipe import Recipe, Step
from mrsunmix.model.result import Result
from mrsunmix.model.trust import RankEvidence
from mrsunmix.pipeline import Inspection
from mrsunmix.workspace import companions
from mrsunmix.workspace import steps as preparing
from mrsunmix.workspace.colours import coloured_like
from mrsunmix.workspace.history import History


@dataclass(frozen=True)
class Version:
    """The project at one moment. Each edit that is worth saving gets a new `number`."""

    project: Project
    number: int


class Workspace:
    """Every change goes through a method here, and is followed by a call to each observer.

    `epoch` rises whenever another project is opened. Work that began in an earlier epoch belongs
    to other data, and must be dropped.
    """

    def __init__(self) -> None:
        self.epoch = 0
        self.path: Path | None = None
        self.history = History[Version]()
        self._version: Version | None = None
        self._saved_number: int | None = None
        self._inspection: Inspection | None = None
        self._usual = WeakKeyDictionary[Dataset, dict[object, tuple[Step, ...]]]()
        self._numbers = count(1)
        self._observers: list[Callable[[], None]] = []

    def observe(self, observer: Callable[[], None]) -> None:
        self._observers.append(observer)

    @property
    def is_open(self) -> bool:
        return self._version is not None

    @property
    def version(self) -> Version:
        if self._version is None:
            raise UnmixError("No data is open. Open a file or a sample first.")
        return self._version

    @property
    def project(self) -> Project:
        return self.version.project

    @property
    def inspection(self) -> Inspection | None:
        """The prepared data and its rank; None until worked out for the present data and steps."""
        return self._inspection

    @property
    def unsaved(self) -> bool:
        return self.is_open and self.version.number != self._saved_number

    @property
    def selected_run(self) -> Run | None:
        if not self.is_open or self.project.selected_run is None:
            return None
        return self.project.runs[self.project.selected_run]

    @property
    def method(self) -> Method:
        return method_of(self.project.recipe, self.project.data)

    @property
    def steps(self) -> tuple[Step, ...]:
        """The user's own; until there are any, the usual ones and one that the run added."""
        recipe, run = self.project.recipe, self.selected_run
        if recipe.steps is not None:
            return recipe.steps
        usual = self._usual_steps()
        if run is None or self.method is not AUTO or self.project.is_outdated(run):
            return usual
        done = run.result.recipe.steps or ()
        return done if self._leaves_steps_automatic(done) else usual

    @property
    def evidence(self) -> RankEvidence | None:
        """On the rank. A run of the automatic method has tried more than the inspection has."""
        if (inspection := self.inspection) is None:
            return None
        run = self.selected_run
        if run and self.method is AUTO and run.result.recipe.method == AUTO.name:
            is_alike = active(run.result.recipe.steps) == active(self.steps)
            if is_alike and not (self.project.is_outdated(run) or run.result.residual_check):
                return run.result.rank_evidence
        return inspection.evidence

    @property
    def is_rank_in_doubt(self) -> bool:
        """An automatic run at the suggested rank has weighed that doubt against its answer."""
        if (evidence := self.evidence) is None:
            return False
        result = self.selected_run and self.selected_run.result
        is_its_own = result and result.rank_evidence is evidence and result.rank == evidence.rank
        if result and is_its_own and result.recipe.method == AUTO.name:
            return any(each.kind == "rank-uncertain" for each in result.cautions)
        return not evidence.certain

    def open(self, project: Project, path: Path | None = None, *, unsaved: bool = False) -> None:
        if project.runs and project.selected_run is None:
            project = replace(project, selected_run=len(project.runs) - 1)
        version = Version(project, next(self._numbers))
        self._begin(version, path, None if unsaved else version.number)

    def close(self) -> None:
        self._begin(None, None, None)

    def mark_saved(self, version: Version, path: Path) -> None:
        """Edits made while `version` was being written remain unsaved."""
        self.path, self._saved_number = path, version.number
        self._notify()

    def is_prepared_like(self, project: Project) -> bool:
        """Whether `project` has the present data, and prepares it in the same way."""
        if not self.is_open or (data := project.data) is not self.project.data:
            return False
        present = preparing.preparation_of(self.project.recipe, data)
        return preparing.preparation_of(project.recipe, data) == present

    def set_inspection(self, inspected: Project, inspection: Inspection) -> None:
        """Ignored if the data or the steps have changed since `inspected`."""
        if self.is_prepared_like(inspected):
            self._inspection = inspection
            self._notify()

    def change_settings(self, settings: Recipe) -> None:
        """Choices for the next run. They are saved with the project but are not edits.

        The exception is a method that needs another preparation than the user's own steps.
        """
        now, data = self.project.recipe, self.project.data
        recipe = replace(settings, steps=now.steps, reading=now.reading)
        needs = method_of(recipe, data).default_steps
        if now.steps is not None and needs is not self.method.default_steps:
            usual = (preparing.usual_steps(each, data) for each in (now, recipe))
            if (steps := tuple(preparing.carried_over(now.steps, *usual))) != now.steps:
                self._edit("change method", recipe=replace(recipe, steps=steps))
                return
        self._adjust(recipe=recipe)

    def select_run(self, index: int) -> None:
        self._adjust(selected_run=index)

    def set_steps(self, steps: Sequence[Step], label: str) -> None:
        if tuple(steps) != self.steps:
            self._edit(label, recipe=replace(self.project.recipe, steps=tuple(steps)))

    def apply_recipe(self, recipe: Recipe, label: str) -> None:
        """Take a recipe's steps and settings. The data stays as it was read."""
        now = self.project.recipe
        if recipe.steps is None and now.steps is not None:  # or no run could tell it was outdated
            recipe = replace(recipe, steps=preparing.usual_steps(recipe, self.project.data))
        self._edit(label, recipe=replace(recipe, reading=now.reading))

    def adopt_steps(self, steps: Sequence[Step]) -> None:
        """Those of an alternative. They stay automatic if the method could have chosen them."""
        if self.project.recipe.steps is not None or not self._leaves_steps_automatic(steps):
            self.set_steps(steps, "take the answer's steps")

    def take_companion(self, data: Dataset, keyword: str, paths: Sequence[Path]) -> None:
        """The data with what `load` takes as `keyword` added. No `paths` means it was typed."""
        label = f"add {keyword}" if paths else "edit the table of samples"
        self._change_data(label, companions.added(self.project, data, keyword, paths))

    def remove_companion(self, keyword: str) -> None:
        label = f"remove the {companions.COMPANIONS[keyword].noun}"
        self._change_data(label, companions.removed(self.project, keyword))

    def remove_references(self) -> None:
        self._change_data("remove the references", companions.without_references(self.project))

    def take_references(self, source: Project) -> None:
        """From a copy of the project that was given them, with the answers that reading needed."""
        recipe = replace(self.project.recipe, reading=source.recipe.reading)
        changes = {"data": source.data, "reference_sources": source.reference_sources}
        self._change_data("add references", {**changes, "recipe": recipe})

    def set_anatomy(self, anatomy: Anatomy) -> None:
        self._edit("add anatomy image", anatomy=anatomy)

    def add_run(self, result: Result, name: str, data_revision: int) -> None:
        """An offset step that the run added to the user's own steps joins them."""
        recipe, done = self.project.recipe, result.recipe.steps or ()
        if preparing.adds_offset(recipe.steps, done):
            recipe = replace(recipe, steps=done)
        self.append_run(Run.of(result, name, data_revision), "unmix", recipe=recipe)

    def append_run(self, run: Run, label: str, **changes: Any) -> None:
        runs = self.project.runs
        name = _unused(run.name, [other.name for other in runs])
        run = replace(coloured_like(run, self.selected_run), name=name)
        self._edit(label, runs=(*runs, run), selected_run=len(runs), **changes)

    def add_intervals(self, before: Result, after: Result) -> None:
        """The run that holds `before`, if it is still there, gets that result with intervals."""
        for index, run in enumerate(self.project.runs):
            if run.result is before:
                self._replace_run("add intervals", index, replace(run, result=after))

    def rename_run(self, index: int, name: str) -> None:
        run, name = self.project.runs[index], " ".join(name.split())
        if name and name != run.name:
            name = _unused(name, [other.name for other in self.project.runs if other is not run])
            self._replace_run("rename run", index, replace(run, name=name))

    def remove_run(self, index: int) -> None:
        runs = self.project.runs[:index] + self.project.runs[index + 1 :]
        selected = self.project.selected_run or 0
        selected = min(selected - (index < selected), len(runs) - 1)
        self._edit("remove run", runs=runs, selected_run=selected if runs else None)

    def edit_component(self, row: int, component: Component) -> None:
        run, index = self.selected_run, self.project.selected_run
        if run is not None and index is not None and run.components[row] != component:
            components = (*run.components[:row], component, *run.components[row + 1 :])
            self._replace_run("edit component", index, replace(run, components=components))

    def undo(self) -> None:
        self._show(self.history.undo(self.version))

    def redo(self) -> None:
        self._show(self.history.redo(self.version))

    def _usual_steps(self) -> tuple[Step, ...]:
        data, method = self.project.data, self.method
        known = self._usual.setdefault(data, {})
        if method.default_steps not in known:
            known[method.default_steps] = preparing.usual_steps(self.project.recipe, data)
        return known[method.default_steps]

    def _leaves_steps_automatic(self, steps: Sequence[Step]) -> bool:
        usual, given = active(self._usual_steps()), active(steps)
        return given == usual or preparing.adds_offset(usual, given)

    def _begin(self, version: Version | None, path: Path | None, saved: int | None) -> None:
        self.epoch += 1
        self.history = History[Version]()
        self._version, self.path, self._saved_number = version, path, saved
        self._inspection = None
        self._notify()

    def _replace_run(self, label: str, index: int, run: Run) -> None:
        runs = self.project.runs
        self._edit(label, runs=(*runs[:index], run, *runs[index + 1 :]))

    def _change_data(self, label: str, changes: dict[str, Any]) -> None:
        self._edit(label, **changes, data_revision=self.project.data_revision + 1)

    def _edit(self, label: str, **changes: Any) -> None:
        self.history.record(label, self.version)
        self._show(Version(replace(self.project, **changes), next(self._numbers)))

    def _adjust(self, **changes: Any) -> None:
        self._show(replace(self.version, project=replace(self.project, **changes)))

    def _show(self, version: Version) -> None:
        if not self.is_prepared_like(version.project):
            self._inspection = None
        self._version = version
        self._notify()

    def _notify(self) -> None:
        for observer in self._observers:
            observer()


def _unused(name: str, taken: Sequence[str]) -> str:
    numbered = (f"{name} ({number})" for number in count(2))
    return name if name not in taken else next(new for new in numbered if new not in taken)
