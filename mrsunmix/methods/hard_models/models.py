"""What is stored with the result of a hard model."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import Estimate, FittedModel
from mrsunmix.model.progress import Monitor
from mrsunmix.model.trust import Caution, Verdict
from mrsunmix.numerics.nnls import fit_concentrations


@dataclass(frozen=True, eq=False)
class AlongAxis:
    """Concentrations (M, columns) at each `position` along a law's axis, in the `run` numbered."""

    position: Array
    run: Array
    amounts: Array


@dataclass(frozen=True, eq=False)
class FittedLaw(FittedModel):
    """The spectra of a law's components measure any mixture, whether or not it obeys the law.

    `species` holds the law's value for every one of the `species_names` in each mixture, silent
    ones too. `model_free` has each component as the spectra alone give it, and `smooth` the
    law's curves between the mixtures. These three belong to the fitted series only. `distinct`
    says that the spectra are each determined.
    """

    kind: ClassVar[str] = "law"
    description: str
    axis_label: str
    species_names: tuple[str, ...]
    units: str
    distinct: bool
    species: AlongAxis | None = None
    model_free: AlongAxis | None = None
    smooth: AlongAxis | None = None

    def estimate(self, data: Dataset, spectra: Array, monitor: Monitor) -> Estimate:
        amounts = fit_concentrations(data.mixtures, spectra, monitor)
        model = replace(self, species=None, model_free=None, smooth=None)
        if self.distinct:
            return Estimate(amounts, model)
        reason = (
            "The fit did not tell all the spectra apart, so they cannot measure other mixtures."
        )
        remedy = (
            "Fit again, saying which species gives no signal or adding a run of other starting "
            "amounts."
        )
        caution = Caution("not-unique", f"{reason} {remedy}")
        return Estimate(amounts, model, cautions=(caution,), verdict=Verdict("low", reason, remedy))


@dataclass(frozen=True, eq=False)
class Trilinear(FittedModel):
    """The profiles (J, P) and (K, P), at unit area: along the rows and columns of each matrix, or
    along each run and each spectrum. `left_out` (N,) marks the points that hold scatter.
    """

    kind: ClassVar[str] = "trilinear"
    second: Array
    third: Array
    left_out: Array
    nonnegative: bool

    def estimate(self, data: Dataset, spectra: Array, monitor: Monitor) -> Estimate:
        if self.left_out.any():
            data = replace(data, mixtures=np.where(self.left_out, np.nan, data.mixtures))
        amounts = amounts_despite_gaps(data.mixtures, spectra, self.nonnegative, monitor)
        return Estimate(amounts, self, data=data)


def amounts_despite_gaps(
    mixtures: Array, spectra: Array, nonnegative: bool, monitor: Monitor
) -> Array:
    """(I, P) by least squares over each mixture's known points."""
    amounts, alike = np.zeros((len(mixtures), len(spectra))), defaultdict(list)
    for row, mixture in enumerate(mixtures):
        alike[np.packbits(np.isfinite(mixture)).tobytes()].append(row)
    for rows in alike.values():
        known = np.isfinite(mixtures[rows[0]])
        block, shapes = mixtures[np.ix_(rows, known)], spectra[:, known]
        if known.any():
            amounts[rows] = (
                fit_concentrations(block, shapes, monitor)
                if nonnegative
                else block @ np.linalg.pinv(shapes)
            )
    return amounts
