"""What instruments and samples do to the linear model. Sizes are relative to the signal's."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from benchmarks.training.spectra import Random, broad, log_uniform, medium, sharp, smooth_curves
from mrsunmix.model.arrays import Array


def _size(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2))) + 1e-300


def _drivers(rng: Random, amounts: Array, count: int) -> Array:
    """(I, count) causes of change: chance, slow drift, or the composition itself."""
    kind = rng.integers(4)
    if kind == 0:
        causes = smooth_curves(rng, count, len(amounts), 0.2).T
    elif kind == 1:
        causes = (amounts / amounts.max(axis=0)) @ rng.standard_normal((amounts.shape[1], count))
    else:
        causes = rng.standard_normal((len(amounts), count))
    causes = causes - causes.mean(axis=0)
    return causes / (causes.std(axis=0) + 1e-9)


def _moved(spectrum: Array, shifts: Array) -> Array:
    """One spectrum at each of `shifts` (I, 1 or N), in points."""
    places = np.arange(len(spectrum))
    return np.interp(places + shifts, places, spectrum)


def shifts(rng: Random, amounts: Array, spectra: Array, severity: float) -> Array:
    """Peaks move: all together, each component's alone, or each peak its own way."""
    (rank, points), slopes = spectra.shape, np.gradient(spectra, axis=1)
    reach = severity * log_uniform(rng, 0.3, 3) * _size(spectra) / _size(slopes)
    causes, kind = _drivers(rng, amounts, rank), rng.integers(3)
    change = np.zeros((len(amounts), points))
    for row, spectrum in enumerate(spectra):
        along = smooth_curves(rng, 1, points, 0.1) if kind == 2 else 1
        moves = reach * causes[:, [row if kind else 0]] * along
        change += amounts[:, [row]] * (_moved(spectrum, moves) - spectrum)
    return change


def widths(rng: Random, amounts: Array, spectra: Array, severity: float) -> Array:
    bends = (amounts @ np.gradient(np.gradient(spectra, axis=1), axis=1)) * _drivers(
        rng, amounts, 1
    )
    return bends * severity * rng.random() * _size(amounts @ spectra) / _size(bends)


def variability(rng: Random, amounts: Array, spectra: Array, severity: float) -> Array:
    """Each component's spectrum differs smoothly from mixture to mixture."""
    modes = rng.integers(2, 7)
    fading = rng.uniform(0.3, 0.9) ** np.arange(modes)[:, None]
    change = np.zeros((len(amounts), spectra.shape[1]))
    for column, spectrum in zip(amounts.T, spectra, strict=True):
        shapes = fading * smooth_curves(rng, modes, len(spectrum), log_uniform(rng, 0.04, 0.4))
        change += (column[:, None] * _drivers(rng, amounts, modes)) @ (shapes * spectrum)
    return severity * rng.random() * change


def interactions(rng: Random, amounts: Array, spectra: Array, severity: float) -> Array:
    """Pairs of components distort each other's bands, as hydrogen bonding does."""
    first, second = rng.integers(len(spectra), size=(2, rng.integers(1, 2 * len(spectra))))
    slopes = np.gradient(spectra[first], axis=1)
    slopes *= np.linalg.norm(spectra[first], axis=1, keepdims=True) / (
        np.linalg.norm(slopes, axis=1, keepdims=True) + 1e-300
    )
    bends = smooth_curves(rng, 2 * len(first), spectra.shape[1], 0.2)
    shapes = slopes * bends[::2] + 0.5 * spectra[first] * bends[1::2]
    change = (amounts[:, first] * amounts[:, second] / amounts.max(axis=0)[second]) @ shapes
    return change * severity * log_uniform(rng, 0.3, 3) * _size(amounts @ spectra) / _size(change)


def saturation(rng: Random, amounts: Array, spectra: Array, severity: float) -> Array:
    clean = amounts @ spectra
    return -min(6 * severity * rng.random(), 0.35) * clean * np.abs(clean) / np.abs(clean).max()


def backgrounds(rng: Random, amounts: Array, spectra: Array, severity: float) -> Array:
    """A train of ever weaker curves: baselines, fringes, or the lines of water vapour."""
    count, points = rng.integers(2, 12), spectra.shape[1]
    shapes = smooth_curves(rng, count, points, log_uniform(rng, 0.04, 0.7))
    if rng.random() < 0.3:
        row = rng.integers(count)
        shapes[row] = rng.standard_normal(points) * medium(rng, 1, points)[0]
    shapes *= rng.uniform(0.3, 0.85) ** np.arange(count)[:, None]
    causes = _drivers(rng, amounts, count) + rng.choice([0, 1.0])
    return severity * rng.random() * _size(amounts @ spectra) * causes @ shapes


