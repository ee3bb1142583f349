"""The Raman sample: a map of a painkiller tablet."""

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.special import softmax

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, Grid, References

# Position (cm-1) and height of the main bands: a likeness of each drug, not reference data.
# fmt: off
_BANDS = {
    "Aspirin": {
        425: 0.22, 551: 0.2, 640: 0.13, 705: 0.14, 751: 0.62, 785: 0.27, 1015: 0.14, 1045: 0.58,
        1154: 0.22, 1191: 0.42, 1222: 0.12, 1258: 0.16, 1293: 0.38, 1483: 0.07, 1576: 0.15,
        1606: 1.0, 1630: 0.42, 1751: 0.14,
    },
    "Paracetamol": {
        391: 0.32, 465: 0.13, 504: 0.15, 627: 0.12, 651: 0.45, 711: 0.17, 797: 0.58, 834: 0.24,
        858: 0.95, 969: 0.12, 1168: 0.6, 1237: 0.72, 1278: 0.36, 1324: 1.0, 1371: 0.3, 1515: 0.11,
        1561: 0.42, 1611: 0.8, 1648: 0.82,
    },
    "Caffeine": {
        444: 0.2, 484: 0.3, 556: 1.0, 644: 0.2, 741: 0.36, 801: 0.13, 928: 0.1, 1022: 0.07,
        1072: 0.14, 1241: 0.2, 1285: 0.4, 1329: 0.92, 1361: 0.42, 1408: 0.2, 1458: 0.13,
        1554: 0.09, 1600: 0.46, 1656: 0.16, 1698: 0.4,
    },
}
# fmt: on


def raman_map(rng: np.random.Generator) -> Dataset:
    shift, shape = np.linspace(350, 1800, 581), (22, 30)
    spectra = np.array([_spectrum(shift, bands, rng) for bands in _BANDS.values()])
    fields = gaussian_filter(rng.standard_normal((3, *shape)), (0, 1.8, 1.8)).reshape(3, -1).T
    fractions = softmax(2.2 * fields / fields.std(axis=0) + [0.5, 0.5, -1], axis=1)
    dark = 30  # counts that the detector adds, and that the instrument subtracts again
    return Dataset(
        rng.poisson(fractions @ spectra + dark) - dark,
        shift,
        "cm-1",
        references=References(tuple(_BANDS), spectra, fractions),
        grid=Grid.full(shape),
    )


def _spectrum(shift: Array, bands: dict[int, float], rng: np.random.Generator) -> Array:
    """Counts from pseudo-Voigt bands 9 to 15 cm-1 wide."""
    distance = (shift[:, None] - list(bands)) / rng.uniform(4.5, 7.5, len(bands))
    shapes = 0.6 / (1 + distance**2) + 0.4 * 0.5 ** (distance**2)
    return 1500 * shapes @ list(bands.values())
