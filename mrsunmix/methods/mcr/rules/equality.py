"""Equality constraints: known spectra, known concentrations and known absences.

Absences are selectivity or local rank information: windows in which fewer components are present.
Nothing else narrows the rotational ambiguity as much.
"""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.mcr.constraints import Constraints, Rule
from mrsunmix.methods.mcr.known_spectra import reference_rows
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option

Rows = tuple[tuple[float, ...], ...]


def impose(
    known: Constraints, data: Dataset, *, fixed_spectra: tuple[int, ...], absent: Rows, pinned: Rows
) -> Constraints:
    count, rank = known.concentrations.fixed.shape
    return Constraints(
        replace(known.concentrations, fixed=_fixed_concentrations(count, rank, absent, pinned)),
        replace(known.spectra, fixed=_fixed_spectra(data, rank, fixed_spectra)),
    )


def check(known: Constraints) -> None:
    factor, fixed = known.concentrations, known.concentrations.fixed
    if (empty := np.flatnonzero((fixed == 0).all(axis=0))).size:
        raise UnmixError(
            f"Component {empty[0] + 1} is absent from every mixture. Lower the rank instead."
        )
    if factor.nonnegative and (fixed < 0).any():
        raise UnmixError(
            "A known concentration is negative. Correct it, or allow negative concentrations."
        )


def _fixed_spectra(data: Dataset, rank: int, numbers: tuple[int, ...]) -> Array:
    fixed = np.full((len(data.axis), rank), np.nan)
    if len(numbers) > rank:
        raise UnmixError(
            f"{len(numbers)} spectra are fixed, but the rank is {rank}. Raise the rank "
            "or fix fewer."
        )
    if numbers:
        fixed[:, : len(numbers)] = reference_rows(data, numbers).T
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


_OPTIONS = (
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
RULE = Rule(_OPTIONS, impose, check)
