"""The arPLS and AsLS baselines of many spectra at once."""

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np
from scipy.linalg import solveh_banded

from mrsunmix.model.arrays import Array

# Residuals (I, N) -> their new weights (I, N).
Weighting = Callable[[Array], Array]

_CUBIC = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6
_PAIRS = list(combinations_with_replacement(range(4), 2))
_MOST_SOLVES, _TOLERANCE = 51, 1e-3
_ASYMMETRY = 0.01
_STEEPEST = 100.0


def arpls_weights(residuals: Array) -> Array:
    """A logistic curve, scaled by the negative residuals (Baek et al., Analyst 140, 2015).

    A row with fewer than two of those gets NaN.
    """
    count = np.add.reduce(residuals < 0, axis=1, dtype=np.int32).astype(float)
    count[count < 2] = np.nan
    weights = np.minimum(residuals, 0)
    mean = weights @ np.ones(weights.shape[1]) / count
    variance = (np.vecdot(weights, weights) - count * mean**2) / (count - 1)
    spread = np.sqrt(np.maximum(variance, 1e-30))
    np.subtract(residuals, (2 * spread - mean)[:, None], out=weights)
    weights *= (2 / spread)[:, None]
    np.exp(weights.clip(-_STEEPEST, _STEEPEST, out=weights), out=weights)
    weights += 1
    return np.reciprocal(weights, out=weights)


def asls_weights(residuals: Array) -> Array:
    """Points above the curve count for little (Eilers and Boelens, 2005)."""
    return _ASYMMETRY + (1 - 2 * _ASYMMETRY) * (residuals <= 0)


class SplineSmoother:
    """Minimises sum w (y - z)^2 + `stiffness` sum (second difference of z)^2, at O(N) a row.

    That is Whittaker's smoother, with one departure: z is a cubic spline with knots every
    `spacing` points. So stiff a curve has no finer detail, and the system is that much smaller.
    """

    def __init__(self, points: int, spacing: int, stiffness: float) -> None:
        self._points, self._spacing, self._pieces = points, spacing, -(-points // spacing)
        powers = np.vander((np.arange(spacing) + 0.5) / spacing, 4, increasing=True)
        self._shapes = shapes = powers @ _CUBIC
        bends = powers[:, :2] * [2, 6] @ _CUBIC[2:] / spacing**2
        self._products = np.transpose([shapes[:, a] * shapes[:, b] for a, b in _PAIRS])
        self._bending = stiffness * bends.T @ bends

    def reweighted(self, rows: Array, weighting: Weighting) -> Array:
        """The curves (I, N) at which each row's weights settle. Values should be of order 1."""
        points = self._points
        values, weights = np.zeros((2, len(rows), self._pieces * self._spacing))
        values[:, :points], weights[:, :points] = rows, 1
        knots, moving = np.zeros((len(rows), self._pieces + 3)), np.arange(len(rows))
        for _ in range(_MOST_SOLVES):
            knots[moving] = found = self._solved(values, weights)
            residuals = self._curves(found)
            np.subtract(values, residuals, out=residuals)
            old, new = weights[:, :points], weighting(residuals[:, :points])
            size = np.vecdot(old, old)
            change = size - 2 * np.vecdot(old, new) + np.vecdot(new, new)
            old[:] = new
            if not (unsettled := change >= _TOLERANCE**2 * size).all():
                moving, values, weights = (a[unsettled] for a in (moving, values, weights))
            if not moving.size:
                break
        return self._curves(knots)[:, :points]

    def _curves(self, knots: Array) -> Array:
        fours = np.array([knots[:, a : a + self._pieces] for a in range(4)]).reshape(4, -1)
        return (fours.T @ self._shapes.T).reshape(len(knots), -1)

    def _solved(self, values: Array, weights: Array) -> Array:
        """The coefficients. All the rows' normal equations, end to end, make one banded system."""
        count, pieces = len(values), self._pieces
        sums = self._products.T @ weights.reshape(-1, self._spacing).T
        pulls = self._shapes.T @ (weights * values).reshape(-1, self._spacing).T
        bands, right = np.zeros((4, count, pieces + 3)), np.zeros((count, pieces + 3))
        for (a, b), part in zip(_PAIRS, sums.reshape(-1, count, pieces), strict=True):
            bands[b - a, :, a : a + pieces] += part + self._bending[a, b]
        for a, part in enumerate(pulls.reshape(-1, count, pieces)):
            right[:, a : a + pieces] += part
        found = solveh_banded(bands.reshape(4, -1), right.ravel(), lower=True, check_finite=False)
        return np.asarray(found).reshape(count, -1)
