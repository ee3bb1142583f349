"""Spectra and decays of brain metabolites at any field and line width, for a short echo time."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.spin.sequences import lines
from mrsunmix.spin.systems import SPIN_SYSTEMS

FULL_NAMES = {
    "NAA": "NAA",
    "Cr": "Creatine",
    "Cho": "Choline",
    "mI": "myo-Inositol",
    "Lac": "Lactate",
    "Glu": "Glutamate",
    "Gln": "Glutamine",
    "GABA": "GABA",
    "Tau": "Taurine",
    "Ala": "Alanine",
    "Gly": "Glycine",
    "Lip": "Lipids",
}
NAMES = tuple(SPIN_SYSTEMS)

_LINES_AT_ONCE = 32


def metabolite_spectra(
    ppm: Array, spectrometer_mhz: float, linewidth_hz: float, names: Sequence[str] = NAMES
) -> Array:
    """Lorentzian absorption spectra (len(names), N); each one's area in ppm is its protons.

    `linewidth_hz` is the full width at half height.
    """
    ppm = np.asarray(ppm, dtype=float)
    spectra = np.zeros((len(names), len(ppm)))
    for spectrum, name in zip(spectra, names, strict=True):
        for position, area, width in _line_groups(name, spectrometer_mhz):
            half = (width + linewidth_hz / spectrometer_mhz) / 2
            spectrum += area @ (half / np.pi / ((ppm - position[:, None]) ** 2 + half**2))
    return spectra


def metabolite_decays(
    seconds: Array,
    spectrometer_mhz: float,
    linewidth_hz: float,
    names: Sequence[str] = NAMES,
    centre_ppm: float = 4.65,
) -> Array:
    """Free induction decays (len(names), N), in which ppm = centre + frequency / MHz."""
    decays = np.zeros((len(names), len(seconds)), dtype=complex)
    for decay, name in zip(decays, names, strict=True):
        for position, area, width in _line_groups(name, spectrometer_mhz):
            hertz = (position - centre_ppm) * spectrometer_mhz
            rates = 2j * np.pi * hertz - np.pi * (linewidth_hz + width * spectrometer_mhz)
            decay += area @ np.exp(np.outer(rates, seconds))
    return decays


@lru_cache(maxsize=64)
def _line_groups(name: str, spectrometer_mhz: float) -> list[tuple[Array, Array, float]]:
    """Positions, areas and their own width, in groups that bound the memory on a long axis."""
    groups = []
    for system in SPIN_SYSTEMS[name]:
        positions, areas = lines(system, spectrometer_mhz)
        for first in range(0, len(areas), _LINES_AT_ONCE):
            part = slice(first, first + _LINES_AT_ONCE)
            groups.append((positions[part], areas[part], system.width_ppm))
    return groups
