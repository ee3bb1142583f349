"""What a low-rank model of complex spectra says about their phases, shifts and signs."""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.numerics.subspace import Subspace, summed_blocks

_LIKELY_STEP = 0.3  # radians, or line widths
_LONGEST_STEP = 0.5
_ANCHORS = 400
_OVERSAMPLING = 3


def as_real(values: Array) -> Array:
    """Real and imaginary parts side by side, so that a subspace has real weights."""
    return np.ascontiguousarray(values).view(values.real.dtype)


def as_complex(values: Array) -> Array:
    return np.ascontiguousarray(values, dtype=float).view(complex)


def tracked_subspace(
    values: Array, count: int, start: Subspace | None = None, monitor: Monitor = UNWATCHED
) -> Subspace:
    """Leading singular triplets of a matrix that has changed little since `start`."""
    basis = np.random.default_rng(0).standard_normal((len(values), count + _OVERSAMPLING))
    if start is not None:
        basis[:, : len(start.values)] = start.left[:, : basis.shape[1]]
    for _ in range(3 if start is None else 2):
        monitor.check()
        basis = np.linalg.qr(values @ (values.T @ basis.astype(values.dtype)))[0]
    right, sizes, turn = np.linalg.svd(
        summed_blocks(values, lambda rows, block: block.T @ basis[rows], monitor),
        full_matrices=False,
    )
    energy = float(np.linalg.norm(values)) ** 2
    return Subspace(basis @ turn[:count].T, sizes[:count], right.T[:count], energy)


def gauss_newton(values: Array, slopes: Array, model: Subspace, free: Array) -> Array:
    """Steps (I, 2) in phase and in shift that reduce |(1 - U U')(X + dX)(1 - V' V)|^2.

    All mixtures move at once, so a whole tissue can turn against the others in one step.
    Derivatives are those of the model, not of the noisy data. They span 2 x rank directions, so
    the normal equations are block diagonal plus low rank, and Woodbury's identity solves them
    in O(I rank^4). `free` says which of the two may change.
    """
    left, right = model.left, model.right
    turned = as_real(1j * as_complex(right)) * model.values[:, None]
    tangents = np.stack([turned, left.T.astype(slopes.dtype) @ slopes]) * free[:, None, None]
    tangents -= tangents @ right.T @ right
    basis = np.linalg.qr(np.concatenate(tangents).T)[0]
    jacobian = np.swapaxes(left @ (tangents @ basis), 0, 1)  # (I, 2, directions)
    residual = values @ basis.astype(values.dtype)
    residual = residual - left @ (left.T @ residual)
    # What the data fixes less well than the model's own misfit allows should hardly move.
    damping = np.mean(residual**2) / _LIKELY_STEP**2 + 1e-4 * model.energy / len(left) + 1e-12
    inverse = np.linalg.inv(jacobian @ jacobian.mT + damping * np.eye(2))
    alone = (inverse @ jacobian @ residual[:, :, None]).ravel()
    coupling = (jacobian[..., None] * left[:, None, None]).reshape(len(left), 2, -1)
    flat, solved = (array.reshape(2 * len(left), -1) for array in (coupling, inverse @ coupling))
    shared = np.linalg.solve(np.eye(flat.shape[1]) - flat.T @ solved, flat.T @ alone)
    return np.clip(-(alone + solved @ shared).reshape(-1, 2), -_LONGEST_STEP, _LONGEST_STEP)


def upright_anchors(model: Subspace) -> Array:
    """Real weights fit a mixture and its negative alike, as with inverted lactate on its own.

    So signs spread from each strong mixture to the one most like it, as in Prim's algorithm.
    The result is the unit weights (A, K) of some mixtures that are the right way up.
    """
    scores = model.left * model.values
    norms = np.linalg.norm(scores, axis=1)
    strong = np.flatnonzero(norms >= 0.2 * np.quantile(norms, 0.9))
    anchors = unit_rows(scores[strong[:: -(-len(strong) // _ANCHORS)]])
    likeness, waiting = anchors @ anchors[0], np.ones(len(anchors), dtype=bool)
    while waiting.any():
        nearest = np.argmax(np.where(waiting, np.abs(likeness), -1))
        waiting[nearest] = False
        anchors[nearest] *= np.copysign(1, likeness[nearest])
        new = anchors @ anchors[nearest]
        likeness = np.where(np.abs(new) > np.abs(likeness), new, likeness)
    return anchors if np.mean(upside_down(scores[strong], anchors)) < 0.5 else -anchors


def upside_down(weights: Array, anchors: Array) -> Array:
    fits = weights @ anchors.T
    return fits.max(axis=1) + fits.min(axis=1) < 0
