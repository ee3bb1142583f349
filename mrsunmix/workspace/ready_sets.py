"""Sets of runs that are worth comparing, so that nobody has to pick from every method."""

from dataclasses import dataclass, replace

from mrsunmix.jdc.papers import PAPERS, Paper
from mrsunmix.methods.published import published_options
from mrsunmix.methods.registry import get_method
from mrsunmix.model.recipe import Recipe
from mrsunmix.workspace.plans import AS_PUBLISHED, ORDERS, PlannedRun, with_method, with_rank

_DIFFERENT = ("auto", "pure-mixtures", "min-volume", "lm-sym", "mcr-als")


@dataclass(frozen=True)
class ReadySet:
    title: str
    about: str
    runs: tuple[PlannedRun, ...]


def different_methods(recipe: Recipe, rank: int) -> ReadySet:
    return ReadySet(
        "Methods that rest on different assumptions",
        "Automatic, beside four methods that assume pure mixtures, peaks of each component's own, "
        "independent components, or nothing but nonnegativity. Trust most what they agree on.",
        tuple(PlannedRun(with_rank(with_method(recipe, name), rank)) for name in _DIFFERENT),
    )


def published_sets(recipe: Recipe, rank: int) -> list[ReadySet]:
    """The solvers that each paper compares, under its conditions and from one start."""
    return [_published(paper, recipe, rank) for paper in PAPERS]


def _published(paper: Paper, recipe: Recipe, rank: int) -> ReadySet:
    orders = {ORDERS: recipe.options[ORDERS]} if ORDERS in recipe.options else {}
    recipes = (
        replace(recipe, method=name, rank=rank, options=orders | published_options(name, paper))
        for name in paper.compared
    )
    return ReadySet(
        paper.short,
        "; ".join(get_method(name).label for name in paper.compared),
        tuple(PlannedRun(replace(each, init=None), AS_PUBLISHED) for each in recipes),
    )
