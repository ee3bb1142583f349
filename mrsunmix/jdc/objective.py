"""The one objective: the sum over k of |W (X_k - A diag(C[k]) A') W|^2.

W is `SliceSet.weigh`, the identity unless the set is whitened. Everything here costs
O(I P (R + P) + K R^2 P).
"""

from functools import cached_property

import numpy as np

from mrsunmix.jdc.slices import SliceSet
from mrsunmix.model.arrays import Array

_RIDGE = 1e-14


class SliceFit:
    """The objective at `mixing` A (I, P) and `diagonals` C (K, P); the best C if none is given."""

    def __init__(self, slices: SliceSet, mixing: Array, diagonals: Array | None = None) -> None:
        self.slices = slices
        self.mixing = mixing
        self.weighed = slices.weigh(mixing)
        self.reduced = slices.basis.T @ self.weighed
        self.gram = self.weighed.T @ self.weighed
        self.diagonals = self._best_diagonals() if diagonals is None else diagonals

    @cached_property
    def overlap(self) -> Array:
        """C'C."""
        return self.diagonals.T @ self.diagonals

    @cached_property
    def projections(self) -> Array:
        """a_p' X_k a_p, (K, P)."""
        return ((self.slices.core @ self.reduced) * self.reduced).sum(axis=1)

    @cached_property
    def targets(self) -> Array:
        """The sum over k of C[k, p] core[k] for each component, (P, R, R)."""
        return combine(self.diagonals, self.slices.core)

    @cached_property
    def cost(self) -> float:
        # Summed from residuals inside and outside the basis: expanding the square would lose
        # every cost below 1e-16.
        model = (self.reduced * self.diagonals[:, None, :]) @ self.reduced.T
        residual = (self.slices.core - model).ravel()
        outside = self.weighed - self.slices.basis @ self.reduced
        stray = outside.T @ outside
        return float(
            residual @ residual + abs(np.vdot(self.overlap * stray, 2 * self.gram - stray))
        )

    @cached_property
    def mixing_gradient(self) -> Array:
        pull = np.einsum("prs,sp->rp", self.targets, self.reduced)
        push = self.weighed @ (self.gram * self.overlap)
        return 4 * self.slices.weigh(push - self.slices.basis @ pull)

    @cached_property
    def diagonals_gradient(self) -> Array:
        return 2 * (self.diagonals @ self.gram**2 - self.projections)

    def _best_diagonals(self) -> Array:
        squares = np.diag(self.gram)
        scale = 1 / np.where(squares > 0, squares, 1)
        normal = self.gram**2 * np.outer(scale, scale) + _RIDGE * np.eye(len(scale))
        return np.linalg.solve(normal, (self.projections * scale).T).T * scale


def combine(weights: Array, slices: Array) -> Array:
    """One weighted sum of `slices` (K, R, R) for each column of `weights` (K, P)."""
    return (weights.T @ slices.reshape(len(slices), -1)).reshape(-1, *slices.shape[1:])
