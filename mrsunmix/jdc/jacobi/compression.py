"""Nonnegative matrices W (P, I) that make the mixing square: W A is then nonnegative too."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize_scalar

from mrsunmix.jdc.descent import levenberg
from mrsunmix.jdc.descent.solvers import descent_steps
from mrsunmix.jdc.jacobi.congruence import givens, pairs
from mrsunmix.jdc.slices import SliceSet, leading_directions, unit_norm
from mrsunmix.jdc.solver import Descent
from mrsunmix.jdc.starts import upright
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.projections import successive_projections

_ANGLES = np.linspace(-np.pi, np.pi, 37)
_MOST_SWEEPS = 20
_SETTLED = 1e-2
_FAINT = 0.1


@dataclass(frozen=True, eq=False)
class Compression:
    """`matrix` is W. `directions` (R, P) are the signal's, in the coordinates of the slices."""

    slices: SliceSet
    directions: Array
    matrix: Array

    @classmethod
    def of(cls, slices: SliceSet, rank: int, kind: str, monitor: Monitor) -> "Compression":
        """`kind` is "purest" or "nn-comp", which leaves a square mixing as it is."""
        directions = leading_directions(slices.core, rank)
        if kind == "purest":
            return cls(slices, directions, purest_rows(slices.basis @ directions))
        if len(slices.basis) == rank:
            return cls(slices, directions, np.eye(rank))
        whitening = slices.basis if slices.spreads is None else slices.basis / slices.spreads
        return cls(slices, directions, nn_comp(whitening @ directions, monitor))

    @cached_property
    def within(self) -> Array:
        """W on the signal's directions, (P, P)."""
        return self.matrix @ self.slices.lift(self.directions)

    def compressed_slices(self) -> Array:
        return self.slices.transformed(self.within @ self.directions.T)

    def compressed_set(self) -> SliceSet:
        """The same, with the misfit still measured in whitened coordinates if it was before."""
        if not self.slices.is_whitened:
            return SliceSet.dense(self.compressed_slices()).condensed(len(self.matrix))
        basis, scales, turn = np.linalg.svd(self.within)
        frame = self.directions @ turn.T
        return SliceSet(unit_norm(frame.T @ self.slices.core @ frame), basis, scales / scales[-1])

    def expanded(self, square: Array) -> Array:
        """The mixing (I, P) that W compresses to `square`, clipped at zero."""
        reduced = self.directions @ np.linalg.solve(self.within, square)
        return np.maximum(self.slices.lift(reduced), 0)


def compressed_fit(slices: SliceSet, start: Array, monitor: Monitor) -> Descent:
    """The least-squares fit of the slices of the P mixtures that NN-COMP leaves; O(K P^5).

    Only W A is held nonnegative, which asks less than A >= 0 does. Departure: the solver is
    `lm-sym`, since sweeps such as ACDC+LU's crawl on the nearly parallel columns of W A.
    """
    compression = Compression.of(slices, start.shape[1], "nn-comp", monitor)
    square = compression.compressed_set()
    steps = descent_steps(levenberg.joint, square, compression.matrix @ start, monitor)
    while True:
        try:
            mixing, cost = next(steps)
        except StopIteration as end:
            return end.value
        yield compression.expanded(mixing), cost


def purest_rows(span: Array) -> Array:
    """Picks the P most different mixtures, given an orthonormal basis (I, P) of their signal."""
    count, rank = span.shape
    picks = np.zeros((rank, count))
    picks[np.arange(rank), successive_projections(span.T, rank)] = 1
    return picks


def nn_comp(whitening: Array, monitor: Monitor) -> Array:
    """NN-COMP: the columns of `whitening` (I, P), rotated and then sheared until none is negative.

    Wang, Kachenoura, Albera, Karfoul, Shu and Senhadji (2014) is followed in outline. Here each
    rotation lowers the sum of the squared negative entries, at O(I P^2) a sweep. The shears then
    add to each column the least multiple of one positive combination of them all: shearing pair
    by pair makes the columns alike.
    """
    columns = upright(whitening) * np.linalg.norm(whitening, axis=0)
    for _ in range(_MOST_SWEEPS):
        before = _negativity(columns)
        for pair in pairs(columns.shape[1], monitor):
            columns[:, pair] = _least_negative_rotation(columns[:, pair])
        if _negativity(columns) >= (1 - _SETTLED) * before:
            break
    level = columns @ np.linalg.lstsq(columns, np.ones(len(columns)))[0]
    # A mixture with next to no signal could not be lifted by any multiple, and is clipped.
    clear = level > _FAINT * level.max()
    amounts = np.max(-columns[clear] / level[clear, None], axis=0, initial=0)
    return np.maximum(columns + np.outer(level, amounts), 0).T


def _negativity(columns: Array) -> float:
    return float(np.sum(np.minimum(columns, 0) ** 2))


def _least_negative_rotation(pair: Array) -> Array:
    def cost(angle: float) -> float:
        return _negativity(pair @ givens(angle))

    rough, step = min(_ANGLES, key=cost), _ANGLES[1] - _ANGLES[0]
    fine = minimize_scalar(cost, bounds=(rough - step, rough + step), method="bounded").x
    return pair @ givens(min((0.0, fine), key=cost))
