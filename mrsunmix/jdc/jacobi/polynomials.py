"""Costs along one elementary step. Coefficients run from the constant term upwards."""

import numpy as np
from numpy.polynomial.polynomial import polyroots

from mrsunmix.model.arrays import Array
from mrsunmix.numerics.polynomials import by_power, derivative, line_minima


def square_path(column: Array, root_step: Array) -> Array:
    """The three terms (I, 3) of (sqrt(`column`) + t `root_step`)^2."""
    return np.array([column, 2 * np.sqrt(column) * root_step, root_step**2]).T


def lowest_point(path: Array, cost: Array) -> Array:
    """The point of `path` (I, terms) at which the polynomial `cost` is lowest."""
    change = np.append(0.0, cost[1:])
    for step in line_minima(change)[:1]:
        powers = step ** np.arange(len(change))
        if change @ powers < 0:
            return path @ powers[: path.shape[1]]
    return path[:, 0]


def best_angle(quartics: Array, *, largest: bool = False) -> float:
    """The angle within 45 degrees at which the sum of squares of quartic forms is least.

    Each row f of `quartics` (K, 5) stands for the sum of f[n] cos^(4-n) sin^n. With t = tan,
    the sum of squares is Q(t) / (1 + t^2)^4, and it must repeat every quarter turn.
    """
    total = by_power(quartics.T @ quartics)
    powers = np.arange(len(total))
    slope = np.convolve(derivative(total), [1, 0, 1]) - 8 * np.append(0, total)
    slope[np.abs(slope) < 1e-15 * np.abs(total).max()] = 0
    tangents = np.append(0, polyroots(slope[:-1]).real.clip(-1, 1))
    values = tangents[:, None] ** powers @ total / (1 + tangents**2) ** 4
    return float(np.arctan(tangents[values.argmax() if largest else values.argmin()]))
