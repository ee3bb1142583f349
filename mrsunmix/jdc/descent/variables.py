"""The two changes of variable that keep A nonnegative, and the searches along them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from mrsunmix.jdc.objective import SliceFit
from mrsunmix.jdc.plane_search import Plane
from mrsunmix.jdc.slices import SliceSet
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.polynomials import line_minima

_EXPONENT_RANGE = (-60.0, 25.0)
_ROOTS_TRIED = 3
_HALVINGS = 12


@dataclass(frozen=True)
class Substitution:
    """A = `mixing`(V) entry by entry, with `free` its inverse and `slope` its derivative.

    `series`(V, G) are the coefficients of s, s^2, ... in `mixing`(V + s G).
    """

    mixing: Callable[[Array], Array]
    free: Callable[[Array], Array]
    slope: Callable[[Array], Array]
    series: Callable[[Array, Array], list[Array]]


def _exp(free: Array) -> Array:
    lowest, highest = _EXPONENT_RANGE
    return np.where(free > lowest, np.exp(np.minimum(free, highest)), 0.0)


def _log(mixing: Array) -> Array:
    return np.log(mixing, out=np.full(mixing.shape, _EXPONENT_RANGE[0]), where=mixing > 0)


def _cubic_series(free: Array, direction: Array) -> list[Array]:
    first = _exp(free) * direction
    second = first * direction / 2
    return [first, second, second * direction / 3]


SQUARE = Substitution(np.square, np.sqrt, lambda b: 2 * b, lambda b, g: [2 * b * g, g * g])
EXPONENTIAL = Substitution(_exp, _log, _exp, _cubic_series)


class Iterate(SliceFit):
    """A fit, with the `free` variable (B or E) that gives its mixing."""

    def __init__(
        self, slices: SliceSet, variable: Substitution, free: Array, diagonals: Array | None = None
    ) -> None:
        super().__init__(slices, variable.mixing(free), diagonals)
        self.variable = variable
        self.free = free

    @classmethod
    def first(
        cls, slices: SliceSet, variable: Substitution, start: Array, diagonals: Array | None
    ) -> "Iterate":
        """The start, scaled so that the cost curves about equally along V and along C.

        Scale is free in the model, but gradients and damping are not blind to it. A start that
        comes with its `diagonals` is taken as it is.
        """
        point = cls(slices, variable, variable.free(start), diagonals)
        if diagonals is not None:
            return point
        for _ in range(3):
            squares = np.diag(point.gram)
            strengths = np.diag(point.overlap) * squares**2
            strengths = np.maximum(strengths, 1e-6)
            along_free = 2 * np.mean(variable.slope(point.free) ** 2, axis=0) * strengths / squares
            scaled = point.mixing * (along_free / squares**2) ** 0.2
            point = cls(slices, variable, variable.free(scaled))
        return point

    @property
    def free_gradient(self) -> Array:
        return self.variable.slope(self.free) * self.mixing_gradient

    def moved(self, free_step: Array | float, diagonals_step: Array | float) -> "Iterate":
        free, diagonals = self.free + free_step, self.diagonals + diagonals_step
        return Iterate(self.slices, self.variable, free, diagonals)


def plane_search(
    point: Iterate, free_direction: Array, diagonals_direction: Array
) -> Iterate | None:
    """The best point with a step size for each direction; None if none is lower."""
    free_direction = _resized(free_direction, np.abs(free_direction).max())
    diagonals_direction = _resized(diagonals_direction, np.abs(diagonals_direction).max())
    terms = point.variable.series(point.free, free_direction)
    plane = Plane.through(point, terms, diagonals_direction)
    trials = (
        point.moved(step * free_direction, plane.best_second_step(step) * diagonals_direction)
        for step in _candidates(plane.minima())
    )
    return next((trial for trial in trials if trial.cost < point.cost), None)


def line_search(
    point: Iterate, free_direction: Array, diagonals_direction: Array
) -> Iterate | None:
    """The best point with one step size for both directions; None if none is lower."""
    size = max(np.abs(free_direction).max(), np.abs(diagonals_direction).max())
    free_direction = _resized(free_direction, size)
    diagonals_direction = _resized(diagonals_direction, size)
    terms = point.variable.series(point.free, free_direction)
    steps = line_minima(Plane.through(point, terms, diagonals_direction).diagonal())
    trials = (
        point.moved(step * free_direction, step * diagonals_direction)
        for step in _candidates(steps)
    )
    return next((trial for trial in trials if trial.cost < point.cost), None)


def _resized(direction: Array, size: float) -> Array:
    return direction / size if size > 0 else direction


def _candidates(minima: Array) -> Iterator[float]:
    """The best roots, then shorter steps: the series for exp is true only near zero."""
    yield from minima[:_ROOTS_TRIED]
    if minima.size:
        nearest = minima[np.abs(minima).argmin()]
        yield from nearest / 2.0 ** np.arange(_HALVINGS)
