"""The project file: the data as read, the current settings and every run."""

import os
from dataclasses import replace
from pathlib import Path

from mrsunmix.errors import UnmixError
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.project import Project, Run
from mrsunmix.pipeline.migration import with_model
from mrsunmix.store.codec import encode
from mrsunmix.store.consistency import check_project
from mrsunmix.store.formats import PROJECT, RESULT
from mrsunmix.store.reading import reading
from mrsunmix.store.result import read_run
from mrsunmix.store.writing import writing

PROJECT_SUFFIX = ".mrsunmix"


def save_project(
    project: Project, path: str | os.PathLike[str], monitor: Monitor = UNWATCHED
) -> None:
    with writing(path, PROJECT, monitor.at("Saving the project")) as writer:
        writer.put_manifest(encode(project, Project, writer))


def open_project(path: str | os.PathLike[str], monitor: Monitor = UNWATCHED) -> Project:
    """A saved project; a result file opens as a project with its one run."""
    with reading(Path(path), monitor.at("Opening the project")) as contents:
        if contents.format_name == RESULT.name:
            return _project_of(read_run(contents), Path(path))
        project: Project = contents.record(PROJECT, Project)
        check_project(project)
        return project


def is_project_file(path: str | os.PathLike[str]) -> bool:
    """Whether the file is for `open_project` rather than for a reader. Never raises."""
    if Path(path).suffix.lower() == PROJECT_SUFFIX:
        return True
    try:
        with reading(Path(path), UNWATCHED) as contents:
            return contents.format_name in (PROJECT.name, RESULT.name)
    except UnmixError:
        return False


def _project_of(run: Run, path: Path) -> Project:
    """The data in a result file is already prepared, so its steps must not be applied again."""
    result = with_model(run.result)
    data, recipe = result.data, result.recipe
    if applied := [step.name for step in recipe.steps or () if step.enabled]:
        data = data.with_notes(f"Saved after these preparation steps: {', '.join(applied)}.")
    recipe = replace(recipe, steps=(), reading={})
    run = replace(run, result=replace(result, data=data, recipe=recipe))
    return Project(data, recipe, (run,), selected_run=0, sources=(str(path.absolute()),))
