"""The signal subspace: the only place where a method needs to read the whole matrix."""

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial, reduce

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.numerics.blocks import BLOCK_VALUES, CACHED_VALUES, fill_spans, map_spans, spans
from mrsunmix.numerics.threads import across

_EXACT_UP_TO = 640  # up to here the Gram matrix costs less than the iteration's passes
_FEWEST_ROWS = 8
_OVERSAMPLING = 6
_POWER_STEPS = 6


@dataclass(frozen=True, eq=False)
class Subspace:
    """matrix ~ `left` (I, K) @ diag(`values`) @ `right` (K, N); `energy` is |matrix|^2.

    `further_values` are the singular values after the first K, where they came at no cost.
    """

    left: Array
    values: Array
    right: Array
    energy: float
    further_values: Array = field(default_factory=lambda: np.empty(0))

    @property
    def known_values(self) -> Array:
        return np.concatenate([self.values, self.further_values])

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.left), self.right.shape[1]

    def leading(self, rank: int) -> "Subspace":
        further = self.known_values[rank:]
        return Subspace(
            self.left[:, :rank], self.values[:rank], self.right[:rank], self.energy, further
        )

    def transposed(self) -> "Subspace":
        return replace(self, left=self.right.T, right=self.left.T)

    def concentrations_for(self, spectra: Array) -> Array:
        """The least-squares (I, P) for `spectra` (P, N), of any sign."""
        return self.left * self.values @ (self.right @ np.linalg.pinv(spectra))

    def residual_energy(self, rank: int) -> float:
        return max(self.energy - float(np.sum(self.known_values[:rank] ** 2)), 0.0)

    def noise(self, rank: int) -> float:
        """Standard deviation of what `rank` components leave; 0 if they leave no freedom."""
        rows, columns = self.shape
        freedom = max(rows - rank, 0) * max(columns - rank, 0)
        return float(np.sqrt(self.residual_energy(rank) / freedom)) if freedom else 0.0


def row_slices(matrix: Array, monitor: Monitor, values: int = BLOCK_VALUES) -> Iterator[slice]:
    """Runs of rows that hold about this many `values`, checking for cancellation between them."""
    return spans(len(matrix), matrix.shape[1], monitor, values)


def row_blocks(matrix: Array, monitor: Monitor = UNWATCHED) -> Iterator[tuple[slice, Array]]:
    """Rows in float64, a few megabytes at a time."""
    for rows in row_slices(matrix, monitor, BLOCK_VALUES):
        yield rows, np.asarray(matrix[rows], dtype=float)


def summed_blocks(matrix: Array, work: Callable[[slice, Array], Array], monitor: Monitor) -> Array:
    """The sum of `work` on each of the `row_blocks`, done across the cores and added in order."""

    def on_block(rows: slice) -> Array:
        return work(rows, np.asarray(matrix[rows], dtype=float))

    parts = map_spans(on_block, len(matrix), matrix.shape[1], monitor.quiet(), BLOCK_VALUES)
    return reduce(operator.iadd, parts)


def row_products(matrix: Array, spectra: Array, monitor: Monitor = UNWATCHED) -> Array:
    """`matrix` (I, N) times the transpose of `spectra` (P, N), in float64 and without a copy."""
    if matrix.shape[1] > BLOCK_VALUES // _FEWEST_ROWS:  # or each row would read all the spectra
        return summed_blocks(matrix.T, lambda at, block: block.T @ spectra[:, at].T, monitor)

    def product(rows: slice) -> Array:
        return np.asarray(matrix[rows], dtype=float) @ spectra.T

    products = np.empty((len(matrix), len(spectra)), np.result_type(spectra, float))
    return fill_spans(products, product, matrix.shape[1], monitor.quiet(), BLOCK_VALUES)


def signal_subspace(matrix: Array, count: int, monitor: Monitor = UNWATCHED) -> Subspace:
    """The `count` leading singular triplets (fewer if the matrix is smaller), not centred.

    Exact, through the Gram matrix, when one side is short. Otherwise by subspace iteration
    from a fixed start (Halko, Martinsson and Tropp 2011), at O(I N count): values well above
    the noise are accurate, and those inside it come out a few per cent low.
    """
    if len(matrix) < matrix.shape[1]:
        return signal_subspace(matrix.T, count, monitor).transposed()
    columns = matrix.shape[1]
    count = min(count, columns)
    if columns <= max(_EXACT_UP_TO, 4 * count):
        basis, energy, further = _exact_basis(matrix, count, monitor)
    else:
        basis, energy = _iterated_basis(matrix, count, monitor)
        further = np.empty(0)
    left, values, rotation = _tall_svd(row_products(matrix, basis.T, monitor), monitor)
    right = rotation @ basis.T
    signs = np.where(right.sum(axis=1) < 0, -1.0, 1.0)
    left *= signs
    return Subspace(left, values, right * signs[:, None], energy, np.minimum(further, values[-1]))


def _tall_svd(scores: Array, monitor: Monitor) -> tuple[Array, Array, Array]:
    """The thin SVD. A large matrix is overwritten by its left vectors, a block at a time.

    Each block is factored by QR, and the stack of their triangles by SVD, which is as exact
    (Demmel, Grigori, Hoemmen and Langou, SIAM J. Sci. Comput. 34, 2012).
    """
    count, size = scores.shape
    if scores.size <= BLOCK_VALUES:
        return np.linalg.svd(scores, full_matrices=False)
    parts = np.array_split(scores, min(-(-scores.size // CACHED_VALUES), max(1, count // size)))

    def factor(part: Array) -> Array:
        part[:], triangle = np.linalg.qr(part)
        return triangle

    def turn(number: int) -> None:
        parts[number][:] = parts[number] @ small[number * size : (number + 1) * size]

    stack = np.vstack(list(across(factor, parts, monitor.quiet())))
    small, values, rotation = np.linalg.svd(stack, full_matrices=False)
    list(across(turn, range(len(parts)), monitor.quiet()))
    return scores, values, rotation


def _exact_basis(matrix: Array, count: int, monitor: Monitor) -> tuple[Array, float, Array]:
    gram = summed_blocks(matrix, lambda _, block: block.T @ block, monitor)
    squares, vectors = np.linalg.eigh(gram)
    basis = np.ascontiguousarray(vectors[:, ::-1][:, :count])
    return basis, float(np.trace(gram)), np.sqrt(np.maximum(squares[::-1][count:], 0))


def _iterated_basis(matrix: Array, count: int, monitor: Monitor) -> tuple[Array, float]:
    start = np.random.default_rng(0).standard_normal((matrix.shape[1], count + _OVERSAMPLING))
    basis = np.linalg.qr(start)[0]
    energy = float(summed_blocks(matrix, _energy, monitor))
    for step in range(_POWER_STEPS):
        product = summed_blocks(matrix, partial(_through_gram, basis), monitor)
        squares, vectors = np.linalg.eigh(product @ basis)
        misfit = np.linalg.norm(
            vectors.T @ product - squares[:, None] * (basis @ vectors).T, axis=1
        )
        basis = np.linalg.qr(product.T @ vectors[:, ::-1])[0]
        # Directions inside the noise never settle, and need not.
        distinct = squares > max(2 * squares[0], 1e-14 * squares[-1])
        if step and np.all(misfit[distinct] <= 0.02 * squares[distinct]):
            break
    return basis[:, :count], energy


def _energy(_: slice, block: Array) -> Array:
    flat = block.ravel(order="K")
    return flat @ flat


def _through_gram(basis: Array, _: slice, block: Array) -> Array:
    return (block @ basis).T @ block
