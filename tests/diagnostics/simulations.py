"""Mixtures with a known answer, shared by the tests and by benchmarks/trust.py."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from mrsunmix.numerics.pairing import pair_rows


def peak_spectra(rng, rank, points=400, peaks=3, width=0.008):
    """Spectra of a few Gaussian peaks; one of each spectrum's peaks is its own."""
    axis = np.linspace(0, 1, points)
    own = rng.permutation(np.linspace(0.05, 0.45, rank))[:, None]
    centres = np.hstack([own, rng.uniform(0.55, 0.95, (rank, peaks - 1))])
    heights = rng.uniform(0.4, 1, centres.shape)
    shapes = np.exp(-0.5 * ((axis - centres[..., None]) / width) ** 2)
    return np.einsum("pk,pkn->pn", heights, shapes)


def broad_spectra(rng, rank, points=200):
    """Overlapping bands on a pedestal: no spectrum is ever zero."""
    axis = np.linspace(0, 1, points)
    centres = np.linspace(0.3, 0.7, rank) + rng.uniform(-0.03, 0.03, rank)
    return np.exp(-0.5 * ((axis - centres[:, None]) / 0.13) ** 2) + rng.uniform(0.2, 0.4, (rank, 1))


def sparse_amounts(rng, count, rank):
    """Concentrations among which every component is sometimes alone."""
    amounts = rng.dirichlet([0.4] * rank, count) * rng.uniform(0.7, 1.3, (count, 1))
    amounts[:rank] = np.eye(rank)
    return amounts


def blended_amounts(rng, count, rank):
    """Concentrations with every component well present in every mixture."""
    return rng.uniform(0.4, 1, (count, rank))


def _from_decay(rng, clean, window):
    parts = rng.standard_normal((2, *clean.shape))
    return np.fft.fft((parts[0] + 1j * parts[1]) * window(np.linspace(0, 1, clean.shape[1]))).real


NOISES = {
    "white": lambda rng, clean: rng.standard_normal(clean.shape),
    "apodised": lambda rng, clean: _from_decay(rng, clean, lambda time: np.exp(-12 * time)),
    "zero-filled": lambda rng, clean: _from_decay(rng, clean, lambda time: time < 0.125),
    "smoothed": lambda rng, clean: gaussian_filter1d(rng.standard_normal(clean.shape), 2),
    "signal-dependent": lambda rng, clean: (
        rng.standard_normal(clean.shape) * np.sqrt(np.abs(clean) + 0.02 * clean.max())
    ),
    "uneven mixtures": lambda rng, clean: (
        rng.standard_normal(clean.shape) * rng.uniform(0.5, 1.5, (len(clean), 1))
    ),
}


def with_noise(rng, clean, snr_db, kind="white"):
    noise = NOISES[kind](rng, clean)
    return clean + noise * np.linalg.norm(clean) / np.linalg.norm(noise) * 10 ** (-snr_db / 20)


def on_scale_of(result, amounts, spectra):
    """The truth in the result's order, with each spectrum at the length of the result's."""
    order = pair_rows(result.spectra, spectra)[1]
    scales = np.linalg.norm(result.spectra, axis=1) / np.linalg.norm(spectra[order], axis=1)
    return amounts[:, order] / scales, spectra[order] * scales[:, None]


def band_coverage(result, amounts, spectra):
    """The shares of the true spectra, where not near zero, and concentrations inside the bands.

    The truth is scaled to the result's signed areas, as the solutions in the bands are.
    """
    order, bands = pair_rows(result.spectra, spectra)[1], result.bands
    fitted = np.linalg.lstsq(result.concentrations, result.data.mixtures)[0]
    scales = fitted.sum(axis=1) / spectra[order].sum(axis=1)
    amounts, spectra = amounts[:, order] / scales, spectra[order] * scales[:, None]
    inside = (bands.spectra_low <= spectra) & (spectra <= bands.spectra_high)
    held = (bands.concentrations_low <= amounts) & (amounts <= bands.concentrations_high)
    return inside[spectra > 0.05 * spectra.max(axis=1, keepdims=True)].mean(), held.mean()
