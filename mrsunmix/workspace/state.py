"""The open project, its inspection and its history, which the window observes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

from mrsunmix.errors import UnmixError
from mrsunmix.model.project import Anatomy, Component, Project, Run
from mrsunmix.model.recipe import Recipe, Step
from mrsunmix.model.result import Result
from mrsunmix.pipeline import Inspection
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
        """Whether `project` has the present data and steps."""
        return (
            self.is_open
            and project.data is self.project.data
            and project.recipe.steps == self.project.recipe.steps
        )

    def set_inspection(self, inspected: Project, inspection: Inspection) -> None:
        """Ignored if the data or the steps have changed since `inspected`."""
        if self.is_prepared_like(inspected):
            self._inspection = inspection
            self._notify()

    def change_settings(self, settings: Recipe) -> None:
        """Choices for the next run. They are saved with the project but are not edits."""
        now = self.project.recipe
        self._adjust(recipe=replace(settings, steps=now.steps, reading=now.reading))

    def select_run(self, index: int) -> None:
        self._adjust(selected_run=index)

    def set_steps(self, steps: Sequence[Step], label: str) -> None:
        if tuple(steps) != self.project.recipe.steps:
            self._edit(label, recipe=replace(self.project.recipe, steps=tuple(steps)))

    def apply_recipe(self, recipe: Recipe, label: str) -> None:
        """Take a recipe's steps and settings. The data stays as it was read."""
        self._edit(label, recipe=replace(recipe, reading=self.project.recipe.reading))

    def take_references(self, source: Project) -> None:
        """From a copy of the project that was given them, with the answers that reading needed."""
        self._edit(
            "add references",
            data=source.data,
            reference_sources=source.reference_sources,
            recipe=replace(self.project.recipe, reading=source.recipe.reading),
            data_revision=self.project.data_revision + 1,
        )

    def set_anatomy(self, anatomy: Anatomy) -> None:
        self._edit("add anatomy image", anatomy=anatomy)

    def add_run(self, result: Result, name: str, data_revision: int) -> None:
        runs = self.project.runs
        run = Run.of(result, _unused(name, [run.name for run in runs]), data_revision)
        self._edit("unmix", runs=(*runs, run), selected_run=len(runs))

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

    def _begin(self, version: Version | None, path: Path | None, saved: int | None) -> None:
        self.epoch += 1
        self.history = History[Version]()
        self._version, self.path, self._saved_number = version, path, saved
        self._inspection = None
        self._notify()

    def _replace_run(self, label: str, index: int, run: Run) -> None:
        runs = self.project.runs
        self._edit(label, runs=(*runs[:index], run, *runs[index + 1 :]))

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
