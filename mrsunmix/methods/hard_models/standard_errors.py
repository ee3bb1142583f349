"""Standard errors of the constants that allow for the residuals of real instruments."""

from dataclasses import dataclass

import numpy as np
from scipy.fft import dct
from scipy.special import softmax

from mrsunmix.methods.hard_models.projection import RESOLUTION, Projection, Trial, span
from mrsunmix.model.arrays import Array

UNDETERMINED = 0.5  # an error in a coordinate: the 95% interval spans a factor of seven
_DIFFERENCE, _NO_EFFECT = 1e-3, 2e-5
_DRIFT_LENGTHS, _DRIFT_SIZES = 6, 10.0 ** np.arange(-0.5, 5, 0.5)
_CHANCE_OF_NO_DRIFT = 0.8


@dataclass(frozen=True, eq=False)
class Precision:
    """`covariance` (p, p) of the coordinates, apart from the `flat` directions (F, p) along which
    the fit does not change. `worth` is the rise in cost at one standard error. `signal` (Q, K)
    spans the spectra that stand above the noise, whose `strengths` are singular values.
    """

    covariance: Array
    flat: Array
    worth: float
    signal: Array
    strengths: Array
    noise: float

    def error_of(self, weights: Array) -> float:
        """Of a weighted sum of coordinates; infinite if the data does not fix it."""
        if np.linalg.norm(self.flat @ weights) > 0.02 * np.linalg.norm(weights):
            return np.inf
        error = float(np.sqrt(max(weights @ self.covariance @ weights, 0)))
        return error if error < UNDETERMINED else np.inf

    @property
    def errors(self) -> Array:
        return np.array([self.error_of(row) for row in np.eye(len(self.covariance))])


def precision_of(projection: Projection, trial: Trial) -> Precision:
    """To first order each constant errs by a weighted sum of the noise along the spectra.

    Only that noise is used, so its correlation between wavelengths does not matter. The variance
    of the sum is found twice: mixture by mixture, which allows unequal noise, and under a model
    of drift from one mixture to the next. The larger stands. Directions of the fit that are
    within the noise carry no information.
    """
    noise = _noise(projection, trial)
    fitted, strengths = _above_noise(projection, trial, noise)
    spectra = projection.spectra(trial, fitted)
    spectra -= spectra @ trial.strays.T @ trial.strays
    signal = span((spectra * np.linalg.norm(trial.amounts, axis=0)[:, None]).T)[0].T
    signal = np.linalg.svd(trial.residual @ signal.T, full_matrices=False)[2] @ signal
    residual = trial.residual @ signal.T
    basis = span(np.hstack([trial.basis, projection.scores @ trial.strays.T]))[0]

    count, law = len(trial.point), projection.law
    slopes = np.zeros((count, *residual.shape))
    with np.errstate(all="ignore"):
        for slope, step in zip(slopes, _DIFFERENCE * np.eye(count), strict=True):
            change = law.amounts(trial.point + step) - law.amounts(trial.point - step)
            slope[:] = np.nan_to_num(change) @ spectra @ signal.T / (2 * _DIFFERENCE)
    sizes = np.maximum(np.sqrt(np.sum(slopes**2, axis=(1, 2))), RESOLUTION / _NO_EFFECT / 10)
    slopes -= basis @ (basis.T @ slopes)
    rows = slopes.reshape(count, residual.size) / sizes[:, None]
    squares, axes = np.linalg.eigh(rows @ rows.T)
    felt = squares > _NO_EFFECT**2
    axes /= sizes[:, None]
    inverse = axes[:, felt] / squares[felt] @ axes[:, felt].T
    flat = np.linalg.qr(axes[:, ~felt])[0].T
    influence = np.tensordot(inverse, slopes, 1)

    leverage = np.sum(basis**2, axis=1) + np.einsum("aiq,aiq->i", influence, slopes)
    pulls = np.einsum("aiq,iq->ai", influence, residual) / np.maximum(1 - leverage, 0.1) ** 0.5
    covariance = RESOLUTION**2 / residual.shape[0] * inverse
    for column, series in enumerate(residual.T):
        design = span(np.hstack([basis, slopes[:, :, column].T]))[0]
        design = design if len(design) - design.shape[1] > 2 else basis
        weights = _in_frequency(influence[:, :, column].T, law.runs)
        covariance += weights.T * _noise_power(series, design, law.runs) @ weights
    variances = np.maximum(np.diag(covariance), 1e-300)
    widening = np.sqrt(np.maximum(np.sum(pulls**2, axis=1) / variances, 1))
    covariance *= np.outer(widening, widening)
    worth = np.max(np.diag(covariance) / np.maximum(np.diag(inverse), 1e-300), initial=noise**2)
    return Precision(covariance, flat, float(worth), signal, strengths, noise)


