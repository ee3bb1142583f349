"""Dataset + Recipe -> Result: the one path that the window, the CLI and Python all take."""

import time
from dataclasses import dataclass, replace

import numpy as np

from mrsunmix.diagnostics import convention, refusals
from mrsunmix.diagnostics.assessment import assess
from mrsunmix.diagnostics.intervals import bootstrap_intervals
from mrsunmix.diagnostics.rank import examine
from mrsunmix.errors import UnmixError
from mrsunmix.limits import check_size
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.methods.registry import get_method
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.recipe import Recipe, Step
from mrsunmix.model.result import Result
from mrsunmix.model.trust import RankEvidence
from mrsunmix.numerics.subspace import Subspace, row_slices, signal_subspace
from mrsunmix.preprocess.prepare import default_steps, prepare, resolve_steps

_SPARE_TRIPLETS = 2


@dataclass(frozen=True, eq=False)
class Inspection:
    """Prepared data, with either the evidence on its rank or why it cannot be unmixed."""

    prepared: Dataset
    steps: tuple[Step, ...]
    evidence: RankEvidence | None
    refusal: str | None
    subspace: Subspace | None = None


def inspect(
    data: Dataset, steps: tuple[Step, ...] | None = None, monitor: Monitor = UNWATCHED
) -> Inspection:
    """Prepare the data and look at its rank. A step that cannot be applied raises."""
    steps = tuple(resolve_steps(default_steps(data) if steps is None else steps))
    prepared = _row_major(prepare(_row_major(data, monitor), steps, monitor), monitor)
    monitor = monitor.at("Finding the rank")
    if refusal := refusals.unusable(prepared, monitor):
        return Inspection(prepared, steps, None, refusal)
    subspace, evidence = examine(prepared.mixtures, monitor)
    return Inspection(prepared, steps, evidence, None, subspace)


def _row_major(data: Dataset, monitor: Monitor) -> Dataset:
    """Sums round differently in another layout, and a saved copy must give the same arrays."""
    source = data.mixtures
    if source.flags.c_contiguous:
        return data
    check_size(source.shape, "A working copy of the data", source.itemsize)
    copy = np.empty(source.shape, source.dtype)
    for rows in row_slices(source, monitor):
        copy[rows] = source[rows]
    return replace(data, mixtures=copy)


def expected_seconds(prepared: Dataset, recipe: Recipe) -> float | None:
    """A rough run time, where the method can tell; a rank not yet chosen counts as 4."""
    method = get_method(recipe.method)
    if method.seconds is None:
        return None
    count, points = prepared.mixtures.shape
    seconds = method.seconds(count, points, recipe.rank or min(4, count))
    for option in method.options:
        if option.name == "starts" and option.default:
            seconds *= option.check(recipe.options.get("starts")) / option.default
    return seconds


def run(
    data: Dataset,
    recipe: Recipe,
    monitor: Monitor = UNWATCHED,
    *,
    inspection: Inspection | None = None,
) -> Result:
    """Prepare, check, solve, scale and diagnose.

    An `inspection` of the same data with the recipe's steps saves repeating that work, and
    changes nothing in the result.
    """
    began = time.perf_counter()
    method = get_method(recipe.method)
    recipe = refusals.checked_recipe(recipe, method)
    if inspection is None or not _has_steps(inspection, data, recipe):
        inspection = inspect(data, recipe.steps, monitor)
    prepared, evidence, subspace = inspection.prepared, inspection.evidence, inspection.subspace
    if evidence is None or subspace is None:
        raise UnmixError(inspection.refusal)
    rank = refusals.chosen_rank(prepared, method, recipe.rank, evidence.rank)
    if len(subspace.values) < min(rank + _SPARE_TRIPLETS, *subspace.shape):
        subspace = signal_subspace(prepared.mixtures, rank + _SPARE_TRIPLETS, monitor)
    recipe = replace(recipe, rank=rank, steps=inspection.steps)

    def solve(problem: Problem) -> Solution:
        try:
            return convention.standardised(method.solve(problem, **recipe.options))
        except np.linalg.LinAlgError as failure:
            raise UnmixError(
                f"The method {method.name} broke down: the data does not hold {rank} components "
                "that it can tell apart. Lower the rank or try another method."
            ) from failure

    problem = Problem(prepared, rank, subspace, recipe.seed, monitor.at(method.label))
    solution, result = assess(problem, solve(problem), recipe, evidence)
    if recipe.bootstrap:
        intervals = bootstrap_intervals(problem, solution, solve, recipe.bootstrap)
        result = replace(result, intervals=intervals)
    return replace(result, seconds=time.perf_counter() - began)


def _has_steps(inspection: Inspection, data: Dataset, recipe: Recipe) -> bool:
    steps = default_steps(data) if recipe.steps is None else recipe.steps
    return tuple(resolve_steps(steps)) == inspection.steps
