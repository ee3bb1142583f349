"""What one run produced."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import FittedModel, Parameter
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
    Verdict,
)


@dataclass(frozen=True)
class Alternative:
    """Another plausible answer, which `unmix` gives with these `options`.

    `spectra`, on at most a few hundred evenly spaced points, are enough to draw it small.
    """

    label: str
    options: Mapping[str, Any]
    spectra: Array | None = field(default=None, compare=False, repr=False)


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
    model: FittedModel | None = None
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    verdict: Verdict | None = None
    alternatives: tuple[Alternative, ...] = ()

    @property
    def rank(self) -> int:
        return len(self.spectra)

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(caution.text for caution in self.cautions)

    @property
    def confidence(self) -> str:
        """Either "high", "medium" or "low". A result stored without a verdict is never "high"."""
        if self.verdict is not None:
            return self.verdict.confidence
        return "low" if self.cautions else "medium"

    def predict(self, rows: slice = slice(None)) -> Array:
        """The fit to these mixtures."""
        if self.model is None:
            return self.concentrations[rows] @ self.spectra
        return self.model.predict(self.concentrations, self.spectra, rows)

    def fitted(self, mixture: int) -> Array:
        rows = np.arange(len(self.concentrations))[mixture]
        fits = [self.predict(slice(row, row + 1))[0] for row in np.ravel(rows)]
        return np.reshape(fits, (*np.shape(rows), self.spectra.shape[1]))

    def residual(self, mixture: int) -> Array:
        return self.data.mixtures[mixture] - self.fitted(mixture)
