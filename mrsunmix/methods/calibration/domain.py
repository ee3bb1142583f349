"""How far a spectrum lies from those that a calibration has learned from."""

from dataclasses import dataclass

import numpy as np

from mrsunmix.model.arrays import Array

_FINEST, _COARSEST = 1e-3, 0.03
_OUTSIDE = 3.0  # times the distance of the farther known samples


@dataclass(frozen=True, eq=False)
class Domain:
    """The spread of some known samples in one `form`: `directions` (K, N) about their `centre`.

    A distance is the standard deviation of a ridge regression's prediction, over that for a known
    sample left out. It joins leverage and unexplained residual in one number.
    """

    form: str
    analytes: tuple[int, ...]
    centre: Array
    directions: Array
    floor: float
    typical: float
    limit: float

    def distances(self, spectra: Array) -> Array:
        centred = spectra - self.centre
        left = np.sum(centred**2, axis=1) - np.sum((centred @ self.directions.T) ** 2, axis=1)
        return np.sqrt(1 + np.maximum(left, 0) / self.floor) / self.typical


def domain_of(form: str, analytes: Array, spectra: Array, folds: Array, error: float) -> Domain:
    """From the known samples' `spectra` (n, N), already in the form. O(n^2 N).

    The smaller the calibration's relative `error`, the smaller the novelty that can spoil it.
    """
    centre = spectra.mean(axis=0)
    left, values, right = np.linalg.svd(spectra - centre, full_matrices=False)
    floor = float(np.clip(error, _FINEST, _COARSEST) ** 2 * np.sum(values**2)) / len(spectra) or 1.0
    kept = values**2 / (values**2 + floor)
    precision = np.eye(len(spectra)) - 1 / len(spectra) - (left * kept) @ left.T
    variances = np.empty(len(spectra))
    for fold in np.unique(folds):
        rows = np.flatnonzero(folds == fold)
        variances[rows] = np.diag(np.linalg.pinv(precision[np.ix_(rows, rows)]))
    typical = float(np.sqrt(variances.mean())) or 1.0
    limit = _OUTSIDE * float(np.sqrt(np.quantile(variances, 0.9))) / typical
    directions = (np.sqrt(kept)[:, None] * right)[kept > 1e-4]
    return Domain(form, tuple(analytes.tolist()), centre, directions, floor, typical, limit)
