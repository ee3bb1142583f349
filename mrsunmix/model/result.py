"""What one run produced."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import StopReason
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.trust import (
    Bands,
    Caution,
    Fit,
    Identity,
    Intervals,
    Match,
    RankEvidence,
    Stability,
)


@dataclass(frozen=True)
class Alternative:
    """A second plausible reading: the same recipe with these `options` gives it."""

    label: str
    options: Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Result:
    """`concentrations` (I, P) @ `spectra` (P, N) is the fit to `data.mixtures`.

    `data` is the prepared data, with its references put through the same steps. `recipe` has
    the rank, steps and options filled in, and reproduces the run. `units` says, for each
    component, what its concentrations are measured in.
    """

    concentrations: Array
    spectra: Array
    cost: Array
    stop_reason: StopReason
    names: tuple[str, ...]
    units: tuple[str, ...]
    data: Dataset
    recipe: Recipe
    fit: Fit
    rank_evidence: RankEvidence
    cautions: tuple[Caution, ...] = ()
    explanation: str = ""
    alternative: Alternative | None = None
    matches: tuple[Match, ...] = ()
    identities: tuple[Identity, ...] = ()
    stability: Stability | None = None
    bands: Bands | None = None
    intervals: Intervals | None = None
    seconds: float = 0.0
    software_version: str = ""

    @property
    def rank(self) -> int:
        return len(self.spectra)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(caution.text for caution in self.cautions)

    def fitted(self, mixture: int) -> Array:
        return self.concentrations[mixture] @ self.spectra

    def residual(self, mixture: int) -> Array:
        return self.data.mixtures[mixture] - self.fitted(mixture)
