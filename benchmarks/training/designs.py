"""Concentrations as experiments produce them. Each design gives about (count, rank)."""

from collections.abc import Callable

import numpy as np
from scipy.ndimage import gaussian_filter

from benchmarks.training.spectra import Random, log_uniform
from mrsunmix.model.arrays import Array


def _closed(amounts: Array) -> Array:
    return amounts / np.maximum(amounts.sum(axis=1, keepdims=True), 1e-12)


def _replicated(rng: Random, count: int, rank: int, draw: Callable[[int], Array]) -> Array:
    repeats = rng.choice([1, 1, 1, 2, 3, 5]) if count > 10 * rank else 1
    return np.repeat(draw(count // repeats), repeats, axis=0)


def uniform(rng: Random, count: int, rank: int) -> Array:
    return rng.uniform(rng.choice([0, 0, rng.uniform(0, 0.6)]), 1, (count, rank))


def lognormal(rng: Random, count: int, rank: int) -> Array:
    shared = rng.uniform(0, 0.6) * rng.standard_normal((count, 1))
    return np.exp(shared + rng.uniform(0.15, 1) * rng.standard_normal((count, rank)))


def dirichlet(rng: Random, count: int, rank: int) -> Array:
    return rng.dirichlet([log_uniform(rng, 0.2, 4)] * rank, count)


def absences(rng: Random, count: int, rank: int) -> Array:
    """Each mixture holds only some of the components."""
    fewest = rng.integers(1, min(rank, 3) + 1) if rank > 2 else 1
    most = rng.integers(min(fewest, rank - 1), rank + 1)
    held = rng.integers(min(fewest, most), most + 1, (count, 1))
    present = rng.random((count, rank)).argsort(axis=1) < held
    amounts = present * rng.uniform(0.15, 1, (count, rank))
    return _closed(amounts) if rng.random() < 0.4 else amounts


def factorial(rng: Random, count: int, rank: int) -> Array:
    """A few levels of each, in a full design where it fits and a balanced one where not."""
    levels = np.linspace(rng.choice([0, rng.uniform(0.1, 0.6)]), 1, rng.integers(2, 6))

    def draw(size: int) -> Array:
        if len(levels) ** min(rank, 8) <= 1.5 * size:
            return np.stack(np.meshgrid(*[levels] * rank), axis=-1).reshape(-1, rank)
        return rng.permuted(np.tile(np.resize(levels, size), (rank, 1)), axis=1).T

    return _replicated(rng, count, rank, draw)


def lattice(rng: Random, count: int, rank: int) -> Array:
    """Fractions in whole steps, with or without the pure substances."""
    steps, with_pure = rng.integers(3, 11), rng.random() < 0.4

    def draw(size: int) -> Array:
        drawn = rng.multinomial(steps, rng.dirichlet([0.8] * rank, 20 * size)) / steps
        drawn = np.unique(drawn[with_pure | (drawn.max(axis=1) < 1)], axis=0)
        return np.resize(rng.permutation(drawn), (size, rank))

    return _replicated(rng, count, rank, draw)


def elution(rng: Random, count: int, rank: int) -> Array:
    runs = rng.integers(1, 5) if count > 20 * rank else 1
    places = np.cumsum(log_uniform(rng, 0.6, 3) * rng.uniform(0.5, 1.5, rank))
    time = np.linspace(places[0] - 4, places[-1] + 5, count // runs)[:, None]
    tailing, profiles = rng.uniform(1, 1.8), []
    for _ in range(runs):
        late = time - places - rng.normal(0, 0.3, rank)
        shapes = np.exp(-((late / np.where(late > 0, tailing, 1)) ** 2) / 2)
        profiles.append(shapes * rng.uniform(0.15, 1, rank))
    return np.vstack(profiles)


def reaction(rng: Random, count: int, rank: int) -> Array:
    """A chain of first-order steps, which need not be followed to its end."""
    rates = np.append(np.cumprod(log_uniform(rng, 0.08, 1.5, rank - 1)), 0)
    values, vectors = np.linalg.eig(np.diag(rates[:-1], -1) - np.diag(rates))
    time = np.linspace(rng.choice([0, 0.2]), log_uniform(rng, 1, 10), count) / rates[:-1].min()
    if rng.random() < 0.3:
        time = np.geomspace(0.05 / rates.max(), time[-1], count)
    start = np.linalg.solve(vectors, np.eye(rank)[0])
    return np.maximum(((np.exp(np.outer(time, values)) * start) @ vectors.T).real, 0)


def titration(rng: Random, count: int, rank: int) -> Array:
    steps = np.cumsum(rng.uniform(0.5, 3, rank - 1))
    ph = np.linspace(steps[0] - rng.uniform(0.3, 3), steps[-1] + rng.uniform(0.3, 3), count)
    logs = np.cumsum(np.column_stack([0 * ph, ph[:, None] - steps]), axis=1)
    return _closed(10 ** (logs - logs.max(axis=1, keepdims=True)))


def decays(rng: Random, count: int, rank: int) -> Array:
    rates = np.cumprod(rng.uniform(1.3, 3, rank))
    return np.exp(-np.outer(np.linspace(0, rng.uniform(1, 4), count), rates / rates[0]))


def scene(rng: Random, count: int, rank: int) -> Array:
    """A map of regions; some have empty pixels, or one component confined to a small spot."""
    side = int(np.sqrt(max(count, 30 * rank) * 2))
    blur = side / rng.uniform(5, 12)
    fields = gaussian_filter(rng.standard_normal((side, side, rank + 1)), (blur, blur, 0))
    fields = fields.reshape(-1, rank + 1)
    fields = (fields - fields.mean(axis=0)) / fields.std(axis=0)
    logs = log_uniform(rng, 1.5, 10) * fields[:, :rank]
    if rng.random() < 0.35:
        logs[:, -1] = 8 * (fields[:, -2] - np.quantile(fields[:, -2], rng.uniform(0.9, 0.99)))
        logs[:, :-1] -= logs[:, :-1].max(axis=1, keepdims=True)
    amounts = _closed(np.exp(logs - logs.max(axis=1, keepdims=True)))
    if rng.random() < 0.3:
        amounts *= np.clip(3 * (fields[:, -1:] + rng.uniform(0, 1.2)), 0, 1)
    return amounts


Design = Callable[[Random, int, int], Array]
# Each design's share of the problems, and the highest rank that it serves.
DESIGNS: dict[Design, tuple[float, int]] = {
    uniform: (0.17, 20),
    lognormal: (0.05, 20),
    dirichlet: (0.14, 20),
    absences: (0.14, 20),
    factorial: (0.10, 20),
    lattice: (0.08, 6),
    elution: (0.07, 8),
    reaction: (0.06, 4),
    titration: (0.04, 4),
    decays: (0.025, 3),
    scene: (0.125, 12),
}
