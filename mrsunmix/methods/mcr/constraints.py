"""What is known of the two factors, and how an option of MCR-ALS adds to it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mrsunmix.methods.base import Problem, Solution
from mrsunmix.methods.mcr.factor import Factor
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import Option


@dataclass(frozen=True, eq=False)
class Constraints:
    """`concentrations` constrains (I, P), and `spectra` the transposed spectra (N, P)."""

    concentrations: Factor
    spectra: Factor

    @property
    def known_spectra(self) -> Array:
        """(P,) whether each spectrum is fixed."""
        return ~np.isnan(self.spectra.fixed[0])

    @property
    def sets_order(self) -> bool:
        return bool(self.known_spectra.any() or np.isfinite(self.concentrations.fixed).any())

    @property
    def sets_scale(self) -> Array:
        """(P,) whether each component's scale is decided."""
        pinned = np.nan_to_num(self.concentrations.fixed).any(axis=0)
        return pinned | self.known_spectra | self.concentrations.closure


@dataclass(frozen=True, eq=False, kw_only=True)
class ConstrainedSolution(Solution):
    """Carries its constraints, so that the other solutions can be sought within them."""

    constraints: Constraints


def constraints_of(solution: Solution) -> Constraints:
    """The solution's own, or else those of the model itself: nothing is negative."""
    if isinstance(solution, ConstrainedSolution):
        return solution.constraints
    return _nonnegative(len(solution.concentrations), *solution.spectra.shape)


def _nonnegative(count: int, rank: int, points: int) -> Constraints:
    return Constraints(*(Factor(np.full((rows, rank), np.nan), True) for rows in (count, points)))


@dataclass(frozen=True)
class Rule:
    """A constraint as the user meets it. `impose(constraints, data, **options)` adds it.

    `check` sees the constraints of every rule together, and refuses contradictions.
    """

    options: tuple[Option, ...]
    impose: Callable[..., Constraints]
    check: Callable[[Constraints], None] | None = None


def build_constraints(
    problem: Problem, rules: Sequence[Rule], options: Mapping[str, Any]
) -> Constraints:
    count, points = problem.mixtures.shape
    known = _nonnegative(count, problem.rank, points)
    for rule in rules:
        own = {option.name: options[option.name] for option in rule.options}
        known = rule.impose(known, problem.data, **own)
    for rule in reversed(rules):  # a fault in the values themselves is named first
        if rule.check is not None:
            rule.check(known)
    return known
