"""Comparing two sets of components whose order and scale are arbitrary. Components are rows."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from mrsunmix.model.arrays import Array


def unit_rows(rows: Array) -> Array:
    """Each row at unit length; zero rows stay zero."""
    norms = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(norms > 0, norms, 1.0)


def centred_rows(rows: Array) -> Array:
    return np.asarray(rows - rows.mean(axis=1, keepdims=True))


def cosines(first: Array, second: Array) -> Array:
    products = unit_rows(np.asarray(first, float)) @ unit_rows(np.asarray(second, float)).T
    return np.clip(products, -1, 1)


def pair_rows(first: Array, second: Array) -> tuple[Array, Array, Array]:
    """The pairing with the least total 1 - cos^2: rows of `first`, of `second`, and cosines."""
    cosine = cosines(first, second)
    rows, partners = linear_sum_assignment(-(cosine**2))
    return rows, partners, cosine[rows, partners]


def mean_distance(truth: Array, estimate: Array) -> float:
    """Mean 1 - cos^2 over the best pairing; twice the papers' gamma."""
    return float(np.mean(1 - pair_rows(truth, estimate)[2] ** 2))
