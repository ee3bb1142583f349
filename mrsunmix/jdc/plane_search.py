"""The global search along A(s) = sum of s^j A_j and C(t) = C + t H, by rooting polynomials.

The cost is a(s) + 2 t b(s) + t^2 c(s). Coefficients run from the constant term upwards.
"""

from dataclasses import dataclass

import numpy as np

from mrsunmix.jdc.objective import SliceFit, combine
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.polynomials import derivative, line_minima, power_sums, real_roots, values_at


@dataclass(frozen=True, eq=False)
class Plane:
    """The change in cost from (0, 0) is `a`(s) + 2 t `b`(s) + t^2 `c`(s)."""

    a: Array
    b: Array
    c: Array

    @classmethod
    def through(cls, fit: SliceFit, terms: list[Array], direction: Array) -> "Plane":
        """`terms` are A_1, A_2, ... and `direction` is H. No residual is ever formed."""
        slices, rank, count = fit.slices, len(fit.gram), len(terms) + 1
        path = np.hstack([fit.weighed, slices.weigh(np.hstack(terms))])
        blocks = (path.T @ path).reshape(count, rank, count, rank).transpose(0, 2, 1, 3)
        gram = power_sums(count) @ blocks.reshape(count**2, rank**2)
        mixed = fit.diagonals.T @ direction
        overlaps = np.stack([fit.overlap, mixed, direction.T @ direction]).reshape(3, 1, -1)
        a, b, c = ((gram * overlaps) @ gram.T).reshape(3, -1) @ power_sums(len(gram)).T
        reduced = (slices.basis.T @ path).reshape(-1, count, rank).transpose(2, 0, 1)
        targets = np.stack([fit.targets, combine(direction, slices.core)])
        pulls = (reduced.transpose(0, 2, 1) @ targets @ reduced).sum(axis=1)
        along_c, along_h = pulls.reshape(2, -1) @ power_sums(count).T
        a[: len(gram)] -= 2 * along_c
        b[: len(gram)] -= along_h
        a[0] = 0
        return cls(a, b, c)

    def diagonal(self) -> Array:
        """The change in cost along t = s."""
        total = np.append(self.a, [0.0, 0.0])
        total[1:-1] += 2 * self.b
        total[2:] += self.c
        return total

    def best_second_step(self, step: float) -> float:
        """The best t for a given s."""
        powers = step ** np.arange(len(self.c))
        curvature = self.c @ powers
        return float(-(self.b @ powers) / curvature) if curvature > 0 else 0.0

    def minima(self) -> Array:
        """The s of every stationary point of a - b^2 / c, where t is at its best; lowest first."""
        a, b, c = self.a, self.b, self.c
        if not c.any():
            return line_minima(a)
        times = np.convolve
        slope = times(times(derivative(a), c) - 2 * times(b, derivative(b)), c)
        steps = real_roots(slope + times(times(b, b), derivative(c)))
        values = values_at(steps, np.column_stack([a, b, c]))
        return steps[np.argsort(values[:, 0] - values[:, 1] ** 2 / np.abs(values[:, 2]))]
