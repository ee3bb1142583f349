"""One sweep over the entries of A, each set to its best nonnegative value by Cardano's formula.

With the rest fixed, the cost in column a is a multiple of (a'Ma)^2 - 2 a'Ta, where M = W W is
the identity plus a matrix of low rank and T has low rank. Both act through the few numbers
F'a, so that one entry costs O(R + P), and in that entry the cost is a quartic.
"""

import math
from typing import TypeVar

import numpy as np

from mrsunmix.jdc.objective import SliceFit
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.polynomials import line_minima

ONE_BY_ONE_UP_TO = 64
_GROUPS = 4

Real = TypeVar("Real", float, Array)


def sweep(fit: SliceFit, monitor: Monitor) -> Array:
    """The mixing after every entry has been visited once, with the diagonals held fixed."""
    mixing = fit.mixing.copy()
    for component in np.flatnonzero(np.diag(fit.overlap) > 0):
        monitor.check()
        column = ColumnQuartic(fit, mixing, int(component))
        found = column.one_by_one() if len(mixing) <= ONE_BY_ONE_UP_TO else column.in_groups()
        # A column of zeros could never return, as its diagonals would be zero too.
        if found.any():
            mixing[:, component] = found
    return mixing


class ColumnQuartic:
    """(a'Ma)^2 - 2 a'Ta, with M = I + F diag(`metric`) F' and T = F `target` F'."""

    def __init__(self, fit: SliceFit, mixing: Array, component: int) -> None:
        slices, size = fit.slices, len(fit.slices.scales)
        self.values = mixing[:, component].copy()
        self.frame = np.hstack([slices.basis, slices.weigh(slices.weigh(mixing))])
        others = fit.overlap[component].copy()
        others[component] = 0
        self.metric = np.concatenate([slices.scales**-2.0 - 1, np.zeros(len(others))])
        self.target = np.diag(np.concatenate([np.zeros(size), -others]))
        self.target[:size, :size] = fit.targets[component] / np.outer(slices.scales, slices.scales)
        self.target /= fit.overlap[component, component]
        # Row i holds what turns F'a into the low-rank parts of (Ma)_i and (Ta)_i.
        self.probes = np.stack([self.frame * self.metric, self.frame @ self.target], axis=1)
        own = np.einsum("ijr,ir->ji", self.probes, self.frame)
        self.own_metric, self.own_target = np.maximum(1 + own[0], 1e-15), own[1]
        self.seen = self.frame.T @ self.values
        self.length = float(self.values @ self.values + self.metric @ self.seen**2)

    def one_by_one(self) -> Array:
        values, seen, length = self.values.tolist(), self.seen.copy(), self.length
        owns = zip(self.own_metric.tolist(), self.own_target.tolist(), strict=True)
        for row, (metric, target) in enumerate(owns):
            value = values[row]
            lean, pull = self.probes[row].dot(seen).tolist()
            lean += value
            centre, p, q = _quartic(value, length, lean, pull, metric, target)
            values[row] = best_value(centre, p, q)
            if move := values[row] - value:
                length += move * (2 * lean + move * metric)
                seen += move * self.frame[row]
        return np.array(values)

    def in_groups(self) -> Array:
        """Many entries, each weakly tied to the others, take their own best values together.

        An exact search along their joint move keeps the cost falling.
        """
        values, seen, length = self.values.copy(), self.seen.copy(), self.length
        for group in range(_GROUPS):
            rows = slice(group, None, _GROUPS)
            value, (lean, pull) = values[rows], np.einsum("ijr,r->ji", self.probes[rows], seen)
            lean += value
            quartic = _quartic(
                value, length, lean, pull, self.own_metric[rows], self.own_target[rows]
            )
            move = best_values(*quartic) - value
            shift = move @ self.frame[rows]
            growth = np.array([length, 2 * lean @ move, move @ move + self.metric @ shift**2])
            change = np.convolve(growth, growth)
            change[:3] -= length**2, 4 * pull @ move, 2 * shift @ self.target @ shift
            steps = np.append(np.clip(line_minima(change), 0, 1), 1.0)
            step = steps[np.polyval(change[::-1], steps).argmin()]
            values[rows] += step * move
            seen += step * shift
            length += step * (growth[1] + step * growth[2])
        return values


def _quartic(
    value: Real, length: float, lean: Real, pull: Real, metric: Real, target: Real
) -> tuple[Real, Real, Real]:
    """The cost in one entry x is, up to scale, u^4 / 4 + p u^2 / 2 + q u, with u = x - centre."""
    offset = lean / metric
    p = (length - lean * offset - target / metric) / metric
    return value - offset, p, (target * offset - pull) / metric**2


def best_value(centre: float, p: float, q: float) -> float:
    """The x >= 0 at which that quartic is lowest."""
    discriminant = q * q / 4 + p * p * p / 27
    if discriminant >= 0:
        cube = math.cbrt(-q / 2 - math.copysign(math.sqrt(discriminant), q))
        # The root cube - p / (3 cube), in a form that does not cancel.
        root = -q / (cube * cube + p / 3 + (p / (3 * cube)) ** 2) if cube else 0.0
        return max(centre + root, 0.0)
    radius = 2 * math.sqrt(-p / 3)
    angle = math.acos(max(-1.0, min(1.0, 3 * q / (p * radius)))) / 3
    ends = (max(radius * math.cos(angle + turn), -centre) for turn in (0, 2 * math.pi / 3))
    return centre + min(ends, key=lambda u: u * (u * (u * u / 4 + p / 2) + q))


def best_values(centre: Array, p: Array, q: Array) -> Array:
    """`best_value` for many entries; those with three stationary points are rare."""
    discriminant = q * q / 4 + p * p * p / 27
    cube = np.cbrt(-q / 2 - np.copysign(np.sqrt(np.abs(discriminant)), q))
    awkward = (discriminant < 0) | (cube == 0)
    cube[awkward] = 1
    values = np.maximum(centre - q / (cube * cube + p / 3 + (p / (3 * cube)) ** 2), 0)
    for row in np.flatnonzero(awkward):
        values[row] = best_value(centre[row], p[row], q[row])
    return values
