"""Unimodality: profiles with one maximum."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import isotonic_regression

from mrsunmix.errors import UnmixError
from mrsunmix.methods.mcr.constraints import Constraints, Rule
from mrsunmix.methods.mcr.factor import ProfileConstraint
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option

_FIXED_WEIGHT = 1e9


@dataclass(frozen=True, eq=False)
class Unimodality(ProfileConstraint):
    """Each profile has one maximum within each of `spans`, which list its rows in order."""

    spans: tuple[Array, ...]

    def project(self, profiles: Array, fixed: Array) -> Array:
        shaped = profiles.copy()
        for span in self.spans:
            for column in range(profiles.shape[1]):
                shaped[span, column] = nearest_unimodal(profiles[span, column], fixed[span, column])
        return shaped

    @property
    def unimodal_spans(self) -> tuple[Array, ...]:
        return self.spans


def impose(
    known: Constraints, data: Dataset, *, unimodal: str, run_length: int | None
) -> Constraints:
    count, points = data.mixtures.shape
    if unimodal == "spectra":
        return replace(known, spectra=known.spectra.shaped_by(Unimodality((np.arange(points),))))
    if unimodal == "none":
        return known
    runs = tuple(data.run_rows.values())
    if run_length is not None:
        runs = tuple(np.split(np.arange(count), range(run_length, count, run_length)))
    return replace(known, concentrations=known.concentrations.shaped_by(Unimodality(runs)))


def check(known: Constraints) -> None:
    factor, fixed = known.concentrations, known.concentrations.fixed
    for span in factor.unimodal_spans:
        for number, profile in enumerate(fixed[span].T, start=1):
            if not is_unimodal(profile[~np.isnan(profile)]):
                raise UnmixError(
                    f"The concentrations fixed for component {number} have more than one "
                    "maximum. Correct them or do not ask for one maximum."
                )


def nearest_unimodal(profile: Array, fixed: Array) -> Array:
    """The least-squares profile that rises to the peak of this one and then falls. O(length).

    It takes the values of `fixed` wherever those are not NaN, provided that they allow it.
    """
    is_fixed = ~np.isnan(fixed)
    profile = np.where(is_fixed, fixed, profile)
    peak = _peak(profile, fixed)
    result = np.empty(len(profile))
    result[peak:] = _rising(profile[peak:][::-1], fixed[peak:][::-1])[::-1]
    result[:peak] = _rising(profile[:peak], fixed[:peak])
    return np.where(is_fixed, fixed, result)


def is_unimodal(profile: Array) -> bool:
    steps = np.diff(profile)
    return not np.any(np.maximum.accumulate(steps < 0) & (steps > 0))


def _peak(profile: Array, fixed: Array) -> int:
    """The highest point among those where the fixed values let the maximum lie."""
    places = np.flatnonzero(~np.isnan(fixed))
    steps = np.diff(fixed[places])
    first = int(places[:-1][steps > 0].max(initial=-1)) + 1
    end = int(places[1:][steps < 0].min(initial=len(profile)))
    return first + int(profile[first:end].argmax()) if first < end else int(profile.argmax())


def _rising(profile: Array, fixed: Array) -> Array:
    is_fixed = ~np.isnan(fixed)
    if not profile.size:
        return profile
    fitted = isotonic_regression(profile, weights=np.where(is_fixed, _FIXED_WEIGHT, 1.0)).x
    lowest = np.maximum.accumulate(np.where(is_fixed, fixed, -np.inf))
    highest = np.minimum.accumulate(np.where(is_fixed, fixed, np.inf)[::-1])[::-1]
    return np.clip(fitted, lowest, highest)


_OPTIONS = (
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
        "in each. Automatic goes by the runs that the data names.",
        "int",
        minimum=2,
        advanced=True,
    ),
)
RULE = Rule(_OPTIONS, impose, check)
