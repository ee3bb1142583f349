"""Pure spectra of every kind that mixtures are made of. Each maker gives (rank, points)."""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from mrsunmix.model.arrays import Array
from mrsunmix.spin.metabolites import metabolite_spectra

Random = np.random.Generator
_METABOLITES = ("NAA", "Cr", "Cho", "mI", "Lac", "Glu", "Gln", "Tau", "Ala", "GABA", "Gly", "Lip")
_USUAL_AMOUNTS = np.array([10, 7, 2, 6, 3, 8, 3, 2, 1, 1, 1, 1.0])


def log_uniform(rng: Random, low: float, high: float, size: object = None) -> Array:
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def smooth_curves(rng: Random, count: int, points: int, width: float) -> Array:
    """Random curves of unit variance, with features about `width` of the axis wide."""
    waves = np.arange(min(int(1.5 / width) + 2, points))
    weights = rng.standard_normal((count, len(waves))) * np.exp(-((waves * width * 1.5) ** 2))
    phases = rng.uniform(0, 2 * np.pi, (len(waves), 1))
    curves = weights @ np.cos(np.pi * np.outer(waves, np.linspace(0, 1, points)) + phases)
    return curves / np.sqrt(np.mean(curves**2, axis=1, keepdims=True))


def _bands(rng: Random, centres: Array, widths: Array, heights: Array, points: int) -> Array:
    """Sums of pseudo-Voigt bands; each argument is (rank, bands)."""
    widths = np.maximum(widths, 1.0 / points)
    squares = ((np.linspace(0, 1, points) - centres[..., None]) / widths[..., None]) ** 2
    lorentzian = rng.choice([0, rng.random(), rng.random()])
    shapes = lorentzian / (1 + squares) + (1 - lorentzian) * 0.5 ** np.minimum(squares, 200)
    return np.einsum("pk,pkn->pn", heights, shapes)


