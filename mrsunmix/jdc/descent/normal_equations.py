"""Damped Newton and Gauss-Newton steps in (B, C), at a cost linear in the number of mixtures.

With A = B^2, half the Hessian has three parts. Within B it is a P x P block for each mixture,
plus a term that acts only through Q'dA, where Q (I, m) spans A and the slices' basis. Within
C it is (A'A)^2 for each slice. Between them it again acts through Q'dA. Eliminating C and
applying Woodbury's identity leaves I small systems and one of size m P, with m <= R + P.
"""

import numpy as np

from mrsunmix.jdc.descent.variables import Iterate
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

_WORKING_COPIES = 6


class NormalEquations:
    """Half the Hessian at `point` if `exact`, or else J'J, its Gauss-Newton part.

    Unless `joint`, C is held fixed.
    """

    def __init__(self, point: Iterate, monitor: Monitor, *, exact: bool, joint: bool) -> None:
        self.point, self.monitor, self.exact = point, monitor, exact
        slices, rank = point.slices, len(point.gram)
        needs_basis = exact or slices.is_whitened
        spanned = np.hstack([slices.basis, point.weighed]) if needs_basis else point.weighed
        self.span = np.linalg.qr(spanned)[0]
        size = self.span.shape[1] * rank
        shape = (size + len(slices.core) * rank + len(spanned), size)
        check_size(shape, f"A Newton step at rank {rank}", 8 * _WORKING_COPIES)
        self.slope = 2 * point.free
        self.shared = 2 * point.gram * point.overlap
        # The curvature of B^2 itself. Gauss-Newton keeps it where it is positive: without it
        # an entry that is heading for zero has none, and its damping holds back all the rest.
        self.bend = point.mixing_gradient if exact else np.maximum(point.mixing_gradient, 0)
        self.coupling, self.cross = self._low_rank_parts(joint)

    @property
    def largest_diagonal(self) -> float:
        """The scale against which damping is large or small."""
        return float((self.slope**2 * np.diag(self.shared)).max() + self.point.gram.max() ** 2)

    def frobenius_norm(self) -> float:
        """Of the whole matrix, from its parts."""
        span, slope, rank = self.span, self.slope, len(self.shared)
        size = span.shape[1]
        slopes = slope[:, :, None] * slope[:, None, :]
        blocks = slopes * self.shared + self.bend[:, :, None] * np.eye(rank)
        pairs = (span[:, :, None] * span[:, None, :]).reshape(len(span), -1).T
        reach = (pairs @ slope**2).T.reshape(rank, size, size)
        seen = (pairs @ (slopes * blocks).reshape(len(span), -1)).reshape(size, size, rank, rank)

        def reached(rows: Array) -> Array:
            stacked = rows.reshape(-1, size, rank).transpose(2, 0, 1) @ reach
            return stacked.transpose(1, 2, 0).reshape(rows.shape)

        within = reached(self.coupling)
        total = np.vdot(blocks, blocks) + np.vdot(within, within.T)
        total += 2 * np.vdot(seen.transpose(0, 2, 1, 3), self.coupling)
        if self.cross is not None:
            total += 2 * np.vdot(reached(self.cross), self.cross)
            total += len(self.cross) * np.sum(self.point.gram**4)
        return float(np.sqrt(abs(total)))

    def step(self, damping: float) -> tuple[Array, Array]:
        """The steps in B and in C. Raises LinAlgError if the damped Hessian is not positive."""
        point, rank = self.point, len(self.shared)
        downhill, diagonals_step = -point.free_gradient / 2, np.zeros_like(point.diagonals)
        if self.cross is None:
            return self._solve(downhill, self.coupling, damping), diagonals_step
        inverse = np.linalg.inv(point.gram**2 + damping * np.eye(rank))
        cross = self.cross.reshape(-1, len(self.coupling))
        response = (inverse @ self.cross).reshape(cross.shape)
        alone = -point.diagonals_gradient @ inverse / 2
        downhill -= self._expand(alone.ravel() @ cross)
        coupling = self.coupling - self._product(cross.T, response)
        free_step = self._solve(downhill, coupling, damping)
        return free_step, alone - (response @ self._contract(free_step)).reshape(alone.shape)

    def _low_rank_parts(self, joint: bool) -> tuple[Array, Array | None]:
        """(mP, mP) within B and (K, P, mP) between C and B, both acting on Q'dA."""
        point, span, slices = self.point, self.span, self.point.slices
        size, rank = span.shape[1], len(point.gram)
        weight = span.T @ slices.weigh(span)
        columns = weight @ (span.T @ point.weighed)
        coupling = 2 * np.einsum("pq,rq,sp->rpsq", point.overlap, columns, columns)
        coupling += np.einsum("rs,pq->rpsq", weight @ weight - np.eye(size), self.shared)
        cross = None
        if joint:
            cross = 2 * np.einsum("kp,pq,sq->kqsp", point.diagonals, point.gram, columns)
        if self.exact:
            own, basis = np.arange(rank), weight @ (span.T @ slices.basis)
            model = (columns * point.overlap[:, None, :]) @ columns.T
            coupling[:, own, :, own] -= 2 * (basis @ point.targets @ basis.T - model)
            if cross is not None:
                fitted = (columns * point.diagonals[:, None, :]) @ point.gram
                residual = basis @ (slices.core @ point.reduced) - fitted
                cross[:, own, :, own] -= 2 * residual.transpose(2, 0, 1)
        flat = size * rank
        return coupling.reshape(flat, flat), None if cross is None else cross.reshape(
            -1, rank, flat
        )

    def _solve(self, right: Array, coupling: Array, damping: float) -> Array:
        # The mixture index comes last, so that each operation runs along it.
        slope, span = np.ascontiguousarray(self.slope.T), np.ascontiguousarray(self.span.T)
        (size, count), rank = span.shape, len(slope)
        slopes = slope[:, None] * slope
        inverses = slopes * self.shared[:, :, None]
        inverses.reshape(-1, count)[:: rank + 1] += self.bend.T + damping
        self._invert_in_place(inverses)
        slopes *= inverses
        reach = np.empty((size, rank, size, rank))
        for row, column in enumerate(span):
            self.monitor.check()
            part = ((span[row:] * column) @ slopes.reshape(-1, count).T).reshape(-1, rank, rank)
            reach[row:, :, row], reach[row, :, row:] = part, part.transpose(1, 0, 2)
        uncoupled = np.einsum("pqi,iq->ip", inverses, right)
        shared = self._solve_small(
            reach.reshape(coupling.shape), coupling, self._contract(uncoupled)
        )
        return uncoupled - np.einsum("pqi,iq->ip", inverses, self._expand(shared))

    def _invert_in_place(self, blocks: Array) -> None:
        """Gauss-Jordan on (P, P, I): several times quicker than I calls of LAPACK."""
        for pivot in range(len(blocks)):
            self.monitor.check()
            column = blocks[:, pivot].copy()
            if not column[pivot].min() > 0:
                raise np.linalg.LinAlgError("not positive definite")
            blocks[:, pivot], blocks[pivot, pivot] = 0, 1
            row = blocks[pivot] / column[pivot]
            blocks -= column[:, None] * row
            blocks[pivot] = row

    def _solve_small(self, reach: Array, coupling: Array, right: Array) -> Array:
        identity = np.eye(len(reach))
        if self.exact:
            # The whole is positive if its blocks and this matrix are.
            root = np.linalg.cholesky(reach + np.diag(1e-12 * np.diag(reach) + 1e-300))
            np.linalg.cholesky(identity + self._product(root.T, self._product(coupling, root)))
        return np.linalg.solve(identity + self._product(coupling, reach), coupling @ right)

    def _product(self, left: Array, right: Array) -> Array:
        """At high rank one product is as long as Cancel may wait."""
        self.monitor.check()
        product = left @ right
        self.monitor.check()
        return product

    def _contract(self, free_step: Array) -> Array:
        return (self.span.T @ (self.slope * free_step)).ravel()

    def _expand(self, small: Array) -> Array:
        return self.slope * (self.span @ small.reshape(self.span.shape[1], -1))


def diagonals_step(point: Iterate, damping: float) -> tuple[Array, Array]:
    """The damped Newton step in C alone, in which the cost is quadratic."""
    normal = point.gram**2 + damping * np.eye(len(point.gram))
    return np.zeros_like(point.free), -np.linalg.solve(normal, point.diagonals_gradient.T).T / 2
