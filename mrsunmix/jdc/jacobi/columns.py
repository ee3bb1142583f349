"""ACDC (Yeredor 2002) and ACDC+LU (Wang et al. 2013), which minimise `objective.SliceFit`.

A sweep improves the columns of A one by one with the diagonals fixed, then refits the
diagonals. The cost never rises.
"""

from dataclasses import dataclass

import numpy as np

from mrsunmix.jdc.jacobi.polynomials import lowest_point, square_path
from mrsunmix.jdc.objective import SliceFit
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.jdc.solver import Steps
from mrsunmix.jdc.starts import upright
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.polynomials import by_power


def acdc(slices: SliceSet, start: Array, monitor: Monitor) -> Steps:
    """Each column becomes the leading eigenvector of what the others leave; O(P R^2 (K + R)).

    Where Yeredor sets a column to zero for want of a positive eigenvalue, it stays as it is.
    """
    fit = SliceFit(slices, slices.lift(slices.reduce(start)))
    while True:
        columns = fit.reduced.copy()
        for j, overlap in enumerate(fit.overlap):
            monitor.check()
            others = overlap * (np.arange(len(overlap)) != j)
            values, vectors = np.linalg.eigh(fit.targets[j] - columns * others @ columns.T)
            if values[-1] > 0 and overlap[j] > 0:
                columns[:, j] = vectors[:, -1] * np.sqrt(values[-1] / overlap[j])
        fit = SliceFit(slices, upright(slices.lift(columns)))
        yield fit.mixing, fit.cost


def acdc_lu(slices: SliceSet, start: Array, monitor: Monitor) -> Steps:
    """A = B^2, and each step adds a multiple of one column of B to another; O(I P^2 (P + R)).

    The step is first tried on A itself, and kept if the column has one sign throughout. B is
    always the nonnegative root of A. For more mixtures than components, the paper's factor L
    has an entry for each further mixture: here one exact step along the gradient stands for
    them all, so that a sweep roots P^2 polynomials rather than I P.
    """
    fit = SliceFit(slices, upright(start))
    count, rank = start.shape
    while True:
        mixing = fit.mixing.copy()
        for j in range(rank):
            monitor.check()
            cost = ColumnCost.of(fit, mixing, j)
            for i in range(rank):
                if i != j:
                    mixing[:, j] = cost.lowest(mixing[:, j], mixing[:, i], np.sqrt(mixing[:, i]))
            if count > rank:
                mixing[:, j] = cost.lowest(mixing[:, j], *cost.downhill(mixing[:, j]))
        fit = SliceFit(slices, upright(mixing))
        yield fit.mixing, fit.cost


@dataclass(frozen=True, eq=False)
class ColumnCost:
    """The objective as one column a varies, up to a constant: `weight` |w|^4 - 2 w' M w.

    Here w is a weighed, and M = basis `target` basis' - `others` diag(`overlap`) `others`'.
    """

    slices: SliceSet
    weight: float
    target: Array
    others: Array
    overlap: Array

    @classmethod
    def of(cls, fit: SliceFit, mixing: Array, j: int) -> "ColumnCost":
        """For column j of `mixing`, with the diagonals of `fit`."""
        overlap = fit.overlap[j] * (np.arange(mixing.shape[1]) != j)
        others = fit.slices.weigh(mixing)
        return cls(fit.slices, fit.overlap[j, j], fit.targets[j], others, overlap[:, None])

    def along(self, path: Array) -> Array:
        """The polynomial in t for the column `path` (I, terms) @ (1, t, ...)."""
        weighed = self.slices.weigh(path)
        length = by_power(weighed.T @ weighed)
        cost = self.weight * np.convolve(length, length)
        cost[: len(length)] -= 2 * by_power(weighed.T @ self._pull(weighed))
        return cost

    def lowest(self, column: Array, step: Array, root_step: Array) -> Array:
        """The best column along `step` if it has one sign, else along `root_step` in B."""
        line = np.array([column, step]).T
        best = lowest_point(line, self.along(line))
        if best.min() < 0 < best.max():
            curve = square_path(column, root_step)
            best = lowest_point(curve, self.along(curve))
        return np.abs(best)

    def downhill(self, column: Array) -> tuple[Array, Array]:
        """Unit directions of steepest descent: for A in the weighed metric, and for B."""
        slices, weighed = self.slices, self.slices.weigh(column[:, None])
        slope = self._pull(weighed) - self.weight * np.vdot(weighed, weighed) * weighed
        unweighed = slope + slices.basis @ (slices.basis.T @ slope * (slices.scales[:, None] - 1))
        steps = upright(np.hstack([unweighed, np.sqrt(column)[:, None] * slices.weigh(slope)]))
        return steps[:, 0], steps[:, 1]

    def _pull(self, weighed: Array) -> Array:
        basis, others = self.slices.basis, self.others
        inside = basis @ (self.target @ (basis.T @ weighed))
        return inside - others @ (self.overlap * (others.T @ weighed))