def ambient(rng: Random, amounts: Array, spectra: Array, severity: float) -> Array:
    """Bands of something that was subtracted, too much or too little: air, the blank, or a solvent
    whose bands move with temperature. They look like species, but come with either sign."""
    count, points = rng.integers(1, 4), spectra.shape[1]
    shapes = (sharp, medium, medium, broad)[rng.integers(4)](rng, count, points)
    if rng.random() < 0.4:
        shapes[0] = np.gradient(shapes[0])
    shapes *= (
        rng.uniform(0.3, 0.8) ** np.arange(count)[:, None] / np.array([[*map(_size, shapes)]]).T
    )
    causes = _drivers(rng, amounts, count) + rng.uniform(-1, 1, count)
    return severity * rng.uniform(0.2, 1) * _size(amounts @ spectra) * causes @ shapes


def batches(rng: Random, amounts: Array, spectra: Array, severity: float) -> Array:
    """Some of the mixtures were measured on another day, with another gain, shift and baseline."""
    clean, change = amounts @ spectra, np.zeros((len(amounts), spectra.shape[1]))
    slopes = np.gradient(clean, axis=1)
    for first in rng.integers(1, len(clean), rng.integers(1, 4)):
        gain, baseline = smooth_curves(rng, 2, clean.shape[1], log_uniform(rng, 0.05, 0.5))
        parts = clean * gain, slopes * _size(clean) / _size(slopes), baseline * _size(clean)
        change[first:] += sum(rng.normal() * part for part in parts)[first:]
    return severity * rng.uniform(0.2, 0.8) * change


def bundles(rng: Random, amounts: Array, spectra: Array, severity: float) -> Array:
    """One material is really several that are alike, as the trees of a wood are."""
    change = np.zeros((len(amounts), spectra.shape[1]))
    for column, spectrum in zip(amounts.T, spectra, strict=True):
        shapes = smooth_curves(rng, 3, len(spectrum), log_uniform(rng, 0.08, 0.4)) * spectrum
        kinds = rng.dirichlet([rng.uniform(0.2, 1)] * 3, len(amounts)) - 1 / 3
        change += rng.lognormal(0, 0.6) * (column[:, None] * kinds) @ shapes
    return 1.5 * severity * change


STUBBORN = {ambient: 0.5, batches: 0.3, bundles: 0.25}
DISTORTIONS = {
    shifts: 0.4,
    widths: 0.2,
    variability: 0.4,
    interactions: 0.35,
    saturation: 0.25,
    backgrounds: 0.6,
}


def offsets(rng: Random, amounts: Array, clean: Array) -> Array:
    """An offset for each mixture, and sometimes a slope."""
    causes, size = _drivers(rng, amounts, 2), _size(clean) * log_uniform(rng, 0.005, 0.5)
    level = causes[:, :1] * rng.choice([1, 1, 1, 0.3, 0]) + rng.choice([0, 1, 3]) * rng.random()
    slope = causes[:, 1:] * rng.choice([0, 0, rng.random()])
    return size * (level + slope * np.linspace(-1, 1, clean.shape[1]))


def noise(rng: Random, clean: Array) -> Array:
    """Noise of about unit size: white or smoothed, even or not, with the odd spike."""
    values, points = rng.standard_normal(clean.shape), clean.shape[1]
    if rng.random() < 0.3:
        values = gaussian_filter1d(values, log_uniform(rng, 0.5, min(4, points / 30)), mode="wrap")
    elif rng.random() < 0.1:  # zero filling
        values = np.fft.irfft(np.fft.rfft(values)[:, : points // rng.integers(4, 17) + 8], points)
    if rng.random() < 0.35:  # flicker: ever more at lower frequencies, so there is no floor
        waves = np.fft.rfft(rng.standard_normal((len(clean), 2 * points)))
        waves /= np.arange(1, points + 2) ** rng.uniform(0.4, 1.5)
        flicker = np.fft.irfft(waves)[:, :points]
        values = values + log_uniform(rng, 0.5, 8) * flicker * _size(values) / _size(flicker)
    values /= _size(values)
    if rng.random() < 0.3:
        level = np.abs(clean) / np.abs(clean).max() + log_uniform(rng, 0.005, 0.2)
        values *= level ** rng.choice([0.5, 0.5, 1])
    if rng.random() < 0.15:
        values *= rng.uniform(0.5, 1.5, (len(clean), 1))
    values /= _size(values)
    if rng.random() < 0.18:  # the ends of the detector's range, or an opaque band
        axis = np.linspace(0, 1, points)
        places = rng.choice([0, 1, rng.random()], rng.integers(1, 3), replace=False)[:, None]
        bumps = np.exp(-(((axis - places) / rng.uniform(0.02, 0.1)) ** 2)).sum(axis=0)
        values *= 1 + log_uniform(rng, 3, 80) * bumps
    if rng.random() < 0.05:
        values.flat[rng.integers(values.size, size=rng.integers(1, 4))] += log_uniform(rng, 20, 200)
    return values
