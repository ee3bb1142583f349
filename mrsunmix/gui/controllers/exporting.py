"""Getting the selected run out: files, its recipe, its Python, and bringing a recipe in."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

from PySide6.QtGui import QGuiApplication

from mrsunmix.charts.evidence import is_applied
from mrsunmix.export.bundle import write_bundle
from mrsunmix.export.formats import ExportFormat
from mrsunmix.export.script import as_python
from mrsunmix.gui.context import Context, reveal
from mrsunmix.gui.dialogs.prompts import RECIPE_FILES, file_name
from mrsunmix.gui.worker import Job
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Project, Run
from mrsunmix.model.recipe import Recipe
from mrsunmix.store.recipe import checked, load_recipe, save_recipe


class Exporting:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._workspace, self._prompts = context.workspace, context.prompts

    def export_all(self) -> None:
        """Into a new folder of its own, so that nothing is ever replaced unasked."""
        project, run = self._exported()
        if run is None or not (
            parent := self._prompts.folder("Choose where to put the results folder")
        ):
            return

        def work(monitor: Monitor) -> list[Path]:
            return write_bundle(project, run, _new_folder(parent, project.data.name), monitor)

        self._context.files.submit(Job("Exporting", work, self._announce_bundle, writes=True))

    def export(self, kind: ExportFormat) -> None:
        project, run = self._exported()
        stem, dot, suffix = kind.filename.partition(".")
        name = f"{project.data.name}-{stem}"
        if run is not None and (path := self._prompts.new_file(kind.label, name, dot + suffix)):
            self._write(path, partial(kind.write, project, run, path))

    def save_recipe(self) -> None:
        """The selected run's recipe; with no run, the present settings."""
        project, run = self._workspace.project, self._workspace.selected_run
        recipe = run.result.recipe if run else project.recipe
        if path := self._prompts.new_file(
            "Save the recipe", f"{project.data.name}-recipe", ".json"
        ):
            self._write(path, lambda _: save_recipe(recipe, path))

    def load_recipe(self) -> None:
        if path := self._prompts.file("Load a recipe", RECIPE_FILES):
            done = self._context.for_this_project(partial(self._apply_recipe, path))
            job = Job(f"Opening {path.name}", lambda _: checked(load_recipe(path)), done)
            self._context.files.submit(job)

    def copy_as_python(self) -> None:
        if (run := self._workspace.selected_run) is not None:
            QGuiApplication.clipboard().setText(as_python(self._workspace.project, run))
            self._context.banner.inform(f"Copied a Python script that repeats “{run.name}”.")

    def run_task(self, title: str, work: Callable[[Monitor], object]) -> None:
        """Work that a view hands over, such as drawing a figure for print."""
        self._context.files.submit(Job(title, work, partial(self._announce, title), writes=True))

    def _exported(self) -> tuple[Project, Run | None]:
        """New data goes out under its own name, and not over another subject's anatomy."""
        project, run = self._workspace.project, self._workspace.selected_run
        if run is not None and is_applied(run.result):
            project = replace(project, data=run.result.data, anatomy=None)
        return project, run

    def _write(self, path: Path, work: Callable[[Monitor], object]) -> None:
        title = f"Writing {path.name}"
        job = Job(title, work, lambda _: self._announce(title, path), writes=True)
        self._context.files.submit(job)

    def _announce(self, title: str, written: object) -> None:
        if isinstance(written, Path):
            self._context.announce_written(f"Wrote {written}.", written.parent)
        else:
            self._context.banner.inform(f"{title}… done.")

    def _announce_bundle(self, written: list[Path]) -> None:
        folder = written[0].parent
        reports = [path for path in written if path.suffix == ".html"]
        offers = [("Open the report", partial(reveal, path)) for path in reports]
        self._context.announce_written(f"Wrote {len(written)} files to {folder}.", folder, *offers)

    def _apply_recipe(self, path: Path, recipe: Recipe) -> None:
        self._context.banner.inform(f"Took the steps and settings from {path.name}.")
        self._workspace.apply_recipe(recipe, "load recipe")


def _new_folder(parent: Path, data_name: str) -> Path:
    base = f"{file_name(data_name)}-results"
    names = (base if number == 1 else f"{base}-{number}" for number in count(1))
    return next(parent / name for name in names if not os.path.lexists(parent / name))
