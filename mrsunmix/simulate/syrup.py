"""The calibration sample: infrared spectra of syrups, of which a few were analysed."""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, References

# Position (cm-1), half width and height of each band: a likeness, not reference data.
_BANDS = {
    "Glucose": ((992, 16, 0.45), (1034, 18, 1.0), (1080, 14, 0.7), (1106, 14, 0.45)),
    "Fructose": ((979, 14, 0.35), (1018, 16, 0.4), (1063, 18, 1.0), (1156, 16, 0.25)),
    "Sucrose": ((927, 14, 0.25), (998, 16, 0.8), (1055, 20, 0.95), (1138, 14, 0.5)),
    "Ethanol": ((878, 8, 0.35), (1045, 9, 1.0), (1086, 11, 0.4)),
    "Water": ((680, 170, 600.0), (1640, 50, 300.0)),
}  # fmt: skip
_ABSORBANCE = 1e-3  # of a band of height 1, at 1 g/L
ANALYTES, UNITS = ("Glucose", "Fructose"), "g/L"
WAVENUMBERS = np.linspace(850, 1300, 226)


def syrups(rng: np.random.Generator, count: int = 40) -> tuple[Array, Array, Array]:
    """Mixtures, the concentrations of the two sugars and ethanol's spectrum, per g/L.

    Sucrose and water are there too, on a drifting baseline.
    """
    spectra = _ABSORBANCE * np.array([_spectrum(bands) for bands in _BANDS.values()])
    amounts = rng.uniform([0, 0, 0, 0, 1], [100, 100, 60, 0, 1], (count, 5))
    drift = rng.normal(0, 0.004, (count, 2)) @ [np.ones(226), np.linspace(-1, 1, 226)]
    noise = rng.normal(0, 6e-4, (count, len(WAVENUMBERS)))
    return amounts @ spectra + drift + noise, amounts[:, :2], spectra[3]


def syrup_sample(rng: np.random.Generator) -> Dataset:
    """Twelve syrups were analysed for glucose and ten for fructose. The last has fermented."""
    mixtures, amounts, ethanol = syrups(rng)
    mixtures[-1] += 40 * ethanol
    known = np.round(np.abs(amounts + rng.normal(0, 0.6, amounts.shape)), 1)
    known[12:, 0] = known[10:, 1] = np.nan
    labels = tuple(f"S{number:02}" for number in range(1, len(mixtures) + 1))
    references = References(ANALYTES, None, known, (UNITS, UNITS))
    return Dataset(mixtures, WAVENUMBERS, "cm-1", labels, references, signal="absorbance")


def _spectrum(bands: tuple[tuple[float, float, float], ...]) -> Array:
    centres, widths, heights = np.transpose(bands)
    distance = (WAVENUMBERS[:, None] - centres) / widths
    return (0.3 / (1 + distance**2) + 0.7 * 0.5 ** (distance**2)) @ heights
