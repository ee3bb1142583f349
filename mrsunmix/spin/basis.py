"""A basis for fitting: each metabolite's decay after a given sequence, for one mM."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.spin.sequences import PulseSequence, lines
from mrsunmix.spin.systems import BASIS_SYSTEMS

USUAL_METABOLITES = (
    "NAA", "NAAG", "Cr", "PCr", "GPC", "PCho", "Ins", "Glu", "Gln", "Lac",
    "Ala", "Asc", "Asp", "GABA", "Glc", "Gly", "GSH", "PE", "sIns", "Tau",
)  # fmt: skip


def simulate_decays(
    names: Sequence[str],
    seconds: Array,
    spectrometer_mhz: float,
    sequence: PulseSequence,
    centre_ppm: float = 4.65,
) -> Array:
    """Undamped decays (len(names), N) at evenly spaced `seconds` from zero.

    ppm = centre + frequency / MHz, and a singlet starts at its number of protons. Lines
    outside the bandwidth are left out, as a receiver's filter leaves them out.
    """
    decays = np.empty((len(names), len(seconds)), dtype=complex)
    for row, name in enumerate(names):
        positions, areas = _all_lines(name, spectrometer_mhz, sequence)
        rates = 2j * np.pi * (positions - centre_ppm) * spectrometer_mhz * seconds[1]
        areas = areas * (np.abs(rates) <= np.pi)
        coarse, fine = power_tables(rates, len(seconds))
        decays[row] = ((coarse.T * areas) @ fine).ravel()[: len(seconds)]
    return decays


def power_tables(rates: Array, length: int) -> tuple[Array, Array]:
    """Two short tables whose outer product, flattened, is exp(rate n) up to `length` or more."""
    side = int(np.ceil(np.sqrt(length)))
    return np.exp(np.outer(rates, side * np.arange(side))), np.exp(np.outer(rates, np.arange(side)))


@lru_cache(maxsize=128)
def _all_lines(name: str, spectrometer_mhz: float, sequence: PulseSequence) -> tuple[Array, Array]:
    found = [lines(system, spectrometer_mhz, sequence) for system in BASIS_SYSTEMS[name]]
    return np.concatenate([at for at, _ in found]), np.concatenate([area for _, area in found])
