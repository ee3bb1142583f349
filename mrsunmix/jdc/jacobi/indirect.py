"""Unconstrained solvers that lower the sum over k of |off(V' X_k V)|^2, where A = inv(V)'.

They need square A, so the slices are first projected on their P leading directions. Rows are
balanced after every sweep, and the cost reported is `Congruence.scale_free_cost`.
"""

from collections.abc import Callable

import numpy as np

from mrsunmix.jdc.jacobi.congruence import Congruence, pairs
from mrsunmix.jdc.slices import SliceSet, leading_directions
from mrsunmix.jdc.solver import Steps
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

Sweep = Callable[[Congruence, Monitor], None]

# Below 1, so that I + W stays invertible.
_LARGEST_UPDATE = 0.9


def unconstrained_steps(sweep: Sweep, slices: SliceSet, start: Array, monitor: Monitor) -> Steps:
    directions = leading_directions(slices.core, start.shape[1])
    state = Congruence(
        directions.T @ slices.core @ directions,
        np.linalg.pinv(directions.T @ slices.reduce(start)).T,
    )
    while True:
        state.balance()
        sweep(state, monitor)
        yield slices.lift(directions @ np.linalg.pinv(state.columns).T), state.scale_free_cost()


def lu_sweep(state: Congruence, monitor: Monitor) -> None:
    """LUJ1D: an upper, then a lower triangular factor, one entry at a time; O(K P^3)."""
    for i, j in pairs(len(state.columns), monitor):
        state.combine(i, j, state.shear(i, j))
    _lower_triangle(state, monitor)


def qr_sweep(state: Congruence, monitor: Monitor) -> None:
    """QRJ1D: an orthogonal, then a lower triangular factor; O(K P^3)."""
    orthogonal_sweep(state, monitor)
    _lower_triangle(state, monitor)


def orthogonal_sweep(state: Congruence, monitor: Monitor) -> None:
    """One Givens rotation for each pair of columns; O(K P^3)."""
    for i, j in pairs(len(state.columns), monitor):
        state.combine(i, j, state.rotation(i, j))


def _lower_triangle(state: Congruence, monitor: Monitor) -> None:
    for j, i in pairs(len(state.columns), monitor):
        state.combine(i, j, state.shear(i, j))


def ffdiag_sweep(state: Congruence, monitor: Monitor) -> None:
    """FFDIAG: V <- V (I + W)' for the hollow W that is best to first order; O(K P^3)."""
    update = _first_order_update(state)
    update *= _LARGEST_UPDATE / max(float(np.linalg.norm(update)), _LARGEST_UPDATE)
    state.reset(state.columns + state.columns @ update.T)


def uwedge_sweep(state: Congruence, monitor: Monitor) -> None:
    """U-WEDGE: a Gauss step fits the mixing I - W that is left in V' X_k V, and V is rid of it.

    Near the answer this is FFDIAG's step, but it is inverted whole and never shortened. It is
    blind to the scale of V, so balancing stands in for scaling by the first slice; O(K P^3).
    """
    left_over = np.eye(len(state.columns)) - _first_order_update(state)
    state.reset(state.columns @ np.linalg.pinv(left_over).T)


def _first_order_update(state: Congruence) -> Array:
    """Each pair of entries W_ij, W_ji solves its own 2 x 2 system."""
    diagonals = state.current.diagonal(axis1=1, axis2=2)
    overlap = diagonals.T @ diagonals
    pull = np.sum(state.current * diagonals[:, None, :], axis=0)
    squares = np.diag(overlap)
    # The ridge keeps the step finite where two components have the same profile over k.
    determinant = (1 + 1e-12) * np.outer(squares, squares) - overlap**2 + 1e-100
    update = (overlap * pull.T - squares[:, None] * pull) / determinant
    np.fill_diagonal(update, 0)
    return update
