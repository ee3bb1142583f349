"""What one run produced."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mrsunmix.model.arrays import Array
from mrsunmix.model.convergence import Convergence
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import FittedModel, Parameter
from mrsunmix.model.progress import Progress, StopReason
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
class ResidualCheck:
    """New mixtures' residuals beside those of the fitted ones.

    `ratio` (I,) is each residual over the most that is allowed it. The `limits` are root mean
    squares, of the residual and of its local means, for a mixture up to the usual `size`.
    `least` is the smallest residual among the fitted mixtures.
    """

    ratio: Array
    limits: Array
    size: float
    least: float


@dataclass(frozen=True, eq=False)
class Result:
    """A fitted model, with the evidence on how far to trust it.

    Attributes
    ----------
    concentrations, spectra : arrays (I, P) and (P, N)
        Their product is the fit to `data.mixtures`, unless the method has a baseline or line
        shapes of its own. `predict` always gives the fit.
    names, units : tuples of P str
        The units are those of the concentrations.
    parameters : dict
        A model's constants, each with `value`, `error` and `units`.
    confidence, warnings
        "high", "medium" or "low", and the doubts in words.
    data : Dataset
        As prepared, with its references put through the same steps.
    recipe : Recipe
        With the rank, steps and options filled in. It repeats the run.
    fit, rank_evidence, stability, bands, intervals
        The lack of fit, the singular values, how the starts agree, the feasible bands, and the
        bootstrap intervals.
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
    residual_check: ResidualCheck | None = None  # only in what `apply` returns
    prepared_axis: Array | None = None  # where the method gave `data` another form
    convergence: Convergence | None = None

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

    @property
    def flagged(self) -> Array:
        """For each mixture given to `apply`, whether the components cannot describe it."""
        if self.residual_check is None:
            return np.zeros(len(self.concentrations), dtype=bool)
        return self.residual_check.ratio > 1

    def apply(
        self,
        data: Dataset | ArrayLike,
        *,
        on_progress: Callable[[Progress], object] | None = None,
        cancel: Event | None = None,
    ) -> "Result":
        """Measure new mixtures with these components, after the same preparation.

        Parameters
        ----------
        data : Dataset or array
            The mixtures as opened, one a row, or a single spectrum. A `Dataset` may have another
            axis that covers the same range; an array must have the points of the original data.
        on_progress, cancel
            As in `unmix`.

        Returns
        -------
        Result
            With the same spectra, names and units. `fit.mixture_lack_of_fit` says how well each
            mixture fits, and `flagged` marks those that fit much worse than the original ones.

        Examples
        --------
        >>> import mrsunmix
        >>> x = mrsunmix.sample("raman").mixtures
        >>> mrsunmix.unmix(x[1:], 3, "mcr-als").apply(x[0]).concentrations.shape
        (1, 3)
        """
        from mrsunmix.api import apply  # the one import against the layers

        return apply(self, data, on_progress, cancel)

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
