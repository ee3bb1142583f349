"""The working state of a Jacobi-like method, and its elementary steps."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor


class Congruence:
    """Keeps `current`[k] = V' `matrices`[k] V (K, P, P) while the `columns` V (P, P) change."""

    def __init__(self, matrices: Array, columns: Array) -> None:
        self.matrices = matrices
        self.reset(columns)

    def reset(self, columns: Array) -> None:
        self.columns = np.array(columns, dtype=float)
        self.current = columns.T @ self.matrices @ columns

    def combine(self, i: int, j: int, step: Array) -> None:
        """Multiply columns i and j on the right by `step` (2, 2), at O(K P)."""
        pair = [i, j]
        self.columns[:, pair] = self.columns[:, pair] @ step
        self.current[:, :, pair] = self.current[:, :, pair] @ step
        self.current[:, pair] = step.T @ self.current[:, pair]

    def replace(self, j: int, column: Array) -> None:
        """Give column j any new value, at O(K P^2)."""
        self.columns[:, j] = column
        self.current[:, j] = self.current[:, :, j] = self.matrices @ column @ self.columns

    def balance(self) -> None:
        """Afsari's row balancing: rescale so that no row of `current` outweighs the others."""
        weights = np.sum(self.current**2, axis=(0, 2)) ** 0.25
        self.reset(self.columns / np.where(weights > 0, weights, 1))

    def shear(self, i: int, j: int) -> Array:
        """The best step that adds a multiple of column i to column j (Afsari 2006)."""
        source = self.current[:, i].copy()
        source[:, j] = 0
        weight = np.vdot(source, source)
        amount = -np.vdot(source, self.current[:, j]) / weight if weight > 0 else 0.0
        return np.array([[1.0, amount], [0.0, 1.0]])

    def rotation(self, i: int, j: int) -> Array:
        """The best rotation of columns i and j (Cardoso and Souloumiac 1996)."""
        gap, off = self.current[:, i, i] - self.current[:, j, j], 2 * self.current[:, i, j]
        return givens(np.arctan2(2 * gap @ off, gap @ gap - off @ off) / 4)

    def off_diagonal(self) -> Array:
        """The sum over k of the squared entries, (P, P), with the diagonal left out."""
        squares = np.sum(self.current**2, axis=0)
        np.fill_diagonal(squares, 0)
        return squares

    def scale_free_cost(self) -> float:
        """The squared off-diagonal entries, with each column scaled to a unit diagonal.

        The plain sum falls when columns shrink, so it cannot compare sweeps or starts.
        """
        sizes = np.linalg.norm(self.current.diagonal(axis1=1, axis2=2), axis=0)
        sizes = np.maximum(sizes, 1e-100)
        return float(np.sum(self.off_diagonal() / np.outer(sizes, sizes)))


def givens(angle: float) -> Array:
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.array([[cosine, -sine], [sine, cosine]])


def pairs(size: int, monitor: Monitor) -> Iterator[tuple[int, int]]:
    """Every i < j, checking for cancellation between them."""
    for pair in combinations(range(size), 2):
        monitor.check()
        yield pair