def _noise(projection: Projection, trial: Trial) -> float:
    """Of one value, on the scale of the scores: free of the model where the data allows."""
    count, points = projection.subspace.shape
    rank = trial.basis.shape[1] + len(projection.held) + projection.extra
    freedom = (count - trial.basis.shape[1]) * (points - projection.extra) - len(trial.point)
    noise = np.sqrt(trial.cost / max(freedom, 1))
    if min(count, points) > rank + 1:
        noise = min(noise, projection.subspace.noise(rank) / projection.norm)
    return float(max(noise, RESOLUTION / np.sqrt(count * points)))


def _above_noise(projection: Projection, trial: Trial, noise: float) -> tuple[Array, Array]:
    """The fit without its directions that noise would give, and the strengths of the rest."""
    count, points = projection.subspace.shape
    fitted = trial.fitted - trial.fitted @ trial.strays.T @ trial.strays
    left, values, right = np.linalg.svd(fitted, full_matrices=False)
    scatter = np.linalg.norm(trial.residual @ right.T, axis=0) / np.sqrt(count)
    floor = np.maximum(1.15 * noise * (np.sqrt(points) + np.sqrt(len(values)) + 1), 3 * scatter)
    kept = values > np.maximum(floor, RESOLUTION)
    return left[:, kept] * values[kept] @ right[kept], values[kept]


def _in_frequency(columns: Array, runs: list[Array]) -> Array:
    return np.concatenate([dct(columns[rows], axis=0, norm="ortho") for rows in runs])


def _noise_power(series: Array, design: Array, runs: list[Array]) -> Array:
    """The variance of each cosine term of the noise that left `series` after fitting `design`.

    The noise is white plus a drift with a Lorentzian spectrum. A fit absorbs much of a drift, so
    each size and length of drift is weighted by its restricted likelihood, which knows that.
    """
    frequency = np.concatenate([np.pi * np.arange(len(rows)) / len(rows) for rows in runs])
    lengths = np.geomspace(1, max(map(len, runs)), _DRIFT_LENGTHS)
    drifts = 1 / (1 + (2 * lengths[:, None] * np.sin(frequency / 2)) ** 2)
    shapes = 1 + (_DRIFT_SIZES[:, None, None] * drifts).reshape(-1, len(frequency))
    shapes = np.vstack([np.ones(len(frequency)), shapes])
    prior = np.full(len(shapes), (1 - _CHANCE_OF_NO_DRIFT) / (len(shapes) - 1))
    prior[0] = _CHANCE_OF_NO_DRIFT

    terms, freedom = (
        _in_frequency(np.column_stack([design, series]), runs),
        len(series) - design.shape[1],
    )
    if freedom < 1:
        return np.full(len(series), np.sum(series**2) + 1.0)
    pivots = np.array([np.diag(np.linalg.qr(terms / np.sqrt(s)[:, None], "r")) for s in shapes])
    logs = np.log(np.maximum(pivots**2, 1e-300))
    deviance = np.log(shapes).sum(axis=1) + logs[:, :-1].sum(axis=1) + freedom * logs[:, -1]
    # Dividing by two less than the freedom widens the error much as Student's t would.
    variances = pivots[:, -1] ** 2 / max(freedom - 2, freedom / 4)
    return softmax(np.log(prior) - deviance / 2) * variances @ shapes
