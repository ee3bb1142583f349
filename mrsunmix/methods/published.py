"""The options under which a method is the one in its paper."""

from collections.abc import Mapping
from typing import Any

from mrsunmix.jdc.papers import Paper
from mrsunmix.jdc.registry import SOLVERS
from mrsunmix.methods.registry import get_method

_ONE_RANDOM_START = {"start": "random", "starts": 1}
_PLAIN_CUMULANTS = {
    "whiten": False,
    "sharpen": False,
    "order_weights": "raw",
    "nonnegative_spectra": False,
}
_FACTORISATIONS = {
    "qp-nmf": {**_ONE_RANDOM_START, "regularization": 100.0},
    "nmf-anls": _ONE_RANDOM_START,
    "nmf-mu": _ONE_RANDOM_START,
}


def published_options(name: str, paper: Paper | None = None) -> dict[str, Any]:
    """Empty for a method with nothing to set. The cumulant orders are left to the user.

    With a `paper`, the start and the stopping rule are those of its experiments, which every
    solver in them shares.
    """
    if name not in SOLVERS:
        return dict(_FACTORISATIONS.get(name, {}))
    solver = SOLVERS[name]
    rules = paper or solver.paper
    start = "random" if paper is None and rules.start != "identity" else rules.start
    stopping = {"start": start, "starts": 1, "max_iter": rules.max_iter, "tol": rules.tol}
    return {**_PLAIN_CUMULANTS, **solver.published, **stopping}


def is_published(name: str, options: Mapping[str, Any]) -> bool:
    wanted = published_options(name)
    chosen = {option.name: option.default for option in get_method(name).options} | dict(options)
    return bool(wanted) and all(chosen[option] == value for option, value in wanted.items())


def switched(name: str, options: Mapping[str, Any], published: bool) -> dict[str, Any]:
    """`options` with the paper's settings, or with the defaults in their place."""
    wanted = published_options(name)
    others = {option: value for option, value in options.items() if option not in wanted}
    return {**others, **wanted} if published else others
