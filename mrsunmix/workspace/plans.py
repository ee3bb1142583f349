"""The runs that a request stands for, each with the name that it will have in the run list."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from mrsunmix import pipeline
from mrsunmix.charts.evidence import is_applied, is_modelled
from mrsunmix.methods.auto.method import AUTO
from mrsunmix.methods.published import is_published
from mrsunmix.methods.registry import get_method
from mrsunmix.model.options import resolve_options
from mrsunmix.model.project import Project, active
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.result import Alternative, Result
from mrsunmix.pipeline import Inspection
from mrsunmix.preprocess.prepare import resolve_steps

ORDERS = "orders"
AS_PUBLISHED = "as published"
_REFINER = "mcr-als"


@dataclass(frozen=True)
class PlannedRun:
    """`detail` tells the run apart from others of the same method and rank.

    A `label` stands in for the method's.
    """

    recipe: Recipe
    detail: str = ""
    label: str = ""

    @property
    def title(self) -> str:
        return self._title(self.recipe.rank)

    def name_for(self, result: Result) -> str:
        method = get_method(result.recipe.method)
        named = replace(self, recipe=result.recipe)
        return named._title(None if method.takes_complex else result.rank)

    def expected_seconds(self, inspection: Inspection) -> float:
        recipe = replace(self.recipe, rank=self.recipe.rank or suggested_rank(inspection))
        return pipeline.expected_seconds(inspection.prepared, recipe) or 0.0

    def _title(self, rank: int | None) -> str:
        name = self.recipe.method
        published = AS_PUBLISHED if is_published(name, self.recipe.options) else ""
        details = dict.fromkeys((published, self.detail))
        parts = (self.label or get_method(name).label, f"rank {rank}" if rank else "", *details)
        return ", ".join(part for part in parts if part)


def suggested_rank(inspection: Inspection) -> int:
    return inspection.evidence.rank if inspection.evidence else 1


def with_method(recipe: Recipe, name: str) -> Recipe:
    """The recipe for another method, on that method's own defaults."""
    if name == recipe.method:
        return recipe
    old, new = get_method(recipe.method), get_method(name)
    is_modelled_rank = new.needs_references or new.rank_of or old.rank_of
    rank, init = None if is_modelled_rank else recipe.rank, recipe.init if new.takes_init else None
    return replace(recipe, method=name, rank=rank, options={}, init=init)


def with_rank(recipe: Recipe, rank: int | None) -> Recipe:
    """Starting spectra are let go if there are not that many of them."""
    suits = recipe.init is None or rank in (None, len(recipe.init.spectra))
    return replace(recipe, rank=rank, init=recipe.init if suits else None)


def can_start_from(result: Result) -> bool:
    return not is_modelled(result) or get_method(result.recipe.method).takes_init


def started_from(recipe: Recipe, result: Result) -> Recipe:
    """A method that takes no start gives way to one that refines it."""
    if not get_method(recipe.method).takes_init:
        recipe = with_method(recipe, _REFINER)
    return replace(recipe, rank=None, init=pipeline.initial_spectra(result))


def across_methods(recipe: Recipe, names: Iterable[str]) -> list[PlannedRun]:
    return [PlannedRun(with_method(recipe, name)) for name in names]


def across_ranks(recipe: Recipe, ranks: Iterable[int]) -> list[PlannedRun]:
    return [PlannedRun(with_rank(recipe, rank)) for rank in ranks]


def across_orders(recipe: Recipe, subsets: Iterable[tuple[int, ...]]) -> list[PlannedRun]:
    return [
        PlannedRun(
            replace(recipe, options={**recipe.options, ORDERS: orders}),
            f"orders {'+'.join(map(str, orders))}",
        )
        for orders in subsets
    ]


def alternatives_of(result: Result) -> tuple[Alternative, ...]:
    """Each with the `steps` that it needs from the open data onwards.

    A result file opens already prepared, so an answer that needs fewer steps is out of reach.
    """
    is_prepared = not active(result.recipe.steps)
    done = [each.step for each in result.data.preparation] if is_prepared else []
    offered = []
    for answer in result.alternatives or _released_alternative(result):
        steps = resolve_steps(answer.options.get("steps", result.recipe.steps) or ())
        if done and steps:
            if active(steps)[: len(done)] != done:
                continue
            steps = tuple(active(steps)[len(done) :])
        elif done and result.alternatives:
            continue
        offered.append(replace(answer, options={**answer.options, "steps": steps}))
    return tuple(offered)


def _released_alternative(result: Result) -> tuple[Alternative, ...]:
    """A result from the first release has at most one, whose options are the method's alone."""
    if result.alternative is None or result.verdict is not None:
        return ()
    recipe = result.recipe
    settings = {name: getattr(recipe, name) for name in ("method", "rank", "steps", "seed")}
    options = {**settings, **recipe.options, **result.alternative.options}
    return (replace(result.alternative, options=options),)


def plan_of(alternative: Alternative, result: Result) -> PlannedRun:
    """For one of `alternatives_of(result)`."""
    options = dict(alternative.options)
    recipe = replace(
        result.recipe,
        method=options.pop("method", Recipe().method),
        rank=options.pop("rank", result.rank),
        seed=options.pop("seed", 0),
        steps=options.pop("steps"),
        bootstrap=0,
        init=None,
    )
    label = re.sub(r", \d+ components?|\.$", "", alternative.label)  # the name gives the rank
    return PlannedRun(replace(recipe, options=options), label=label)


def earlier_run(project: Project, plan: PlannedRun, suggested: int) -> int | None:
    """The place in the list of a run that the plan would only repeat."""
    asked, method = plan.recipe, get_method(plan.recipe.method)
    options = resolve_options(method.options, asked.options, method.label)
    for index, run in enumerate(project.runs):
        done = run.result.recipe
        is_modelled_rank = method.needs_references or method.rank_of or asked.init
        # The automatic method may leave the suggestion, and its evidence then says so.
        automatic = run.result.rank_evidence.rank if method is AUTO else suggested
        wanted = replace(
            asked, rank=asked.rank or (done.rank if is_modelled_rank else automatic),
            options=options, steps=done.steps, reading=done.reading,
            bootstrap=asked.bootstrap or done.bootstrap,
        )  # fmt: skip
        is_prepared_alike = asked.steps is None or active(asked.steps) == active(done.steps)
        is_current = run.data_revision == project.data_revision and not is_applied(run.result)
        if wanted == done and is_prepared_alike and is_current:
            return index
    return None
