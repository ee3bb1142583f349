"""From files to a project. These are slow, and run off the window's thread."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from mrsunmix.diagnostics.refusals import checked_recipe
from mrsunmix.errors import UnmixError
from mrsunmix.io.loading import load
from mrsunmix.methods.registry import get_method
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Recipe
from mrsunmix.preprocess.prepare import default_steps, resolve_steps
from mrsunmix.store.project import is_project_file, open_project


def read_project(paths: Sequence[Path], reading: Mapping[str, Any], monitor: Monitor) -> Project:
    """A saved project as it was, or a new one round the data in these files."""
    if saved := [path for path in paths if is_project_file(path)]:
        if len(paths) > 1:
            raise UnmixError(f"{saved[0].name} is a saved project. Open it on its own.")
        project = open_project(saved[0], monitor)
        return replace(project, recipe=usable_recipe(project.recipe, project.data))
    data = load(paths[0] if len(paths) == 1 else paths, monitor=monitor, **reading)
    recipe = usable_recipe(Recipe(reading=dict(reading)), data)
    return Project(data, recipe, sources=tuple(str(path.absolute()) for path in paths))


def usable_recipe(recipe: Recipe, data: Dataset) -> Recipe:
    """The recipe with its steps spelt out, or a refusal if the forms could not show it."""
    checked = checked_recipe(recipe, get_method(recipe.method))
    steps = resolve_steps(default_steps(data) if recipe.steps is None else recipe.steps)
    given = {name: checked.options[name] for name in recipe.options}
    return replace(checked, steps=tuple(steps), options=given)
