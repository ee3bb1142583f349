"""The model X_k = A diag(C[k]) B' and its least-squares cost, in the coordinates of the core."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from mrsunmix.jdc.objective import SliceFit
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.model.arrays import Array

OTHER_MODES = ((1, 2), (0, 2), (0, 1))


class Polyadic:
    """`factors` are A (R, P), B (R, P) and C (K, P). Where B is A, the cost is `SliceFit`'s."""

    def __init__(self, core: Array, factors: Sequence[Array]) -> None:
        self.core, self.factors = core, tuple(factors)

    @classmethod
    def first(cls, slices: SliceSet, start: Array, diagonals: Array | None) -> "Polyadic":
        """A and B both set out from the part of `start` (I, P) that lies in the slices' span."""
        reduced = slices.reduce(start)
        if diagonals is None:
            diagonals = SliceFit(slices, slices.lift(reduced)).diagonals
        return cls(slices.core, (reduced, reduced, diagonals))

    @cached_property
    def residual(self) -> Array:
        return self.core - product(*self.factors)

    @cached_property
    def cost(self) -> float:
        return float(np.vdot(self.residual, self.residual))

    @cached_property
    def grams(self) -> list[Array]:
        return [factor.T @ factor for factor in self.factors]

    def normal(self, mode: int) -> Array:
        """The (P, P) matrix of the normal equations for one factor."""
        first, second = OTHER_MODES[mode]
        return self.grams[first] * self.grams[second]

    def contract(self, array: Array, mode: int) -> Array:
        """`array` (K, R, R) summed against the other two factors."""
        a, b, c = self.factors
        if mode == 1:
            return np.einsum("krp,kp->rp", array.transpose(0, 2, 1) @ a, c)
        return np.einsum("krp,kp->rp" if mode == 0 else "krp,rp->kp", array @ b, a if mode else c)

    def moved(self, steps: Sequence[Array], size: float = 1.0) -> "Polyadic":
        pairs = zip(self.factors, steps, strict=True)
        return Polyadic(self.core, [factor + size * step for factor, step in pairs])


def product(a: Array, b: Array, c: Array) -> Array:
    return (a * c[:, None, :]) @ b.T
