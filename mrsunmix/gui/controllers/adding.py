"""Adding to open data: a table of samples, a water reference, a mask, a library, new data."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from mrsunmix.gui.context import Context
from mrsunmix.gui.controllers.opening import Opening
from mrsunmix.gui.dialogs.prompts import NIFTI_FILES
from mrsunmix.gui.dialogs.samples import SamplesDialog
from mrsunmix.gui.worker import Job
from mrsunmix.io.loading import file_filters
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Project, Run
from mrsunmix.workspace.applying import applied_run
from mrsunmix.workspace.knowledge import Knowledge, could_use, knowledge_in, with_knowledge
from mrsunmix.workspace.opening import read_like, with_companion

_AGAIN = "Unmix again to use it."


class Adding(QObject):
    applied = Signal()

    def __init__(self, context: Context, opening: Opening) -> None:
        super().__init__(context.window)
        self._context, self._opening = context, opening
        self._workspace, self._prompts = context.workspace, context.prompts

    def edit_samples(self) -> None:
        """With blank columns ready for whatever the chosen method needs."""
        project = self._workspace.project
        known = knowledge_in(project.recipe)
        need = known.need if known else None
        wanted = need.columns if need and not need.is_met(project.data) else ()
        dialog = SamplesDialog(self._context, project.data, wanted)
        dialog.chosen.connect(self._context.for_this_project(self._take_samples))
        dialog.open()

    def add_water(self) -> None:
        paths = self._prompts.files("Add an unsuppressed water reference", file_filters())
        self._add("water", paths, "The water reference was added.")

    def add_mask(self) -> None:
        path = self._prompts.file("Add a mask of the voxels to use", NIFTI_FILES)
        self._add("mask", [path] if path else [], "The mask was added.")

    def add_library(self) -> None:
        folder = self._prompts.folder("Choose a folder of spectra to look the components up in")
        text = "The library was added. Each component's best matches appear beside it."
        self._add("library", [folder] if folder else [], text)

    def apply_to_new_data(self) -> None:
        project, run = self._workspace.project, self._workspace.selected_run
        if run and (paths := self._prompts.files(f"Apply “{run.name}” to", file_filters())):
            done = self._context.for_this_project(partial(self._apply_with_water, run))
            self._opening.read(paths, partial(read_like, project, paths), done, {})

    def _apply_with_water(self, run: Run, new: Project) -> None:
        title = f"Choose the water reference of {new.data.name}, or cancel if it has none"
        lacks_water = run.result.data.water is not None and new.data.water is None
        if lacks_water and (paths := self._prompts.files(title, file_filters())):
            done = self._context.for_this_project(partial(self._apply, run))
            self._opening.read(paths, partial(with_companion, new, "water", paths), done)
        else:
            self._apply(run, new)

    def _apply(self, run: Run, new: Project) -> None:
        done = self._context.for_this_project(self._take_applied)
        work = partial(applied_run, run, new.data)
        self._context.solver.submit(Job(f"Measuring {new.data.name}", work, done))

    def _take_applied(self, run: Run) -> None:
        self._workspace.append_run(run, "apply to new data")
        self.applied.emit()

    def _add(self, keyword: str, paths: Sequence[Path], text: str) -> None:
        before = self._workspace.project

        def take(project: Project) -> None:
            if self._workspace.project.data is not before.data:  # it changed during the reading
                self._add(keyword, paths, text)
                return
            self._workspace.take_companion(project.data, keyword, paths)
            notes = [note for note in project.data.notes if note not in before.data.notes]
            self._context.banner.inform(" ".join([text, *notes, *[_AGAIN] * bool(before.runs)]))

        if paths:
            read = partial(with_companion, before, keyword, paths)
            self._opening.read(paths, read, self._context.for_this_project(take))

    def _take_samples(self, data: Dataset) -> None:
        if data is self._workspace.project.data:
            return
        notes = [note for note in data.notes if note not in self._workspace.project.data.notes]
        self._workspace.take_companion(data, "samples", ())
        known = knowledge_in(self._workspace.project.recipe)
        usable = [] if known and known.need else could_use(data)
        notes += ["To make use of the table, choose:"] * bool(usable)
        self._context.banner.dismiss()
        if notes:
            offers = [(each.words, partial(self._use, each)) for each in usable]
            self._context.banner.inform(" ".join(notes), *offers)

    def _use(self, knowledge: Knowledge) -> None:
        self._workspace.change_settings(with_knowledge(self._workspace.project.recipe, knowledge))
