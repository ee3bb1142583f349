"""From files to a project. These are slow, and run off the window's thread."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mrsunmix.errors import Question, UnmixError
from mrsunmix.io.known.attaching import attach_references
from mrsunmix.io.known.library import attach_library
from mrsunmix.io.loading import load
from mrsunmix.io.mrs.anatomy import load_anatomy
from mrsunmix.io.mrs.mask import attach_mask
from mrsunmix.io.mrs.water import attach_water
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Project, Run
from mrsunmix.model.recipe import Recipe
from mrsunmix.preprocess.prepare import resolve_steps
from mrsunmix.simulate.samples import SAMPLES
from mrsunmix.store.project import is_project_file, open_project
from mrsunmix.store.recipe import checked
from mrsunmix.workspace.knowledge import first_method

_WHICH = "reference_variable"
_GUESSED = "guessed"
WHICH_WAY = Question(
    "orientation",
    "What is one mixture?",
    (
        (_GUESSED, "Work it out from the file"),
        ("rows", "Each row, or each spectrum along the last dimension"),
        ("columns", "Each column, or each spectrum along the first dimension"),
        ("middle", "Each spectrum along the middle dimension"),
        ("images", "Each image, stacked along the first dimension"),
        ("images-last", "Each image, stacked along the last dimension"),
    ),
    _GUESSED,
)


def read_project(paths: Sequence[Path], reading: Mapping[str, Any], monitor: Monitor) -> Project:
    """A saved project as it was, or a new one round the data in these files."""
    if saved := [path for path in paths if is_project_file(path)]:
        if len(paths) > 1:
            raise UnmixError(f"{saved[0].name} is a saved project. Open it on its own.")
        project = open_project(saved[0], monitor)
        runs = tuple(map(_with_later_options, project.runs))
        return replace(project, recipe=checked(project.recipe), runs=runs)
    data = load(paths[0] if len(paths) == 1 else paths, monitor=monitor, **reading)
    recipe = checked(Recipe(first_method(data), reading=dict(reading)))
    sources = tuple(str(path.absolute()) for path in paths)
    image = next((each.anatomy for each in SAMPLES.values() if each.path in paths), None)
    anatomy = load_anatomy(image, monitor) if image else None
    return Project(data, recipe, sources=sources, anatomy=anatomy)


def _with_later_options(run: Run) -> Run:
    """Options that its steps have gained since it was saved would make it seem outdated."""
    recipe = run.result.recipe
    try:
        steps = recipe.steps and resolve_steps(recipe.steps)
    except UnmixError:  # it can still be looked at
        return run
    return replace(run, result=replace(run.result, recipe=replace(recipe, steps=steps)))


def read_like(
    project: Project, paths: Sequence[Path], reading: Mapping[str, Any], monitor: Monitor
) -> Project:
    """New data, with the answers that were given about the project's own, where they suit."""
    earlier = {k: v for k, v in project.recipe.reading.items() if k != _WHICH}
    if earlier and not reading:
        try:
            return read_project(paths, earlier, monitor)
        except UnmixError:
            monitor.check()
    return read_project(paths, reading, monitor)


def with_companion(
    project: Project,
    keyword: str,
    paths: Sequence[Path],
    reading: Mapping[str, Any],
    monitor: Monitor,
) -> Project:
    """The project's data with a "water" reference, a "mask" or a "library"."""
    if keyword == "mask":
        return replace(project, data=attach_mask(project.data, paths[0], monitor))
    attach = attach_water if keyword == "water" else attach_library
    return replace(project, data=attach(project.data, paths, monitor=monitor, **reading))


def read_another_way(
    paths: Sequence[Path], reading: Mapping[str, Any], monitor: Monitor
) -> Project:
    """`read_project`, for answers that include one to WHICH_WAY."""
    stated = {k: v for k, v in reading.items() if (k, v) != (WHICH_WAY.option, _GUESSED)}
    return read_project(paths, stated, monitor)


def with_references(
    project: Project, paths: Sequence[Path], reading: Mapping[str, Any], monitor: Monitor
) -> Project:
    """Spectra and concentrations may be added in turn, so an earlier file can remain a source."""
    data = attach_references(project.data, paths, monitor=monitor, **reading)
    kept = list(project.reference_sources)
    if kept:
        supplies = partial(_kinds_supplied, replace(project.data, references=None), monitor)
        replaced = supplies(paths, reading)
        earlier = {_WHICH: project.recipe.reading.get(_WHICH)}
        kept = [source for source in kept if not supplies([Path(source)], earlier) & replaced]
    sources = dict.fromkeys([*kept, *(str(path.absolute()) for path in paths)])
    recipe = replace(project.recipe, reading=_all_answers(project, reading, bool(kept), monitor))
    return replace(project, data=data, recipe=recipe, reference_sources=tuple(sources))


def _all_answers(
    project: Project, new: Mapping[str, Any], keeps_earlier: bool, monitor: Monitor
) -> dict[str, Any]:
    """The keywords with which `load` reads both the data and its references.

    `load` gives most keywords to both files, so an answer that would change the data is left out.
    """
    answers = {k: v for k, v in project.recipe.reading.items() if keeps_earlier or k != _WHICH}
    shared = {k: v for k, v in new.items() if k != _WHICH and k not in answers}
    if shared and _reads_the_same(project, answers | shared, monitor):
        answers |= shared
    return answers | {k: v for k, v in new.items() if k == _WHICH}


def _reads_the_same(project: Project, reading: Mapping[str, Any], monitor: Monitor) -> bool:
    try:
        again = load(project.sources, monitor=monitor, **reading)
    except UnmixError:
        monitor.check()
        return False
    same_axis = np.array_equal(again.axis, project.data.axis)
    return same_axis and np.array_equal(again.mixtures, project.data.mixtures, equal_nan=True)


def _kinds_supplied(
    bare: Dataset, monitor: Monitor, paths: Sequence[Path], reading: Mapping[str, Any]
) -> set[str]:
    """Both kinds, for a file that can no longer be read, so that any new file replaces it."""
    kinds = {"spectra", "concentrations"}
    try:
        known = attach_references(bare, paths, monitor=monitor, **reading).references
    except UnmixError:
        monitor.check()
        return kinds
    return {kind for kind in kinds if getattr(known, kind, None) is not None}
