"""What is stored with the result of a hard model."""

from dataclasses import dataclass, replace
from typing import ClassVar

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import Estimate, FittedModel
from mrsunmix.model.progress import Monitor
from mrsunmix.model.trust import Caution, Verdict
from mrsunmix.numerics.nnls import fit_concentrations


@dataclass(frozen=True, eq=False)
class Profiles:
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
    species: Profiles | None = None
    model_free: Profiles | None = None
    smooth: Profiles | None = None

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
