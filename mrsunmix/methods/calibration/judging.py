"""How far a calibration can be relied on, in words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from mrsunmix.io.describe import listed
from mrsunmix.methods.calibration.validation import Validation
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.trust import Caution, Verdict
from mrsunmix.preprocess.wording import name_mixtures

# Errors over the standard deviation of the known concentrations.
_GOOD, _USABLE = 0.15, 0.4
_ENOUGH_SAMPLES = 8
_SUSPECT_DEVIATIONS, _SUSPECT_SHARE = 7.0, 0.3
_TOGETHER = 0.99
_SOME, _MANY = 0.1, 0.5  # shares of the unknown mixtures that lie outside


@dataclass(frozen=True, eq=False)
class Outliers:
    """(I, A): whether a spectrum is `unlike` the known samples, or `beyond` their range (±1)."""

    unlike: Array
    beyond: Array

    def remarks(self) -> Array:
        """(I, A) in words; empty for a mixture inside the calibration."""
        words = np.array(["below the known range", "", "above the known range"], dtype=object)
        return np.where(self.unlike, "unlike the known samples", words[self.beyond + 1])


def range_cautions(outliers: Outliers, names: Sequence[str], data: Dataset) -> Iterator[Caution]:
    unlike = np.max(outliers.unlike, axis=1)
    if unlike.any():
        yield Caution(
            "outside-calibration",
            f"Unlike any known sample: {name_mixtures(data, np.flatnonzero(unlike))}. Something "
            "that the calibration has not seen is in the spectrum, and the concentrations may be "
            "far off. Add such a mixture to the known samples.",
        )
    beyond = (outliers.beyond != 0) & ~unlike[:, None]
    if beyond.any():
        analytes = listed([names[column] for column in np.flatnonzero(beyond.any(axis=0)).tolist()])
        yield Caution(
            "beyond-range",
            f"Beyond the known range of {analytes}: "
            f"{name_mixtures(data, np.flatnonzero(beyond.any(axis=1)))}. These values are "
            "extrapolated. Add known samples that bracket them.",
        )


def doubts_about(checked: Validation, deviations: Array, names: Sequence[str]) -> Iterator[Caution]:
    """`deviations` (n, A) is how large each cross-validated miss was expected to be."""
    for column, name in enumerate(names):
        known, predicted = checked.known[:, column], checked.predicted[:, column]
        if checked.high[column] == checked.low[column]:
            yield Caution(
                "not-calibrated",
                f"{name} is {checked.low[column]:g} in every known sample, so it is given as that "
                "and is not measured. Add known samples with other amounts of it.",
            )
            continue
        misses = np.nan_to_num(np.abs(predicted - known))
        surprise = np.nan_to_num(misses / np.maximum(deviations[:, column], 1e-300))
        row = int(surprise.argmax())
        if (
            checked.folds[column] >= _ENOUGH_SAMPLES
            and surprise[row] > _SUSPECT_DEVIATIONS
            and misses[row] > _SUSPECT_SHARE * np.nanstd(known)
        ):
            yield Caution(
                "suspect-sample",
                f"The known sample {checked.labels[row]} is given {known[row]:.4g} of {name}, "
                f"but the other samples put it at {predicted[row]:.3g}. Check that value and its "
                "spectrum; if either is wrong, leave the cell blank.",
            )
    if pairs := [f"{names[one]} and {names[other]}" for one, other in _tied(checked.known)]:
        yield Caution(
            "tied-analytes",
            f"In the known samples, {listed(pairs)} rise together, so the calibration cannot tell "
            "one from the other. It holds only for mixtures in the same proportions. Add known "
            "samples in which they vary separately.",
        )


def _tied(known: Array) -> Iterator[tuple[int, int]]:
    """As in dilutions of one stock. One that falls as another rises is only a binary mixture."""
    for pair in combinations(range(known.shape[1]), 2):
        both = known[:, pair][np.isfinite(known[:, pair]).all(axis=1)]
        is_testable = len(both) > 3 and np.ptp(both, axis=0).all()
        if is_testable and np.corrcoef(both.T)[0, 1] > _TOGETHER:
            yield pair


def grades(checked: Validation) -> list[str]:
    """Each analyte's confidence. An error from few samples may be low by luck, so it is raised."""
    from scipy.special import chdtri

    upper = checked.relative_errors * np.sqrt(checked.folds / chdtri(checked.folds, 0.75))
    return [
        "high" if error <= _GOOD and folds >= _ENOUGH_SAMPLES else "medium" if error <= _USABLE
        else "low"
        for error, folds in zip(upper, checked.folds, strict=True)
    ]  # fmt: skip


def verdict_of(
    checked: Validation,
    names: Sequence[str],
    doubts: Sequence[Caution],
    outliers: Outliers,
    data: Dataset,
) -> Verdict:
    each, worst = grades(checked), int(checked.relative_errors.argmax())
    unknown = np.ones(len(data.mixtures), bool)
    if data.references is not None and data.references.concentrations is not None:
        blank = np.max(np.isnan(data.references.concentrations), axis=1)
        unknown = blank if blank.any() else unknown
    unlike = outliers.unlike[unknown].any(axis=1)
    outside = unlike | outliers.beyond[unknown].any(axis=1)
    more = "Add known samples that are like the unknown ones and span their range."
    if "low" in each:
        poor = [name for name, grade in zip(names, each, strict=True) if grade == "low"]
        rest = [name for name in names if name not in poor]
        reason = f"Known samples that were left out are predicted poorly for {listed(poor)}."
        reason += f" The calibration holds for {listed(rest)}." if rest else ""
        return Verdict("low", reason, f"Check the known concentrations. {more}")
    strays = f"{outside.sum():,} of {outside.size:,} mixtures to be measured lie outside the "
    if unlike.mean() >= _MANY:
        return Verdict("low", f"{strays}calibration.", more)
    reason = (
        "Known samples that were left out are predicted to within "
        f"{max(checked.relative_errors[worst], 0.001):.1%} of their spread"
        + (f" for {names[worst]}, and better for the rest." if len(names) > 1 else ".")
    )
    if outside.mean() > _SOME:
        return Verdict("medium", f"{reason} But {strays}calibration.", more)
    if checked.folds.min() < _ENOUGH_SAMPLES:
        few = f"That rests on only {checked.folds.min()} different samples."
        return Verdict("medium", f"{reason} {few}", more)
    if any(doubt.kind in ("suspect-sample", "tied-analytes") for doubt in doubts):
        return Verdict("medium", reason, "See the warning about the known samples.")
    return Verdict("medium", reason, more) if "medium" in each else Verdict("high", reason)
