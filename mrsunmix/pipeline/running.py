"""One run: prepare, check, solve, scale and diagnose."""

import time
from dataclasses import replace

import numpy as np

from mrsunmix.diagnostics.intervals import bootstrap_intervals
from mrsunmix.errors import UnmixError
from mrsunmix.methods.auto.method import AUTO
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.methods.registry import get_method, method_of
from mrsunmix.model.arrays import read_only
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.recipe import Recipe, Step
from mrsunmix.model.result import Result
from mrsunmix.numerics.subspace import signal_subspace
from mrsunmix.numerics.threads import sharing_cores
from mrsunmix.pipeline import refusals, scaling
from mrsunmix.pipeline.assembly import assess
from mrsunmix.pipeline.inspection import Inspection, inspect, plain_values, steps_for
from mrsunmix.pipeline.large_images import enlarged
from mrsunmix.pipeline.settling import Settled, settle
from mrsunmix.pipeline.starting import start_for
from mrsunmix.rank.estimate import leading_subspace

_SPARE_TRIPLETS = 2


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


@sharing_cores()
def run(
    data: Dataset,
    recipe: Recipe,
    monitor: Monitor = UNWATCHED,
    *,
    inspection: Inspection | None = None,
    any_offset: bool = False,
) -> Result:
    """Prepare, check, solve, scale and diagnose.

    An `inspection` of the same data with the recipe's steps saves repeating that work, and
    changes nothing in the result. With `any_offset`, the automatic method may add the offset step
    to the recipe's own, as it may to the usual ones.
    """
    began = time.perf_counter()
    method = get_method(recipe.method)
    recipe = refusals.checked_recipe(recipe, method)
    if (claimant := method_of(recipe, data)) is not method:
        method, recipe = claimant, replace(recipe, method=claimant.name, options={})
        recipe = refusals.checked_recipe(recipe, method)
    steps = steps_for(data, recipe.steps, method)
    if inspection is None or inspection.refusal or inspection.steps != steps:
        inspection = inspect(data, steps, monitor, method)
    prepared, evidence, subspace = inspection.prepared, inspection.evidence, inspection.subspace
    if evidence is None or subspace is None:
        raise UnmixError(inspection.refusal)
    if method.rank_of is None:
        rank = refusals.chosen_rank(prepared, method, recipe.rank, evidence.rank)
    else:
        rank = method.rank_of(prepared, recipe.options, recipe.rank, evidence.rank)
    lattice = inspection.lattice if method is AUTO and recipe.init is None else None
    prepared = lattice or prepared
    if lattice is not inspection.lattice:
        subspace = leading_subspace(plain_values(prepared, method), monitor)
    if len(subspace.values) < min(rank + _SPARE_TRIPLETS, *subspace.shape):
        subspace = signal_subspace(plain_values(prepared, method), rank + _SPARE_TRIPLETS, monitor)
    init = recipe.init and start_for(recipe.init, prepared, monitor.quiet())
    start = None if init is None else read_only(init.spectra)
    problem = Problem(prepared, rank, subspace, recipe.seed, monitor, start, evidence.chances)
    settled = Settled(problem, evidence)
    if method is AUTO and init is None:
        free = {"any_rank": recipe.rank is None, "any_offset": any_offset or recipe.steps is None}
        settled = settle(problem, evidence, recipe.options, **free)
    rank = settled.problem.rank
    recipe = replace(recipe, rank=rank, steps=inspection.steps + settled.steps, init=init)

    def solve(problem: Problem) -> Solution:
        try:
            return scaling.standardised(method.solve(problem, **recipe.options), problem.init)
        except np.linalg.LinAlgError as failure:
            raise UnmixError(
                f"The method {method.name} broke down: the data does not hold {rank} components "
                "that it can tell apart. Lower the rank or try another method."
            ) from failure

    problem = replace(settled.problem, monitor=monitor.at(method.label))
    solution, result = assess(settled, solve(problem), recipe)
    if recipe.bootstrap and solution.model is None:
        intervals = bootstrap_intervals(problem, solution, solve, recipe.bootstrap)
        result = replace(result, intervals=intervals)
    if lattice is not None:
        result = enlarged(result, solution, problem, inspection.prepared)
    return replace(result, seconds=time.perf_counter() - began)


@sharing_cores()
def default_rank(data: Dataset, steps: tuple[Step, ...] | None) -> int:
    """The rank that the automatic method settles on, without the solving that follows."""
    inspection = inspect(data, steps)
    evidence, subspace = inspection.evidence, inspection.subspace
    if evidence is None or subspace is None:
        raise UnmixError(inspection.refusal)
    prepared = inspection.lattice or inspection.prepared
    problem = Problem(prepared, evidence.rank, subspace, 0, UNWATCHED, None, evidence.chances)
    options = refusals.checked_recipe(Recipe(), AUTO).options
    return settle(problem, evidence, options, any_rank=True, any_offset=steps is None).problem.rank
