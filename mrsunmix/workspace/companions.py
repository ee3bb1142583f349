"""What can be added to the data from a second file, and taken away again."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Project
from mrsunmix.preprocess.mrs.head import MASK
from mrsunmix.workspace.steps import usual_steps, with_step

Changes = dict[str, Any]  # to the fields of a project

_MASKING = "keep-brain"


@dataclass(frozen=True)
class Companion:
    """`cleared` gives the fields of the data as they are without it."""

    noun: str
    cleared: Callable[[Dataset], dict[str, Any]]

    def without(self, data: Dataset) -> Dataset:
        """The notes on it go too, since they are no longer true."""
        notes = tuple(note for note in data.notes if self.noun not in note.lower())
        return replace(data, notes=notes, **self.cleared(data))


def _unmasked(data: Dataset) -> dict[str, Any]:
    return {"variables": {name: each for name, each in data.variables.items() if name != MASK}}


# By keyword of `load`.
COMPANIONS = {
    "water": Companion("water reference", lambda _: {"water": None}),
    MASK: Companion("mask", _unmasked),
    "library": Companion("library", lambda _: {"library": None}),
}


def added(project: Project, data: Dataset, keyword: str, paths: Sequence[Path]) -> Changes:
    recipe, steps = project.recipe, project.recipe.steps
    if keyword == MASK and steps is not None and _MASKING not in [step.name for step in steps]:
        recipe = replace(recipe, steps=tuple(with_step(steps, _MASKING)[0]))
    sources = tuple(str(path.absolute()) for path in paths)
    return {"data": data, "recipe": recipe, "companions": {**project.companions, keyword: sources}}


def removed(project: Project, keyword: str) -> Changes:
    data, recipe = COMPANIONS[keyword].without(project.data), project.recipe
    is_usual = _MASKING in [step.name for step in usual_steps(recipe, data)]
    if keyword == MASK and recipe.steps is not None and not is_usual:  # only the mask needed it
        recipe = replace(recipe, steps=tuple(s for s in recipe.steps if s.name != _MASKING))
    others = {key: paths for key, paths in project.companions.items() if key != keyword}
    return {"data": data, "recipe": recipe, "companions": others}


def without_references(project: Project) -> Changes:
    """Spectra and concentrations alike. It counts as typing, since the file still holds them."""
    data = replace(project.data, references=None)
    return {**added(project, data, "samples", ()), "reference_sources": ()}
