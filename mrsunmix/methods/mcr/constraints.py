"""The options of MCR-ALS, and the constraints that they put on each factor."""

from dataclasses import dataclass

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.methods.mcr.factor import Factor
from mrsunmix.methods.mcr.known_spectra import reference_rows
from mrsunmix.methods.mcr.unimodal import is_unimodal
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import Option

Rows = tuple[tuple[float, ...], ...]

OPTIONS = (
    Option(
        "nonnegative_concentrations",
        "Nonnegative concentrations",
        "No concentration may be below zero.",
        "bool",
        True,
    ),
    Option(
        "nonnegative_spectra",
        "Nonnegative spectra",
        "Switch this off for inverted peaks, derivatives or difference spectra.",
        "bool",
        True,
    ),
    Option("closure", "Closure", "The concentrations in each mixture sum to 1.", "bool", False),
    Option(
        "unimodal",
        "One maximum",
        "Each profile rises, then falls: concentrations in a chromatogram or a reaction, or "
        "spectra with a single band.",
        "choice",
        "none",
        choices=("none", "concentrations", "spectra"),
        choice_labels=("Not required", "In each concentration profile", "In each spectrum"),
    ),
    Option(
        "run_length",
        "Mixtures in a run",
        "Where several runs of this length follow each other, a concentration has one maximum "
        "in each.",
        "int",
        minimum=2,
        advanced=True,
    ),
    Option(
        "fixed_spectra",
        "Fixed spectra",
        "The numbers of the references that are components as they stand, such as 1,3. They "
        "become the first components.",
        "ints",
        (),
        minimum=1,
    ),
    Option(
        "absent",
        "Absent components",
        "Where a component is known to be absent: 2:1:10 keeps component 2 out of mixtures 1 "
        "to 10.",
        "rows",
        (),
        columns=("component", "first mixture", "last mixture"),
        advanced=True,
    ),
    Option(
        "pinned",
        "Known concentrations",
        "Concentrations that are known: 2:1:0.5 gives component 2 the value 0.5 in mixture 1.",
        "rows",
        (),
        columns=("component", "mixture", "value"),
        advanced=True,
    ),
)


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
    shapes = solution.concentrations.shape, solution.spectra.T.shape
    return Constraints(*(Factor(np.full(shape, np.nan), nonnegative=True) for shape in shapes))


def build_constraints(
    problem: Problem,
    *,
    nonnegative_concentrations: bool,
    nonnegative_spectra: bool,
    closure: bool,
    unimodal: str,
    run_length: int | None,
    fixed_spectra: tuple[int, ...],
    absent: Rows,
    pinned: Rows,
) -> Constraints:
    """Refuses options that do not suit the data or that contradict each other."""
    count, points = problem.mixtures.shape
    length = run_length or count
    runs = tuple(slice(first, first + length) for first in range(0, count, length))
    concentrations = Factor(
        _fixed_concentrations(count, problem.rank, absent, pinned),
        nonnegative_concentrations,
        closure,
        runs if unimodal == "concentrations" else (),
    )
    _check_consistent(concentrations)
    spectra = Factor(
        _fixed_spectra(problem, fixed_spectra),
        nonnegative_spectra,
        unimodal_spans=(slice(0, points),) if unimodal == "spectra" else (),
    )
    return Constraints(concentrations, spectra)


def _fixed_spectra(problem: Problem, numbers: tuple[int, ...]) -> Array:
    fixed = np.full((problem.mixtures.shape[1], problem.rank), np.nan)
    if len(numbers) > problem.rank:
        raise UnmixError(
            f"{len(numbers)} spectra are fixed, but the rank is {problem.rank}. Raise the rank "
            "or fix fewer."
        )
    if numbers:
        fixed[:, : len(numbers)] = reference_rows(problem.data, numbers).T
    return fixed


def _fixed_concentrations(count: int, rank: int, absent: Rows, pinned: Rows) -> Array:
    fixed = np.full((count, rank), np.nan)
    for component, first, last in absent:
        start, end = sorted(_row(number, count, "mixture") for number in (first, last))
        fixed[start : end + 1, _row(component, rank, "component")] = 0
    for component, mixture, value in pinned:
        place = _row(mixture, count, "mixture"), _row(component, rank, "component")
        if not np.isnan(fixed[place]) and fixed[place] != value:
            raise UnmixError(
                f"Component {component:g} is given two values in mixture {mixture:g}. Remove "
                "one of them from the absent components or the known concentrations."
            )
        fixed[place] = value
    return fixed


def _row(number: float, count: int, what: str) -> int:
    if number != int(number) or not 1 <= number <= count:
        raise UnmixError(f"There is no {what} {number:g}. Give a number from 1 to {count}.")
    return int(number) - 1


def _check_consistent(factor: Factor) -> None:
    fixed, known = factor.fixed, ~np.isnan(factor.fixed)
    if (empty := np.flatnonzero((fixed == 0).all(axis=0))).size:
        raise UnmixError(
            f"Component {empty[0] + 1} is absent from every mixture. Lower the rank instead."
        )
    if factor.nonnegative and (fixed < 0).any():
        raise UnmixError(
            "A known concentration is negative. Correct it, or allow negative concentrations."
        )
    excess = np.nansum(fixed, axis=1) - 1
    impossible = np.where(known.all(axis=1), np.abs(excess), excess * factor.nonnegative) > 1e-12
    if factor.closure and impossible.any():
        raise UnmixError(
            f"The concentrations fixed in mixture {impossible.argmax() + 1} cannot sum to 1. "
            "Correct them or switch closure off."
        )
    for span in factor.unimodal_spans:
        for number, profile in enumerate(fixed[span].T, start=1):
            if not is_unimodal(profile[~np.isnan(profile)]):
                raise UnmixError(
                    f"The concentrations fixed for component {number} have more than one "
                    "maximum. Correct them or do not ask for one maximum."
                )
