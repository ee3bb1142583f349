"""Slices with a known mixing, and the objective written out with dense matrices."""

import numpy as np

from mrsunmix.jdc.slices import SliceSet, unit_norm


def congruent(mixing, diagonals):
    return np.einsum("ip,kp,jp->kij", mixing, diagonals, mixing)


def planted(seed, size=4, rank=4, count=15):
    rng = np.random.default_rng(seed)
    mixing = rng.random((size, rank)) + np.eye(size, rank)
    return congruent(mixing, rng.standard_normal((count, rank))), mixing


def arbitrary_set(rng, size=7, directions=3, count=4, whitened=True):
    core = rng.standard_normal((count, directions, directions))
    basis = np.linalg.qr(rng.standard_normal((size, directions)))[0]
    scales = np.linspace(4, 1, directions) if whitened else np.ones(directions)
    return SliceSet(unit_norm(core + core.transpose(0, 2, 1)), basis, scales)


def full_slices(slices):
    lift = slices.basis * slices.scales
    return lift @ slices.core @ lift.T


def dense_residual(slices, mixing, diagonals):
    inside = slices.basis @ slices.basis.T
    weight = np.eye(len(inside)) - inside + (slices.basis / slices.scales) @ slices.basis.T
    return (weight @ (full_slices(slices) - congruent(mixing, diagonals)) @ weight).ravel()


def dense_cost(slices, mixing, diagonals):
    return np.sum(dense_residual(slices, mixing, diagonals) ** 2)


def differences(function, at, step=1e-6):
    """Central differences, one row for each entry of the vector `at`."""
    return np.array(
        [(function(at + h) - function(at - h)) / (2 * step) for h in step * np.eye(len(at))]
    )
