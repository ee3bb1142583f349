"""Variable projection: amounts and baseline are solved for, and only the line shape is searched.

The cost is |y - a T(theta) - beta Z|^2 / noise^2 + a' ties a + the squares of beta and of
theta - mean over their spreads, with a >= 0. Golub and Pereyra, SIAM J Numer Anal 1973;10:413,
with Kaufman's Jacobian (BIT 1975;15:49) in Levenberg-Marquardt steps. An iteration costs
O(P N log N + P^2 M) for P terms, N time points and M fitted points.
"""

from collections.abc import Generator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.optimize import nnls

from mrsunmix.methods.mrs_fit.baseline import Baseline
from mrsunmix.methods.mrs_fit.lineshape import LineModel, Terms
from mrsunmix.methods.mrs_fit.priors import ShapePrior
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import StopReason

_RIDGE = 1e-10
_NEGLIGIBLE = 0.1  # of the cost, which is in units of the noise variance
_MOST_DAMPING = 1e4


@dataclass(frozen=True, eq=False)
class Point:
    """The best amounts for one theta. `residual` still holds the baseline."""

    theta: Array
    terms: Terms
    amounts: Array
    residual: Array
    gram: Array
    cost: float


@dataclass(frozen=True, eq=False)
class Objective:
    """`spectrum` is (M,). `freedom` (K,) is the spread of each of the baseline's curves."""

    spectrum: Array
    noise: float
    model: LineModel
    prior: ShapePrior
    ties: Array
    baseline: Baseline
    freedom: Array

    @cached_property
    def _absorbed(self) -> tuple[Array, Array]:
        """Q, such that I - Q'Q weights a residual once the baseline has taken its share."""
        scale = self.freedom / self.noise
        inner = self.baseline.gram * np.outer(scale, scale) + np.eye(len(scale))
        root = linalg.cholesky(inner, lower=True, check_finite=False)
        scaled = self.baseline.curves * scale[:, None]
        return linalg.solve_triangular(root, scaled, lower=True, check_finite=False), root

    def products(self, rows: Array) -> Array:
        """The weighted inner products of complex `rows` (R, M) with one another."""
        taken = (np.vstack([rows.real, rows.imag]) @ self._absorbed[0].T).reshape(2, len(rows), -1)
        plain = rows.view(float)
        return (plain @ plain.T - taken[0] @ taken[0].T - taken[1] @ taken[1].T) / self.noise**2

    def baseline_sizes(self, point: Point) -> Array:
        weights, root = self._absorbed
        inner = linalg.solve_triangular(root.T, weights @ point.residual, check_finite=False)
        return inner * self.freedom / self.noise

    def at(self, theta: Array, terms: Terms | None = None) -> Point:
        terms = terms or self.model.terms(theta)
        products = self.products(np.vstack([terms.spectra, self.spectrum]))
        gram = products[:-1, :-1] + self.ties
        amounts = _nonnegative(gram, products[-1, :-1])
        residual = self.spectrum - amounts @ terms.spectra
        cost = self.products(residual[None])[0, 0] + amounts @ self.ties @ amounts
        cost += np.sum(((theta - self.prior.mean) / self.prior.spread) ** 2)
        return Point(theta, terms, amounts, residual, gram, float(cost))

    def slope(self, point: Point, moving: Array) -> tuple[Array, Array]:
        """Half the cost's downhill gradient and its curvature, by `moving` theta over spread."""
        spread, present = self.prior.spread[moving], np.flatnonzero(point.amounts)
        derivatives = self.model.derivatives(point.terms, point.amounts)[moving] * spread[:, None]
        size = len(spread)
        products = self.products(
            np.vstack([derivatives, point.terms.spectra[present], point.residual])
        )
        downhill = products[:size, -1] - (point.theta - self.prior.mean)[moving] / spread
        cross = products[size:-1, :size]
        followed = cross.T @ solve_positive(point.gram[np.ix_(present, present)], cross)
        return downhill, products[:size, :size] - followed + np.eye(size)


def descend(
    objective: Objective, point: Point, moving: Array
) -> Generator[tuple[Point, float], None, StopReason]:
    """Levenberg-Marquardt steps in the entries `moving` of theta, within their bounds."""
    prior, damping = objective.prior, 1e-4
    low, high, spread = prior.low[moving], prior.high[moving], prior.spread[moving]
    yield point, point.cost
    while True:
        downhill, curvature = objective.slope(point, moving)
        now = point.theta[moving]
        free = ~(((now <= low) & (downhill < 0)) | ((now >= high) & (downhill > 0)))
        downhill, curvature = downhill[free], curvature[np.ix_(free, free)]
        while True:
            step = solve_positive(curvature + damping * np.diag(curvature.diagonal()), downhill)
            if step @ downhill < _NEGLIGIBLE or damping > _MOST_DAMPING:
                return StopReason.CONVERGED
            theta = point.theta.copy()
            theta[moving[free]] += step * spread[free]
            trial = objective.at(np.clip(theta, prior.low, prior.high))
            if trial.cost < point.cost:
                break
            damping = max(10 * damping, 1e-2)
        gain, point, damping = point.cost - trial.cost, trial, damping / 10
        yield point, point.cost
        if gain < 3 * _NEGLIGIBLE:
            return StopReason.CONVERGED


def _scaled(matrix: Array) -> tuple[Array, Array]:
    """With a unit diagonal and a ridge, so that terms that are alike or empty do no harm."""
    size = np.sqrt(np.maximum(matrix.diagonal(), 0))
    scale = np.divide(1.0, size, out=np.zeros(len(size)), where=size > 0)
    unit = matrix * np.outer(scale, scale)
    unit[np.diag_indices(len(size))] = 1 + _RIDGE
    return unit, scale


def _root(unit: Array) -> Array:
    """Cholesky's upper factor. Rounding can leave a weighted product short of positive."""
    for ridge in (0, 1e-7, 1e-4, 1e-1):
        root, failed = linalg.lapack.dpotrf(unit + ridge * np.eye(len(unit)) if ridge else unit)
        if not failed:
            return root
    raise np.linalg.LinAlgError("the normal equations are not positive definite")


def solve_positive(matrix: Array, right: Array) -> Array:
    if not len(matrix):
        return right
    unit, scale = _scaled(matrix)
    return (linalg.lapack.dpotrs(_root(unit), (right.T * scale).T)[0].T * scale).T


def inverse_positive(matrix: Array) -> Array:
    unit, scale = _scaled(matrix)
    half = linalg.lapack.dtrtri(_root(unit))[0] * scale[:, None]
    return half @ half.T


def _nonnegative(gram: Array, cross: Array) -> Array:
    unit, scale = _scaled(gram)
    root = _root(unit)
    target = linalg.lapack.dtrtrs(root, cross * scale, trans=1)[0]
    return nnls(root, target, maxiter=50 * len(gram))[0] * scale
