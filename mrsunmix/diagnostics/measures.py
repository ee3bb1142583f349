"""The papers' measures of error against a known answer.

The distance between two vectors is 1 - cos^2, which ignores scale and sign. Components are
paired optimally, where the papers pair them greedily; the two agree on any usable result.
"""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.numerics.pairing import mean_distance, pair_rows

_SMALLEST_DISTANCE = 1e-15


def gamma(true_spectra: Array, spectra: Array) -> float:
    """Half the mean distance between spectra (P, N): Coloigner et al. 2014, equation 23."""
    return mean_distance(true_spectra, spectra) / 2


def alpha(true_concentrations: Array, concentrations: Array) -> float:
    """The mean distance between the columns of two mixing matrices (I, P)."""
    return mean_distance(true_concentrations.T, concentrations.T)


def sir(true_spectra: Array, spectra: Array) -> float:
    """Mean signal-to-interference ratio in dB, with each spectrum (P, N) at its best scale."""
    distances = 1 - pair_rows(true_spectra, spectra)[2] ** 2
    return float(np.mean(-10 * np.log10(np.maximum(distances, _SMALLEST_DISTANCE))))
