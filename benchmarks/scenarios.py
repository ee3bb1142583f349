"""Simulated experiments with known answers, one for each way in which real data is awkward."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter, gaussian_filter1d

from mrsunmix.model.arrays import Array
from mrsunmix.spin.metabolites import metabolite_spectra

Random = np.random.Generator
PPM = np.linspace(4.2, 0.5, 467)


def with_noise(clean: Array, snr_db: float, rng: Random) -> Array:
    deviation = np.sqrt(np.mean(clean**2)) * 10 ** (-snr_db / 20)
    return clean + deviation * rng.standard_normal(clean.shape)


def peaks(rng: Random, rank: int, points: int = 800, count: int = 8, width: float = 0.004) -> Array:
    """Lines at random places, half Lorentzian and half Gaussian."""
    shape = (rank, count, 1)
    offsets = np.linspace(0, 1, points) - rng.uniform(0.04, 0.96, shape)
    squares = (offsets / (width * rng.uniform(0.6, 2, shape))) ** 2
    spectra = (rng.lognormal(0, 0.7, shape) * (1 / (1 + squares) + 0.5**squares)).sum(axis=1)
    return spectra / spectra.max(axis=1, keepdims=True)


def broad_bands(rng: Random, rank: int, points: int = 120) -> Array:
    shape = (rank, 3, 1)
    offsets = np.linspace(0, 1, points) - rng.uniform(0.04, 0.96, shape)
    bands = rng.lognormal(0, 0.7, shape) * 0.5 ** ((offsets / rng.uniform(0.06, 0.2, shape)) ** 2)
    spectra = bands.sum(axis=1)
    return spectra / spectra.max(axis=1, keepdims=True) + 0.02


def metabolites(names: tuple[str, ...], ppm: Array = PPM) -> Array:
    spectra = metabolite_spectra(ppm, 123.2, 5.0, names)
    return spectra / spectra.max(axis=1, keepdims=True)


def tissues(rng: Random, rank: int, ppm: Array = PPM) -> Array:
    """The same metabolites in other proportions: no tissue has a peak of its own."""
    typical = {"NAA": 10, "Cr": 7, "Cho": 2, "mI": 6, "Glu": 8, "Lac": 4, "Gln": 3, "Tau": 2}
    amounts = np.array(list(typical.values())) * rng.lognormal(0, 0.8, (rank, len(typical)))
    return amounts @ metabolite_spectra(ppm, 123.2, 6.0, tuple(typical))


def inverted_lactate() -> Array:
    spectra = metabolites(("NAA", "Cr", "Cho", "Lac"))
    spectra[3, PPM < 2] *= -1
    return spectra


def regions(rng: Random, rank: int, side: int = 24, contrast: float = 3.0) -> Array:
    """Fractions on a map; the higher the contrast, the purer its regions."""
    fields = gaussian_filter(rng.standard_normal((side, side, rank)), (3, 3, 0)).reshape(-1, rank)
    weights = np.exp(contrast * (fields - fields.mean(axis=0)) / fields.std(axis=0))
    return weights / weights.sum(axis=1, keepdims=True)


def chromatograms(rng: Random, rank: int, runs: int = 3) -> Array:
    widths = np.linspace(-4, 1.5 * rank + 2.5, 60)[:, None] - 1.5 * np.arange(rank)
    return np.vstack([np.exp(-(widths**2) / 2) * rng.uniform(0.2, 1, rank) for _ in range(runs)])


def consecutive_reaction(rng: Random) -> Array:
    time, rate = np.linspace(0, 12, 60), rng.uniform(0.25, 0.5)
    first = np.exp(-time)
    second = (np.exp(-rate * time) - first) / (1 - rate)
    return np.column_stack([first, second, 1 - first - second])


def small_lesion(rng: Random) -> Array:
    elsewhere = np.column_stack([rng.dirichlet([0.5] * 2, 5000), np.zeros(5000)])
    return np.vstack([elsewhere, rng.dirichlet([0.3] * 3, 15), np.eye(3)])


def without_pure(rng: Random) -> Array:
    fractions = rng.dirichlet([0.5] * 3, 900)
    return fractions[fractions.max(axis=1) < 0.75]


def varying(rng: Random, concentrations: Array, spectra: Array) -> Array:
    """Each component's spectrum differs smoothly, by about 6%, from mixture to mixture."""
    shapes = gaussian_filter1d(rng.standard_normal((6, spectra.shape[1])), spectra.shape[1] / 12)
    return sum(
        np.outer(amounts, spectrum)
        * (1 + rng.normal(0, 0.025, (len(amounts), 6)) @ shapes / shapes.std())
        for amounts, spectrum in zip(concentrations.T, spectra, strict=True)
    )


