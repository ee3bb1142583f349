"""Symmetric slices, held in a subspace so that many mixtures never mean an I x I matrix."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mrsunmix.model.arrays import Array

NEGLIGIBLE = 1e-7  # a singular value below this share of the largest is lost in a Gram matrix
_SMALL_CORE = 2**13
_SMALL_SIDE = 128


@dataclass(frozen=True, eq=False)
class SliceSet:
    """Slice k is L @ `core`[k] @ L', where L = `basis` (I, R) * `scales` (R,).

    `core` (K, R, R) is symmetric with unit norm overall, and `basis` is orthonormal. `scales`
    are all 1 unless the set is whitened. Misfit is measured in the coordinates of `core`; a
    direction outside `basis` counts as much as the weakest one inside it, whose scale is 1.

    Where `core` is made of combinations of cumulant slices, `cumulants` are the whole arrays in
    its coordinates, and `spreads` (R,) the signal's standard deviations along `basis`.
    """

    core: Array
    basis: Array
    scales: Array
    cumulants: tuple[Array, ...] = ()
    spreads: Array | None = None

    @classmethod
    def dense(cls, slices: Array) -> "SliceSet":
        """Symmetric (K, I, I) slices as they are, but for their overall size."""
        size = slices.shape[1]
        return cls(unit_norm(slices), np.eye(size), np.ones(size))

    @cached_property
    def is_whitened(self) -> bool:
        return bool(np.any(self.scales != 1))

    def reduce(self, mixing: Array) -> Array:
        """Columns (I, P) in the coordinates of `core`, (R, P)."""
        return self.basis.T @ mixing / self.scales[:, None]

    def lift(self, reduced: Array) -> Array:
        """Columns in the coordinates of `core`, back among the mixtures."""
        return self.basis @ (reduced * self.scales[:, None])

    def weigh(self, columns: Array) -> Array:
        """W @ columns, for the symmetric (I, I) matrix W that makes the misfit Euclidean."""
        if not self.is_whitened:
            return columns
        return columns + self.basis @ ((self.basis.T @ columns) * (1 / self.scales - 1)[:, None])

    def transformed(self, matrix: Array) -> Array:
        """The slices, uncombined, of the signals `matrix` (P, R) @ those of `core`."""
        if not self.cumulants:
            return matrix @ self.core @ matrix.T
        blocks = []
        for array in self.cumulants:
            for _ in range(array.ndim):
                array = np.tensordot(array, matrix, (0, 1))
            blocks.append(array.reshape(-1, len(matrix), len(matrix)))
        return np.concatenate(blocks)

    def condensed(self, rank: int) -> "SliceSet":
        """A small set unchanged; a large one cut to well more than `rank` components can span."""
        core, basis, scales = self.core, self.basis, self.scales
        if core.size > _SMALL_CORE and len(core) > 2 * rank:
            core = principal_slices(core, 2 * rank)
        if len(scales) > _SMALL_SIDE and not self.is_whitened:
            kept = leading_directions(core, max(32, 4 * rank))
            core, basis, scales = kept.T @ core @ kept, basis @ kept, scales[: kept.shape[1]]
        return replace(self, core=unit_norm(core), basis=basis, scales=scales)


def unit_norm(array: Array) -> Array:
    """`array` over its Frobenius norm, whatever its units; zeros stay zeros."""
    largest = np.abs(array).max()
    if largest == 0:
        return array
    scaled = array / largest
    return scaled / np.linalg.norm(scaled)


def principal_slices(slices: Array, count: int | None = None) -> Array:
    """Orthogonal combinations of the slices, strongest first, with negligible ones dropped.

    With no `count`, every least-squares misfit is the same as on the slices given.
    """
    flat = slices.reshape(len(slices), -1)
    if len(flat) <= flat.shape[1]:
        combined = np.linalg.eigh(flat @ flat.T)[1].T[::-1][:count] @ flat
    else:
        _, values, right = np.linalg.svd(flat, full_matrices=False)
        combined = (values[:, None] * right)[:count]
    norms = np.linalg.norm(combined, axis=1)
    return combined[norms >= 1e-13 * norms[0]].reshape(-1, *slices.shape[1:])


def leading_directions(slices: Array, count: int) -> Array:
    """The orthonormal (R, count) that holds most of the columns of all the slices."""
    columns = slices.reshape(-1, slices.shape[2])
    return np.linalg.eigh(columns.T @ columns)[1][:, ::-1][:, :count]
