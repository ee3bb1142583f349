"""Least squares for one factor of the model, under that factor's constraints."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.nnls import nnls

_CLOSURE_WEIGHT = 1e6
_CLOSURE_TOLERANCE = 1e-12
_ADMM_STEPS = 6
_ADMM_WEIGHT = 0.3
_SETTLING_STEPS = 5000


class ProfileConstraint(ABC):
    """A constraint that ties the rows of a factor together, such as one maximum or a rate law."""

    @abstractmethod
    def project(self, profiles: Array, fixed: Array) -> Array:
        """The nearest profiles (M, P) that obey it and keep the `fixed` values (NaN if free)."""

    @property
    def unimodal_spans(self) -> tuple[Array, ...]:
        """The runs of rows in which it leaves one maximum, which narrows the feasible bands."""
        return ()


@dataclass(frozen=True, eq=False)
class Factor:
    """The constraints on a matrix (M, P) whose columns are the components' profiles.

    `fixed` (M, P) is NaN where a value is free. With `closure` each row sums to 1. These are
    linear, and are met exactly in each row. `shapes` bear on whole columns.
    """

    fixed: Array
    nonnegative: bool
    closure: bool = False
    shapes: tuple[ProfileConstraint, ...] = ()
    unimodal_spans: tuple[Array, ...] = ()  # those of the shapes

    def shaped_by(self, shape: ProfileConstraint) -> "Factor":
        spans = (*self.unimodal_spans, *shape.unimodal_spans)
        return replace(self, shapes=(*self.shapes, shape), unimodal_spans=spans)

    def rowwise(self) -> "Factor":
        """Only the constraints that bear on one row at a time."""
        return Factor(self.fixed, self.nonnegative, self.closure)

    def solve(self, gram: Array, cross: Array, monitor: Monitor) -> Array:
        """Minimise the sum of x' gram x / 2 - b' x over the rows x, with b the rows of `cross`.

        Exact without `shapes`. With them, a few steps of ADMM share the work between the rows'
        and the columns' constraints, and closure is approximate until `settled`.
        """
        solution = self._solve_rows(gram, cross, monitor)
        if not self.shapes:
            return solution
        weights = _ADMM_WEIGHT * np.diag(gram)
        shaped = self._shape_columns(solution)
        dual = solution - shaped
        for _ in range(_ADMM_STEPS):
            pulled = cross + (shaped - dual) * weights
            solution = self._solve_rows(gram + np.diag(weights), pulled, monitor)
            shaped = self._shape_columns(solution + dual)
            dual += solution - shaped
        return shaped

    def settled(self, solution: Array, monitor: Monitor) -> Array:
        """A solution nearby that meets closure and the shapes together, to rounding error."""
        if not (self.closure and self.shapes):
            return solution
        free = np.isnan(self.fixed)
        shares = free / np.maximum(free.sum(axis=1, keepdims=True), 1)
        previous, momentum = solution, 0
        for _ in range(_SETTLING_STEPS):
            monitor.check()
            shortfall = 1 - solution.sum(axis=1, keepdims=True)
            if np.abs(shortfall).max() <= _CLOSURE_TOLERANCE:
                return solution
            # Alternating projections, with Nesterov's momentum restarted when it overshoots.
            step = solution - previous
            momentum = momentum + 1 if np.sum(step * shares * shortfall) > 0 else 0
            ahead = solution + momentum / (momentum + 3) * step
            closed = ahead + shares * (1 - ahead.sum(axis=1, keepdims=True))
            previous, solution = solution, self._shape_columns(closed)
        raise UnmixError(
            "No concentrations were found that sum to 1, have the shape asked for and take the "
            "values that were fixed. Switch one of these constraints off."
        )

    @cached_property
    def _groups(self) -> list[tuple[Array, Array]]:
        """Rows that have the same components free, with those components."""
        free = np.isnan(self.fixed)
        codes = free @ (1 << np.arange(free.shape[1], dtype=np.uint64))
        members = (np.flatnonzero(codes == code) for code in np.unique(codes[codes > 0]))
        return [(rows, np.flatnonzero(free[rows[0]])) for rows in members]

    def _solve_rows(self, gram: Array, cross: Array, monitor: Monitor) -> Array:
        solution = np.nan_to_num(self.fixed)
        for rows, free in self._groups:
            known = solution[rows]
            system = gram[np.ix_(free, free)]
            wanted = cross[rows][:, free] - known @ gram[:, free]
            if self.closure:
                totals = np.maximum(1 - known.sum(axis=1, keepdims=True), 0)
                values = self._solve_closed(system, wanted, totals, monitor)
            else:
                values = self._solve_open(system, wanted, monitor)
            solution[np.ix_(rows, free)] = values
        return solution

    def _solve_open(self, gram: Array, cross: Array, monitor: Monitor) -> Array:
        if self.nonnegative:
            return nnls(gram, cross, monitor)
        norms = np.sqrt(np.diag(gram))
        scale = np.divide(1.0, norms, out=np.zeros(len(norms)), where=norms > 0)
        unit = np.outer(scale, scale)
        return cross @ (np.linalg.pinv(gram * unit, rcond=1e-13, hermitian=True) * unit)

    def _solve_closed(self, gram: Array, cross: Array, totals: Array, monitor: Monitor) -> Array:
        """The sum is held by a heavy penalty, and what little that leaves is then removed."""
        weight = _CLOSURE_WEIGHT * (np.diag(gram).max() or 1.0)
        values = self._solve_open(gram + weight, cross + weight * totals, monitor)
        sizes = np.abs(values) + np.finfo(float).tiny
        shares = sizes / sizes.sum(axis=1, keepdims=True)
        values = values + shares * (totals - values.sum(axis=1, keepdims=True))
        return np.maximum(values, 0) if self.nonnegative else values

    def _shape_columns(self, matrix: Array) -> Array:
        shaped = matrix
        for shape in self.shapes:
            shaped = shape.project(shaped, self.fixed)
        if self.nonnegative:
            shaped = np.where(np.isnan(self.fixed), np.maximum(shaped, 0), shaped)
        return shaped
