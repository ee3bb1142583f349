"""The runs that a request stands for, each with the name that it will have in the run list."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from mrsunmix import pipeline
from mrsunmix.methods.registry import get_method
from mrsunmix.model.options import resolve_options
from mrsunmix.model.project import Project
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.result import Result
from mrsunmix.pipeline import Inspection

ORDERS = "orders"


@dataclass(frozen=True)
class Plan:
    """`detail` tells the run apart from others of the same method and rank."""

    recipe: Recipe
    detail: str = ""

    @property
    def title(self) -> str:
        return self._title(self.recipe.rank)

    def name_for(self, result: Result) -> str:
        return self._title(result.rank)

    def expected_seconds(self, inspection: Inspection) -> float:
        recipe = replace(self.recipe, rank=self.recipe.rank or suggested_rank(inspection))
        return pipeline.expected_seconds(inspection.prepared, recipe) or 0.0

    def _title(self, rank: int | None) -> str:
        parts = (get_method(self.recipe.method).label, f"rank {rank}" if rank else "", self.detail)
        return ", ".join(part for part in parts if part)


def suggested_rank(inspection: Inspection) -> int:
    return inspection.evidence.rank if inspection.evidence else 1


def with_method(recipe: Recipe, name: str) -> Recipe:
    """The recipe for another method, on that method's own defaults."""
    if name == recipe.method:
        return recipe
    rank = None if get_method(name).needs_references else recipe.rank
    return replace(recipe, method=name, rank=rank, options={})


def across_methods(recipe: Recipe, names: Iterable[str]) -> list[Plan]:
    return [Plan(with_method(recipe, name)) for name in names]


def across_ranks(recipe: Recipe, ranks: Iterable[int]) -> list[Plan]:
    return [Plan(replace(recipe, rank=rank)) for rank in ranks]


def across_orders(recipe: Recipe, subsets: Iterable[tuple[int, ...]]) -> list[Plan]:
    return [
        Plan(
            replace(recipe, options={**recipe.options, ORDERS: orders}),
            f"orders {'+'.join(map(str, orders))}",
        )
        for orders in subsets
    ]


def other_reading(result: Result) -> list[Plan]:
    if result.alternative is None:
        return []
    options = {**result.recipe.options, **result.alternative.options}
    return [Plan(replace(result.recipe, options=options), "other reading")]


def earlier_run(project: Project, plan: Plan, suggested: int) -> int | None:
    """The place in the list of a run that the plan would only repeat."""
    method = get_method(plan.recipe.method)
    options = resolve_options(method.options, plan.recipe.options, method.label)
    for index, run in enumerate(project.runs):
        done = run.result.recipe
        rank = done.rank if method.needs_references else plan.recipe.rank or suggested
        wanted = replace(
            plan.recipe, rank=rank, options=options, steps=done.steps, reading=done.reading,
            bootstrap=plan.recipe.bootstrap or done.bootstrap,
        )  # fmt: skip
        if wanted == done and not project.is_outdated(run):
            return index
    return None