def counted(rng: Random, concentrations: Array, spectra: Array) -> Array:
    return rng.poisson(300 * concentrations @ spectra) / 300


@dataclass(frozen=True)
class Scenario:
    spectra: Callable[[Random], Array]
    concentrations: Callable[[Random], Array]
    snr_db: float
    combine: Callable[[Random, Array, Array], Array] = lambda _, c, s: c @ s

    def draw(self, seed: int) -> tuple[Array, Array]:
        """The mixtures and the true spectra."""
        rng = np.random.default_rng(seed)
        spectra = self.spectra(rng)
        clean = self.combine(rng, self.concentrations(rng), spectra)
        return with_noise(clean, self.snr_db, rng), spectra


def uniform(count: int, rank: int, least: float = 0.0) -> Callable[[Random], Array]:
    return lambda rng: rng.uniform(least, 1, (count, rank))


_FIVE = ("NAA", "Cr", "Cho", "mI", "Glu")

SOLVABLE = {
    "5 metabolites, 30 mixtures": Scenario(lambda _: metabolites(_FIVE), uniform(30, 5), 25),
    "inverted lactate": Scenario(lambda _: inverted_lactate(), uniform(24, 4), 28),
    "8 sets of peaks": Scenario(lambda r: peaks(r, 8, 1500), uniform(40, 8), 30),
    "peaks, similar mixtures": Scenario(lambda r: peaks(r, 4), uniform(200, 4, 0.4), 30),
    "peaks on baselines": Scenario(
        lambda r: peaks(r, 3, 1000, 15) + broad_bands(r, 3, 1000) / 2, uniform(12, 3), 35
    ),
    "peaks, counting noise": Scenario(lambda r: peaks(r, 3), uniform(30, 3), 80, counted),
    "peaks, reaction": Scenario(lambda r: peaks(r, 3), consecutive_reaction, 35),
    "tissue map": Scenario(lambda r: tissues(r, 3), lambda r: regions(r, 3), 20),
    "tissue map at 10 dB": Scenario(lambda r: tissues(r, 3), lambda r: regions(r, 3), 10),
    "small lesion": Scenario(lambda r: tissues(r, 3), small_lesion, 28),
    "broad bands, none pure": Scenario(lambda r: broad_bands(r, 3), without_pure, 35),
    "chromatograms": Scenario(lambda r: broad_bands(r, 4), lambda r: chromatograms(r, 4), 40),
    "scene with varying spectra": Scenario(
        lambda r: broad_bands(r, 4) + 0.2, lambda r: regions(r, 4, 50), 35, varying
    ),
}
# Neither factor has enough zeros to fix the answer, so the right response is a warning.
UNSOLVABLE = {
    "broad bands, 12 mixtures": Scenario(lambda r: broad_bands(r, 4) + 0.2, uniform(12, 4), 40),
    "broad bands, reaction": Scenario(lambda r: broad_bands(r, 3), consecutive_reaction, 45),
    "tissues, 12 mixtures": Scenario(lambda r: tissues(r, 3), uniform(12, 3), 30),
}