def _peaked(rng: Random, rank: int, points: int, most: int, width: float) -> Array:
    shape = (rank, most)
    centres = rng.uniform(0.03, 0.97, shape)
    if rng.random() < 0.45:  # related compounds have their peaks in the same few regions
        regions = rng.uniform(0.05, 0.95, max(2, most))
        near = rng.choice(regions, shape) + rng.normal(0, width * log_uniform(rng, 0.7, 8), shape)
        centres = np.where(rng.random(shape) < rng.uniform(0.4, 1), near, centres)
    heights = rng.lognormal(0, rng.uniform(0.4, 1.2), shape)
    heights *= np.arange(most) < rng.integers(max(1, most // 3), most + 1, (rank, 1))
    widths = width * rng.lognormal(0, rng.uniform(0.05, 0.5), shape)
    return unit_height(_bands(rng, np.clip(centres, 0.01, 0.99), widths, heights, points))


def unit_height(spectra: Array) -> Array:
    return spectra / np.maximum(np.abs(spectra).max(axis=1, keepdims=True), 1e-12)


def sharp(rng: Random, rank: int, points: int) -> Array:
    """Raman, NMR and diffraction; some with a background of their own."""
    width = max(log_uniform(rng, 0.001, 0.01), 1.2 / points)
    spectra = _peaked(rng, rank, points, int(log_uniform(rng, 2, 35)), width)
    if rng.random() < 0.4:
        spectra += log_uniform(rng, 0.01, 0.5) * rng.random((rank, 1)) * broad(rng, rank, points)
    return spectra


def medium(rng: Random, rank: int, points: int) -> Array:
    """Infrared bands."""
    return _peaked(rng, rank, points, int(log_uniform(rng, 1, 12)), log_uniform(rng, 0.012, 0.08))


def broad(rng: Random, rank: int, points: int) -> Array:
    """Electronic absorption and fluorescence; some rise together towards one end."""
    spectra = _peaked(rng, rank, points, rng.integers(1, 5), log_uniform(rng, 0.06, 0.22))
    if rng.random() < 0.35:
        lengths = rng.uniform(0.04, 0.25) * rng.lognormal(0, 0.3, (rank, 1))
        spectra += rng.lognormal(0, 0.7, (rank, 1)) * np.exp(-np.linspace(0, 1, points) / lengths)
    if rng.random() < 0.3:
        spectra += log_uniform(rng, 0.01, 0.4) * rng.uniform(0.4, 1, (rank, 1))
    return unit_height(spectra)


def alike(rng: Random, rank: int, points: int) -> Array:
    """The same bands, a little moved and in other proportions: near infrared, isomers."""
    count, width = rng.integers(2, 10), log_uniform(rng, 0.025, 0.16)
    shape, unlike = (rank, count), log_uniform(rng, 0.15, 1.0)
    centres = rng.uniform(0, 1, count) + rng.normal(0, width * unlike * 0.7, shape)
    heights = rng.lognormal(0, 0.7, count) * rng.lognormal(0, unlike, shape)
    widths = width * rng.lognormal(0, 0.3, count) * rng.lognormal(0, 0.15 * unlike, shape)
    spectra = unit_height(_bands(rng, centres, widths, heights, points))
    rise = np.linspace(rng.random(), rng.random(), points) ** 2
    return spectra + (rng.random() < 0.5) * rng.uniform(0, 0.8) * rise


def reflectance(rng: Random, rank: int, points: int) -> Array:
    """Steps and dips on a pedestal, as in remote sensing."""
    axis = np.linspace(0, 1, points)
    edges = np.tanh((axis - rng.random((rank, 2, 1))) / rng.uniform(0.02, 0.15, (rank, 2, 1)))
    level = np.sum(edges * rng.normal(0, 1.0, (rank, 2, 1)), axis=1)
    level += rng.uniform(0.1, 0.7) * smooth_curves(rng, rank, points, 0.12)
    shared = 1 - rng.uniform(0, 0.6) * medium(rng, 1, points)
    return shared / (1 + np.exp(rng.normal(0.7, 1, (rank, 1)) - level))


@cache
def _basis(mhz: float, width_hz: float, points: int) -> Array:
    return metabolite_spectra(np.linspace(4.2, 0.5, points), mhz, width_hz, _METABOLITES)


def _brain_basis(rng: Random, points: int) -> Array:
    basis = _basis(rng.choice([63.9, 123.2, 297.2]), rng.choice([4.0, 7.0]), points).copy()
    if rng.random() < 0.2:
        basis[_METABOLITES.index("Lac")] *= -1
    return basis


def metabolites(rng: Random, rank: int, points: int) -> Array:
    if rank > len(_METABOLITES):
        return sharp(rng, rank, points)
    chances = _USUAL_AMOUNTS / _USUAL_AMOUNTS.sum()
    chosen = rng.choice(len(chances), rank, replace=False, p=chances)
    return unit_height(_brain_basis(rng, points)[chosen])


def tissues(rng: Random, rank: int, points: int) -> Array:
    """Blends of one set of sparse spectra: no component need have a peak of its own."""
    if rng.random() < 0.6 and rank < 8:
        count = rng.integers(max(4, rank + 1), len(_METABOLITES) + 1)
        parts = (_USUAL_AMOUNTS[:, None] * _brain_basis(rng, points))[:count]
    else:
        count = rank + rng.integers(0, 8)
        parts = (sharp if rng.random() < 0.5 else medium)(rng, count, points)
    amounts = rng.lognormal(0, rng.uniform(0.5, 1.3), (rank, count))
    if rng.random() < 0.4:  # one is mostly a single substance, as necrosis is
        amounts[-1] *= 0.1
        amounts[-1, rng.integers(count)] = 5
    blends = amounts @ parts
    blends /= np.abs(blends).max()
    return blends + (rng.random() < 0.5) * rng.uniform(0, 0.06) * broad(rng, 1, points)


def signed(rng: Random, rank: int, points: int) -> Array:
    """Difference spectra: a band that all displace, or bands of either sign."""
    maker = (sharp, medium, broad)[rng.integers(3)]
    displaced = broad(rng, 1, points) ** 4 if rng.random() < 0.6 else maker(rng, rank, points)
    return maker(rng, rank, points) - rng.uniform(0.05, 0.8) * rng.random((rank, 1)) * displaced


def unfolded(rng: Random, rank: int, points: int) -> Array:
    """Excitation-emission matrices, a row after another."""
    rows = max(4, int(np.sqrt(points) / 1.5))
    emission = _peaked(rng, rank, points // rows, 1, rng.uniform(0.1, 0.25))
    return (emission[:, :, None] * broad(rng, rank, rows)[:, None]).reshape(rank, -1)


def pictures(rng: Random, rank: int, points: int) -> Array:
    """Square images with edges and texture; some share a layout, as portraits do."""
    side = int(np.sqrt(points))

    def picture() -> Array:
        fields = [
            gaussian_filter(rng.standard_normal((side, side)), side / k) for k in (7, 14, 30, 14)
        ]
        coarse, middle, fine, envelope = (field / field.std() for field in fields)
        regions = np.tanh(8 * (coarse - rng.normal(0, 0.5))) + 0.5 * np.tanh(6 * (middle - 1))
        texture = fine * np.exp(envelope - 1) * rng.uniform(0.05, 0.5)
        grain = rng.standard_normal((side, side)) * rng.uniform(0.005, 0.06)
        return (regions + 0.3 * coarse + texture + grain).ravel()

    layout = gaussian_filter1d(picture(), 2) * rng.choice([0, rng.uniform(0.4, 1.6)])
    images = np.array([picture() + layout for _ in range(rank)])
    black = np.quantile(images, rng.choice([0, 0, 0, rng.uniform(0, 0.8)]), axis=1, keepdims=True)
    return unit_height(np.maximum(images - black, 0)) + rng.choice([0, rng.uniform(0, 0.25)])


Maker = Callable[[Random, int, int], Array]
# Each kind's share of the problems, and the range of its number of points.
KINDS: dict[Maker, tuple[float, int, int]] = {
    sharp: (0.19, 250, 2500),
    medium: (0.18, 60, 1200),
    broad: (0.19, 30, 700),
    alike: (0.11, 60, 700),
    reflectance: (0.05, 30, 250),
    metabolites: (0.06, 300, 1200),
    tissues: (0.10, 300, 1000),
    signed: (0.05, 150, 1200),
    unfolded: (0.02, 300, 1500),
    pictures: (0.05, 1500, 8000),
}
