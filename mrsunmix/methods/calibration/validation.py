"""What cross-validation says of a calibration."""

from dataclasses import dataclass

import numpy as np

from mrsunmix.model.arrays import Array

_FEWEST_LOW = 8
_RANGE_SLACK = 0.25


@dataclass(frozen=True, eq=False)
class Validation:
    """For n known samples and A analytes: `known` and `predicted` (n, A), NaN for a blank.

    Each prediction was made without that sample or its repeats; `folds` (A,) counts the
    different samples.
    """

    labels: tuple[str, ...]
    known: Array
    predicted: Array
    folds: Array

    @property
    def counts(self) -> Array:
        return np.isfinite(self.known).sum(axis=0)

    @property
    def low(self) -> Array:
        return np.nanmin(self.known, axis=0)

    @property
    def high(self) -> Array:
        return np.nanmax(self.known, axis=0)

    @property
    def errors(self) -> Array:
        """RMSECV; infinite for an analyte that never varied, of which nothing was learned."""
        errors = np.sqrt(np.nanmean((self.predicted - self.known) ** 2, axis=0))
        return np.where(self.high > self.low, errors, np.inf)

    @property
    def relative_errors(self) -> Array:
        """Over the known concentrations' standard deviation: 1 is no better than their mean."""
        return self.errors / np.maximum(np.nanstd(self.known, axis=0, ddof=1), 1e-300)

    @property
    def detection_limits(self) -> Array:
        """2 t s: false positives and false negatives are then 5% each.

        s is the cross-validated error of the most dilute third of the samples, at least eight.
        """
        from scipy.special import stdtrit

        limits = np.full(self.known.shape[1], np.inf)
        for column in np.flatnonzero(self.high > self.low):
            count = self.counts[column]
            rows = np.argsort(self.known[:, column])[: min(count, max(_FEWEST_LOW, count // 3))]
            misses = (self.predicted - self.known)[rows, column]
            freedom = min(len(rows), self.folds[column])
            limits[column] = 2 * stdtrit(freedom, 0.95) * np.sqrt(np.mean(misses**2))
        return limits

    def beyond_range(self, concentrations: Array) -> Array:
        """(I, A): 1 well above the known range, -1 well below it, else 0."""
        slack = np.maximum(_RANGE_SLACK * (self.high - self.low), 2 * self.errors)
        return 1 * (concentrations > self.high + slack) - (concentrations < self.low - slack)
