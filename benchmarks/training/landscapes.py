"""Natural scenes, in which no material has one spectrum and the truth is each one's mean."""

import numpy as np

from benchmarks.training import designs, spectra
from benchmarks.training.spectra import Random, log_uniform, smooth_curves
from mrsunmix.model.arrays import Array


def landscape(rng: Random) -> tuple[Array, Array, Array]:
    """The mixtures, the concentrations and the mean spectra."""
    rank, points = rng.integers(2, 8), rng.integers(40, 160)
    maker = rng.choice([spectra.reflectance, spectra.reflectance, spectra.alike, spectra.broad])
    pure = maker(rng, rank + 1, points) * rng.lognormal(0, 0.4, (rank + 1, 1))
    if rng.random() < 0.4:  # water, or shadow
        pure[0] *= log_uniform(rng, 0.1, 0.4)
    amounts = designs.scene(rng, int(log_uniform(rng, 60, 300)), rank) ** rng.uniform(1, 2)
    amounts = amounts[amounts.sum(axis=1) > 0]
    amounts *= rng.lognormal(0, rng.uniform(0, 0.2), (len(amounts), 1)) / amounts.sum(1)[:, None]
    count, spread = len(amounts), log_uniform(rng, 0.015, 0.13)
    mixtures = np.zeros((count, points))
    for column, spectrum in zip(amounts.T, pure, strict=False):
        modes = smooth_curves(rng, 5, points, log_uniform(rng, 0.1, 0.5))
        modes[0] = spectrum / spectrum.mean() - 1  # more or less contrast
        modes *= rng.lognormal(0, 0.4) * rng.uniform(0.3, 0.7) ** np.arange(5)[:, None]
        change = spread * rng.standard_t(rng.uniform(4, 20), (count, 5)) @ modes
        mixtures += column[:, None] * spectrum * np.exp(np.clip(change, -1, 1))
    if rng.random() < 0.4:  # a few pixels hold a little of something else
        stray = rng.integers(count, size=1 + count // 100)
        mixtures[stray] += rng.uniform(0, 0.15, (len(stray), 1)) * pure[-1]
    deviation = mixtures.mean() * 10 ** (-rng.uniform(30, 55) / 20)
    uneven = np.exp(rng.uniform(0, 1) * smooth_curves(rng, 1, points, 0.1))
    return mixtures + deviation * uneven * rng.standard_normal(mixtures.shape), amounts, pure[:-1]
