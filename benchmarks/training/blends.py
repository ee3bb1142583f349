"""Look-alikes: blends of tissues made of a few substances, and blends of such substances.

Either can be resolved into sparse spectra, so only the concentrations tell the two apart.
"""

import numpy as np

from benchmarks.training import designs, spectra
from benchmarks.training.spectra import Random, log_uniform
from mrsunmix.model.arrays import Array


def blend(rng: Random) -> tuple[Array, Array, Array]:
    """The mixtures, the concentrations and the spectra."""
    rank, points = rng.choice([2, 3, 4, 5], p=[0.2, 0.5, 0.2, 0.1]), rng.integers(300, 800)
    maker = rng.choice([spectra.metabolites, spectra.metabolites, spectra.sharp, spectra.medium])
    pure, count = maker(rng, rank + rng.integers(0, 3), points), int(log_uniform(rng, 20, 300))
    if rng.random() < 0.6:
        shares = rng.lognormal(0, rng.uniform(0.6, 1.5), (rank, len(pure)))
        shares *= rng.random(shares.shape) > rng.uniform(0, 0.3)
        pure = (shares + rng.uniform(0, 3) * np.eye(*shares.shape)) @ pure
        amounts = rng.dirichlet([log_uniform(rng, 0.25, 1.3)] * rank, count)
    else:
        design = rng.choice([designs.uniform, designs.lognormal, designs.dirichlet])
        pure, amounts = pure[:rank], design(rng, count, rank)
    clean = amounts @ pure
    deviation = np.sqrt(np.mean(clean**2)) * 10 ** (-rng.uniform(15, 40) / 20)
    return clean + deviation * rng.standard_normal(clean.shape), amounts, pure
