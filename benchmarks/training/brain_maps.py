"""MRSI of a lesion as preparation leaves it: apodised, zero-filled and levelled."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from benchmarks.training import designs, faults, spectra
from benchmarks.training.spectra import Random, log_uniform
from mrsunmix.model.arrays import Array


def _nested(rng: Random, count: int, rank: int) -> Array:
    """Each tissue lies within the one before, as a necrotic core does within a tumour."""
    side = int(np.sqrt(count))
    y, x = np.mgrid[-1 : 1 : side * 1j, -1 : 1 : side * 1j] - rng.uniform(-0.3, 0.3, (2, 1, 1))
    radii = np.cumprod(rng.uniform(0.3, 0.65, rank - 1))
    edges = (radii - np.hypot(x, y).reshape(-1, 1)) / rng.uniform(0.02, 0.09)
    within = np.pad(1 / (1 + np.exp(-edges)), ((0, 0), (1, 1)), constant_values=(1, 0))
    return -np.diff(within, axis=1)


def brain_map(rng: Random) -> tuple[Array, Array, Array]:
    """The mixtures, the concentrations and the tissues' spectra."""
    rank, points = rng.choice([1, 2, 3, 4], p=[0.08, 0.25, 0.52, 0.15]), rng.choice([400, 500, 700])
    pure = spectra.tissues(rng, rank, points)
    design = _nested if rank == 1 or rng.random() < 0.6 else designs.scene
    amounts = design(rng, int(log_uniform(rng, 80, 450)), rank)
    amounts = amounts * rng.lognormal(0, rng.uniform(0, 0.25), (len(amounts), 1))
    if rng.random() < 0.6:  # levelling takes the broadest part of every spectrum away
        pure = pure - rng.uniform(0.3, 1) * gaussian_filter1d(pure, points / rng.uniform(4, 15))
    mixtures, severity = amounts @ pure, log_uniform(rng, 0.003, 0.06)
    for distortion in (faults.shifts, faults.widths, faults.backgrounds):
        if rng.random() < 0.5:
            mixtures = mixtures + distortion(rng, amounts, pure, severity)
    time = np.linspace(0, 1, points)
    window = np.exp(-rng.uniform(0, 12) * time) * (time < rng.choice([0.25, 0.5, 1]))
    noise = np.fft.fft(rng.standard_normal((*mixtures.shape, 2)) @ (1, 1j) * window).real
    noise *= rng.uniform(1 - rng.uniform(0, 0.5), 1, (len(noise), 1))
    level = (
        np.linalg.norm(mixtures) / np.linalg.norm(noise) * 10 ** (-rng.triangular(4, 15, 50) / 20)
    )
    return mixtures + level * noise, amounts, pure
