"""Constraints that are pointed out on a run, as the settings of the run that refines it.

They become ordinary options of MCR-ALS, which starts from the run's spectra so that the
components keep their numbers.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix import pipeline
from mrsunmix.charts.evidence import is_applied, is_modelled
from mrsunmix.errors import UnmixError
from mrsunmix.methods.mcr.als import MCR_ALS
from mrsunmix.model.arrays import Array
from mrsunmix.model.project import Project, Run
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.result import Result

ABSENT, PINNED, HELD = _POINTED = "absent", "pinned", "held_spectra"
_CLEARLY_NEGATIVE = 0.05  # of a spectrum's height
_MOST_KNOWN = 500


def can_constrain(project: Project, run: Run) -> bool:
    """The mixtures of an outdated run may be numbered otherwise now."""
    result = run.result
    is_own = not (is_modelled(result) or is_applied(result) or project.is_outdated(run))
    return is_own and 1 < result.rank <= len(result.concentrations)


def constraints_on(recipe: Recipe, result: Result) -> Mapping[str, Any]:
    """The options of MCR-ALS whose numbers are those of this result's components."""
    if _refines(recipe, result):
        return recipe.options
    return result.recipe.options if result.recipe.method == MCR_ALS.name else {}


def known_amounts(options: Mapping[str, Any], result: Result) -> Array:
    """(I, P), NaN where nothing is known. Typed numbers that do not exist are passed over."""
    count, rank = result.concentrations.shape
    known = np.full((count, rank), np.nan)
    for component, *ends in options.get(ABSENT, ()):
        if 1 <= component <= rank:
            known[max(int(min(ends)) - 1, 0) : max(int(max(ends)), 0), int(component) - 1] = 0
    for component, mixture, value in options.get(PINNED, ()):
        if 1 <= component <= rank and 1 <= mixture <= count:
            known[int(mixture) - 1, int(component) - 1] = value
    return known


def with_amount(
    recipe: Recipe, result: Result, component: int, mixtures: Sequence[int], value: float
) -> Recipe:
    """It replaces what was known there: 0 is absent, and NaN is not known. Rows count from 0."""
    known = known_amounts(constraints_on(recipe, result), result)
    known[list(mixtures), component] = value
    if not known[:, component].any():
        raise UnmixError(
            "A component cannot be absent from every mixture. Mark fewer, or use fewer components."
        )
    absent = tuple(
        (column + 1, int(first) + 1, int(end))
        for column, amounts in enumerate(known.T)
        for first, end in np.flatnonzero(np.diff(np.r_[False, amounts == 0, False])).reshape(-1, 2)
    )
    places = np.argwhere(np.nan_to_num(known.T)).tolist()
    if len(places) > _MOST_KNOWN:
        raise UnmixError(
            f"That is over {_MOST_KNOWN} known values. Mark fewer, or give them in the table of "
            "samples."
        )
    pinned = tuple((column + 1, row + 1, float(known[row, column])) for column, row in places)
    return _refining(recipe, result, {ABSENT: absent, PINNED: pinned})


def with_held(recipe: Recipe, result: Result, component: int, is_held: bool) -> Recipe:
    others = set(constraints_on(recipe, result).get(HELD, ())) - {component + 1}
    return _refining(recipe, result, {HELD: tuple(sorted([*others, *[component + 1] * is_held]))})


def unpointed(recipe: Recipe) -> Recipe:
    """Without the marks, or the start that came with them, for a run whose components differ."""
    if recipe.init is None or not any(recipe.options.get(name) for name in _POINTED):
        return recipe
    options = {name: value for name, value in recipe.options.items() if name not in _POINTED}
    return replace(recipe, init=None, options=options)


def _refines(recipe: Recipe, result: Result) -> bool:
    """Whether it starts from this result, or from where this result did and so keeps its order."""
    if recipe.method != MCR_ALS.name or recipe.init is None:
        return False
    is_sibling = result.recipe.method == MCR_ALS.name and recipe.init == result.recipe.init
    return is_sibling or recipe.init == pipeline.initial_spectra(result)


def _refining(recipe: Recipe, result: Result, changes: Mapping[str, Any]) -> Recipe:
    spectra = result.spectra
    has_dips = bool((-spectra.min(axis=1) > _CLEARLY_NEGATIVE * spectra.max(axis=1)).any())
    options = {"nonnegative_spectra": not has_dips, **constraints_on(recipe, result), **changes}
    init = pipeline.initial_spectra(result)
    return replace(recipe, method=MCR_ALS.name, rank=None, init=init, options=options)
