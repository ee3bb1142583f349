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


def arpls_weights(residuals: Array) -> Array:
    """A logistic curve, scaled by the negative residuals (Baek et al., Analyst 140, 2015).

    A row with fewer than two of those gets NaN.
    """
    count = np.add.reduce(residuals < 0, axis=1, dtype=np.int32).astype(np.float32)
    count[count < 2] = np.nan
    weights = np.minimum(residuals, 0)
    mean = weights @ np.ones(weights.shape[1], np.float32) / count
    variance = (np.vecdot(weights, weights) - count * mean**2) / (count - 1)
    spread = np.sqrt(np.maximum(variance, 1e-30))
    np.subtract((2 * spread - mean)[:, None], residuals, out=weights)
    weights *= (1 / spread)[:, None]
    np.tanh(weights, out=weights)
    weights += 1
    weights *= 0.5
    return weights


def asls_weights(residuals: Array) -> Array:
    """Points above the curve count for little (Eilers and Boelens, 2005)."""
    return np.float32(_ASYMMETRY) + np.float32(1 - 2 * _ASYMMETRY) * (residuals <= 0)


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
        """The curves (I, N) at which each row's weights settle. Values should be of order 1.

        Only corrections are worked out in single precision, so its errors do not add up.
        """
        points = self._points
        residuals = np.zeros((len(rows), self._pieces * self._spacing), np.float32)
        weights = residuals.copy()
        residuals[:, :points], weights[:, :points] = rows, 1
        knots, moving = np.zeros((len(rows), self._pieces + 3)), np.arange(len(rows))
        for _ in range(_MOST_SOLVES):
            step = self._step(residuals, weights, knots[moving])
            knots[moving] += step
            residuals -= self._curves(step.astype(np.float32))
            old, new = weights[:, :points], weighting(residuals[:, :points])
            size = np.vecdot(old, old)
            old -= new
            unsettled = np.vecdot(old, old) >= _TOLERANCE**2 * size
            old[:] = new
            if not unsettled.all():
                moving, residuals, weights = (a[unsettled] for a in (moving, residuals, weights))
            if not moving.size:
                break
        return self._curves(knots)[:, :points]

    def _curves(self, knots: Array) -> Array:
        return (self._fours(knots) @ self._shapes.T.astype(knots.dtype)).reshape(len(knots), -1)

    def _fours(self, knots: Array) -> Array:
        """The four coefficients of each piece of each row."""
        return np.stack([knots[:, a : a + self._pieces] for a in range(4)], axis=2).reshape(-1, 4)

    def _step(self, residuals: Array, weights: Array, knots: Array) -> Array:
        """All the rows' normal equations, end to end, make one banded system."""
        pieces, shape = self._pieces, (-1, len(knots), self._pieces)
        pulls = (weights * residuals).reshape(-1, self._spacing) @ self._shapes.astype(np.float32)
        pulls = (pulls - self._fours(knots) @ self._bending).T.reshape(shape)
        sums = self._products.T.astype(np.float32) @ weights.reshape(-1, self._spacing).T
        bands, right = np.zeros((4, *knots.shape)), np.zeros(knots.shape)
        for (a, b), part in zip(_PAIRS, sums.reshape(shape), strict=True):
            bands[b - a, :, a : a + pieces] += part + self._bending[a, b]
        for a, part in enumerate(pulls):
            right[:, a : a + pieces] += part
        step = solveh_banded(bands.reshape(4, -1), right.ravel(), lower=True, check_finite=False)
        return np.asarray(step).reshape(knots.shape)
