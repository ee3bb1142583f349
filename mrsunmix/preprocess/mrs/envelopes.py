"""A low-rank model of decays in which each mixture has an envelope of its own.

y_i(t) = exp(-a_i u - b_i u^2 + i (p_i + f_i u)) sum_k c_ik s_k(t), with u = pi width t and real
c. So a_i is Lorentzian broadening and b_i Gaussian. Alternating least squares: a K x K system for
each time, then a Gauss-Newton step for each mixture, at O(I M K^2) a pass for M times.
"""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.mrs.registration_steps import as_complex, as_real, tracked_subspace

_LIKELY = np.array([0.3, 0.3, 0.2, 0.1])  # sizes of a, b, p and f
_EXPONENTS = (-12.0, 3.0)
_HIGHEST_RANK = 4
_PASSES_A_RANK = 4
_ABOVE_NOISE = 1.3
_NEGLIGIBLE, _MAJOR = 0.01, 0.04  # a further component's size, over that of the data
_NOISE_SCATTER = 1.5  # the most that noise alone gives, over its expected variance


def envelopes(terms: Array, age: Array) -> Array:
    """(I, M) from `terms` (I, 4), which hold a, b, p and f."""
    terms, age = terms.astype(np.float32), age.astype(np.float32)
    sizes = np.exp(np.clip(-terms[:, :2] @ np.array([age, age**2]), *_EXPONENTS))
    angles = terms[:, 2:3] + terms[:, 3:] * age
    factors = np.empty(angles.shape, np.complex64)
    factors.real, factors.imag = sizes * np.cos(angles), sizes * np.sin(angles)
    return factors


def learn_shapes(decays: Array, age: Array, monitor: Monitor) -> tuple[Array, Array]:
    """s (K, M) with the typical envelope, and the covariance (4, 4) of the terms between mixtures.

    Each rank settles before the next is allowed.
    """
    spread = np.diag(_LIKELY**2)
    terms, shapes = np.zeros((len(decays), 4)), np.empty((0, len(age)), np.complex64)
    left, size = tracked_subspace(as_real(decays), 5), np.linalg.norm(decays)
    for _ in range(min(_HIGHEST_RANK, max(1, len(decays) // 4))):
        shapes = np.vstack([shapes, as_complex(left.right[:1]).astype(np.complex64)])
        # Too low a rank takes differences in composition for envelopes, so those start afresh.
        if left.values[0] > _MAJOR * size:
            weights = fit_envelopes(decays, shapes, age, spread, terms, 0)[0]
            terms = np.zeros_like(terms)
            shapes = shapes_given(decays, weights, envelopes(terms, age))
        for _ in range(_PASSES_A_RANK):
            monitor.check()
            weights, terms, errors = fit_envelopes(decays, shapes, age, spread, terms, 1)
            terms -= np.median(terms, axis=0)
            shapes = shapes_given(decays, weights, envelopes(terms, age))
        model = envelopes(terms, age) * (weights @ shapes)
        left = tracked_subspace(as_real(decays - model), 5)
        if left.values[0] <= max(_ABOVE_NOISE * left.values[-1], _NEGLIGIBLE * size):
            break
    for _ in range(_PASSES_A_RANK):  # the guessed prior would bias the spread that replaces it
        weights, terms, errors = fit_envelopes(decays, shapes, age, 16 * spread, terms, 1)
        terms -= np.median(terms, axis=0)
        shapes = shapes_given(decays, weights, envelopes(terms, age))
    return shapes, _true_spread(terms, errors)


def _true_spread(terms: Array, errors: Array) -> Array:
    """Their covariance less that of their `errors`, so that what only noise varies is fixed."""
    sizes = np.einsum("ikk,k->i", errors, _LIKELY**-2.0)
    trust = 1 / np.maximum(sizes, np.quantile(sizes, 0.2)) ** 2
    trust /= trust.sum()
    root = np.linalg.cholesky(np.tensordot(trust, errors, 1))
    whitened = np.linalg.solve(root, terms.T)
    ratios, directions = np.linalg.eigh(whitened * trust @ whitened.T)
    directions = root @ directions
    return directions * np.maximum(ratios - _NOISE_SCATTER, 0.05) @ directions.T


def shapes_given(decays: Array, weights: Array, factors: Array) -> Array:
    rank, weights = weights.shape[1], weights.astype(float)
    pairs = (weights[:, :, None] * weights[:, None]).reshape(len(weights), -1)
    grams = (np.abs(factors).T ** 2 @ pairs).reshape(-1, rank, rank)
    grams += np.diag(1e-6 * np.sum(weights**2, axis=0) + 1e-30)
    overlaps = (decays * factors.conj()).T @ weights
    return np.linalg.solve(grams, overlaps[:, :, None])[:, :, 0].T.astype(decays.dtype)


def fit_envelopes(
    decays: Array, shapes: Array, age: Array, spread: Array, terms: Array, steps: int
) -> tuple[Array, Array, Array]:
    """Weights (I, K), terms (I, 4) and their covariances (I, 4, 4), with `spread` as a prior."""
    rank, count, prior = len(shapes), len(decays), np.linalg.inv(spread)
    moves = np.array([-age, -(age**2), 1j * np.ones(len(age)), 1j * age], np.complex64)
    pairs = (shapes[:, None] * shapes.conj()).real.reshape(rank * rank, -1).T
    crossed = (moves[:, None] * moves.conj()).real.reshape(16, -1).T
    mixed = as_real((shapes[:, None] * moves.conj()).reshape(4 * rank, -1)).T
    errors = np.broadcast_to(spread, (count, 4, 4))
    for step in range(steps + 1):
        factors = envelopes(terms, age)
        power, turned = np.abs(factors) ** 2, decays * factors.conj()
        gram = (power @ pairs).reshape(count, rank, rank).astype(float)
        inverse = np.linalg.inv(gram + np.diag(1e-6 * pairs.sum(axis=0)[:: rank + 1] + 1e-30))
        overlaps = (turned @ shapes.conj().T).real
        weights = (inverse @ overlaps[:, :, None])[:, :, 0].astype(np.float32)
        if step == steps:
            break
        model = weights @ shapes
        coupling = (as_real(power * model) @ mixed).reshape(count, rank, 4)
        curvature = ((power * np.abs(model) ** 2) @ crossed).reshape(count, 4, 4)
        slope = (((turned - power * model) * model.conj()) @ moves.conj().T).real
        telling = power * np.abs(model) ** 2 * age + 1e-30  # the noise varies with time
        noise = np.average(np.abs(decays - factors * model) ** 2, axis=1, weights=telling) / 2
        noise = (noise + 1e-8 * curvature[:, 3, 3].astype(float) + 1e-30)[:, None, None]
        errors = np.linalg.inv((curvature - coupling.mT @ inverse @ coupling) / noise + prior)
        change = (errors @ (slope[:, :, None] / noise - prior @ terms[:, :, None]))[:, :, 0]
        terms = terms + change / np.abs(change / _LIKELY).max(axis=1, keepdims=True).clip(1)
    return weights, terms, errors
