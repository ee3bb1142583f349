"""The MRS samples: solutions of metabolites, and a slice through a brain tumour."""

from collections.abc import Mapping

import numpy as np
from scipy.special import expit

from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid, References
from mrsunmix.spin.metabolites import FULL_NAMES, NAMES, metabolite_spectra

_MHZ = 123.2

# Typical concentrations in mmol/l.
TISSUES: dict[str, dict[str, float]] = {
    "Healthy": {"NAA": 12, "Cr": 7.5, "Cho": 1.7, "mI": 5, "Glu": 8, "Gln": 2.5, "GABA": 1},
    "Tumour": {"NAA": 1.5, "Cr": 4, "Cho": 5.5, "mI": 7, "Gln": 4, "Gly": 2, "Lac": 2.5, "Tau": 1},
    "Necrosis": {"Cr": 0.3, "Cho": 0.3, "Lac": 11, "Ala": 1.5, "Lip": 9},
}


def composition(tissues: Mapping[str, Mapping[str, float]] = TISSUES) -> Array:
    """Concentrations (tissues, metabolites), with the metabolites in the order of NAMES."""
    return np.array([[tissue.get(name, 0.0) for name in NAMES] for tissue in tissues.values()])


def tissue_fractions(shape: tuple[int, int]) -> Array:
    """(voxels, 3): a tumour with a necrotic core, off centre, and ventricles without signal."""
    down, across = np.meshgrid(*(np.linspace(-1, 1, length) for length in shape), indexing="ij")

    def lesion(row: float, column: float, height: float, width: float, edge: float) -> Array:
        offset = (down - row) / height + 1j * (across - column) / width
        outline = 1 + 0.1 * np.sin(3 * np.angle(offset) + 1) + 0.06 * np.cos(2 * np.angle(offset))
        return expit((outline - np.abs(offset)) / edge).ravel()

    abnormal, core = lesion(-0.35, 0.36, 0.5, 0.56, 0.1), lesion(-0.4, 0.42, 0.19, 0.22, 0.15)
    fluid = lesion(0.2, -0.42, 0.45, 0.13, 0.25) + lesion(0.48, 0.02, 0.27, 0.11, 0.25)
    fractions = [(1 - abnormal) * (1 - 0.7 * fluid), abnormal * (1 - core), abnormal * core]
    return np.transpose(fractions)


def metabolite_mixtures(rng: np.random.Generator) -> Dataset:
    ppm = np.linspace(4.6, 1.6, 1024)
    names = ("NAA", "Cr", "Cho", "mI")
    spectra = metabolite_spectra(ppm, _MHZ, 3.0, names) / 100
    # Each metabolite runs through the same even ladder of levels, in an order of its own.
    levels = rng.permuted(np.tile(np.linspace(0.04, 1, 16)[:, None], len(names)), axis=0)
    concentrations = np.round(levels * [14, 12, 4, 14], 2)
    clean = concentrations @ spectra
    return Dataset(
        clean + rng.normal(0, 0.015, clean.shape),
        ppm,
        "ppm",
        tuple(f"Mixture {number}" for number in range(1, 17)),
        References(tuple(FULL_NAMES[name] for name in names), spectra, concentrations),
        acquisition=Acquisition(_MHZ),
    )


def brain_mrsi(rng: np.random.Generator) -> Dataset:
    ppm, shape = np.linspace(4.2, 0.5, 512), (24, 18)
    spectra = composition() @ metabolite_spectra(ppm, _MHZ, 5.0) / 100
    fractions = tissue_fractions(shape)
    clean = fractions @ spectra
    return Dataset(
        clean + rng.normal(0, 0.1, clean.shape),
        ppm,
        "ppm",
        references=References(tuple(TISSUES), spectra, fractions),
        grid=Grid.full(shape),
        acquisition=Acquisition(_MHZ),
    )
