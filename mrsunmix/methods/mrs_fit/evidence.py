"""How free the baseline and the line shapes should be, and the errors that follow.

Near a fit the model is linear in all its parameters. Each group's variance is then moved towards
the maximum of the marginal likelihood by MacKay's rule (Neural Comput 1992;4:415): the group's
sum of squares over the number of its parameters that the data determines.
"""

from dataclasses import dataclass

import numpy as np

from mrsunmix.methods.mrs_fit.varpro import Objective, Point, inverse_positive
from mrsunmix.model.arrays import Array

_UPDATES = 4
_UNSEEN = 1e-3  # information, against the prior's, below which a parameter is not worth carrying


@dataclass(frozen=True, eq=False)
class Linearised:
    """The data's `information` on (amounts, theta, real and imaginary baseline), in that order.

    All but the amounts are measured from their prior means in prior spreads, as are `values`.
    """

    information: Array
    values: Array
    terms: int
    squares: float  # of the residual, in the data's units
    values_fitted: int

    def residual(self, parameters: float) -> float:
        """Its standard deviation, allowing for this many fitted parameters."""
        return float(np.sqrt(self.squares / max(self.values_fitted - parameters, 1)))

    def curvature(self, ties: Array, precision: Array | float = 1.0) -> Array:
        whole = self.information.copy()
        whole[: self.terms, : self.terms] += ties
        rest = np.arange(self.terms, len(whole))
        whole[rest, rest] += precision
        return whole


def linearised(objective: Objective, point: Point) -> Linearised:
    prior, baseline = objective.prior, objective.baseline
    derivatives = objective.model.derivatives(point.terms, point.amounts) * prior.spread[:, None]
    rows = np.vstack([point.terms.spectra, derivatives]) / objective.noise
    scale, sizes = objective.freedom / objective.noise, objective.baseline_sizes(point)
    curves, gram = baseline.curves.T * scale, baseline.gram * np.outer(scale, scale)
    real, imaginary, none = rows.real @ curves, rows.imag @ curves, np.zeros_like(gram)
    information = np.block([
        [rows.view(float) @ rows.view(float).T, real, imaginary],
        [real.T, gram, none],
        [imaginary.T, none, gram],
    ])  # fmt: skip
    squares = float(np.sum(np.abs(point.residual - sizes @ baseline.curves) ** 2))
    sizes, theta = sizes / objective.freedom, (point.theta - prior.mean) / prior.spread
    values = np.r_[point.amounts, theta, sizes.real, sizes.imag]
    return Linearised(information, values, len(point.amounts), squares, 2 * len(point.residual))


def best_spreads(
    linear: Linearised, ties: Array, group: Array, usual: Array, trust: Array
) -> tuple[Array, float]:
    """Factors for each group's spread, and the number of parameters that the data determines.

    `group` numbers all but the amounts, with -1 for a fixed spread. Each group is drawn towards
    the factor `usual`, as if by `trust` more parameters.
    """
    kept = np.flatnonzero(np.r_[linear.values[: linear.terms] > 0, np.ones(len(group), bool)])
    kept = kept[linear.information.diagonal()[kept] > _UNSEEN * (kept >= linear.terms)]
    rest = np.flatnonzero(kept >= linear.terms)
    member = group[kept[rest] - linear.terms] == np.arange(len(usual))[:, None]
    curvature = linear.curvature(ties)[np.ix_(kept, kept)]
    pull, diagonal = curvature @ linear.values[kept], curvature[rest, rest] - 1
    variance = np.ones(len(usual))
    for _ in range(_UPDATES):
        precision = 1 + (1 / variance - 1) @ member
        curvature[rest, rest] = diagonal + precision
        covariance = inverse_positive(curvature)
        determined = 1 - covariance[rest, rest] * precision
        squares = member @ (covariance @ pull)[rest] ** 2
        variance = (squares + trust * usual**2) / (np.maximum(member @ determined, 0) + trust)
    return np.sqrt(variance), float(determined.sum() + len(kept) - len(rest))


def covariance_of(linear: Linearised, ties: Array, parameters: int) -> tuple[Array, float]:
    """Of the amounts and the first `parameters` of theta, with all the rest unknown too.

    Also gives the number of parameters that the data determines.
    """
    size, whole = linear.terms + parameters, inverse_positive(linear.curvature(ties))
    return whole[:size, :size], float(np.sum(whole * linear.information))


def log_evidence(linear: Linearised, objective: Objective, point: Point) -> float:
    """Laplace's approximation, less a constant, for comparing fits of one spectrum."""
    rest = slice(linear.terms, None)
    freedom = np.linalg.slogdet(linear.curvature(objective.ties)[rest, rest])[1]
    return float(-(point.cost + freedom) / 2 - 2 * len(point.residual) * np.log(objective.noise))
