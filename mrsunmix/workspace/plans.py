"""The runs that a request stands for, each with the name that it will have in the run list."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from mrsunmix.methods.registry import get_method
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.result import Result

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

    def _title(self, rank: int | None) -> str:
        parts = (get_method(self.recipe.method).label, f"rank {rank}" if rank else "", self.detail)
        return ", ".join(part for part in parts if part)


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
