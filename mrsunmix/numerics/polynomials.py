"""Polynomials, as baselines and as costs along a line. Coefficients run from the constant up."""

from functools import cache

import numpy as np

from mrsunmix.model.arrays import Array


def polynomials(axis: Array, degree: int) -> Array:
    """Orthonormal rows that span the polynomials on this axis."""
    position = 2 * (axis - axis.min()) / (np.ptp(axis) or 1.0) - 1
    return np.linalg.qr(np.polynomial.legendre.legvander(position, degree))[0].T


def derivative(polynomial: Array) -> Array:
    return polynomial[1:] * np.arange(1, len(polynomial))


def values_at(places: Array, polynomial: Array) -> Array:
    """`polynomial` may hold several, one a column."""
    return np.vander(places, len(polynomial), increasing=True) @ polynomial


def line_minima(polynomial: Array) -> Array:
    """The stationary points of a polynomial, lowest first."""
    steps = real_roots(derivative(polynomial))
    return steps[np.argsort(values_at(steps, polynomial))]


def real_roots(polynomial: Array) -> Array:
    significant = np.flatnonzero(np.abs(polynomial) > 1e-60 * np.abs(polynomial).max())
    if not significant.size or not (degree := significant[-1]):
        return np.empty(0)
    companion = np.eye(degree, k=-1)
    companion[0] = -polynomial[degree - 1 :: -1] / polynomial[degree]
    roots = np.linalg.eigvals(companion)
    # Rounding splits close real roots into complex pairs; huge roots are rounding alone.
    real = (np.abs(roots.imag) <= 0.01 * np.abs(roots.real)) & (np.abs(roots) < 1e6)
    return roots.real[real]


@cache
def power_sums(count: int) -> Array:
    """The matrix that sums the products of two polynomials' `count` coefficients by power."""
    powers = np.add.outer(np.arange(count), np.arange(count)).ravel()
    return (np.arange(2 * count - 1)[:, None] == powers).astype(float)


def by_power(products: Array) -> Array:
    """The polynomial whose coefficient of t^(m + n) gathers every `products`[m, n]."""
    return power_sums(len(products)) @ products.ravel()
