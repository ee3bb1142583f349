"""Signs, in the residual and the baseline, that a fit has missed something."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from mrsunmix.model.arrays import Array

_FALSE_ALARM = 4.5  # standard deviations; noise passes it in about one spectrum in 1,000
_WORTH_SAYING = 0.06  # of the metabolites' height
_HALF_HEIGHT = 2.355


def unexplained_peak(
    residual: Array, ppm: Array, width: float, noise: float, height: float
) -> float:
    """The ppm of a line of this `width` that stands out of the zero-filled residual, or NaN."""
    sigma = max(width / _HALF_HEIGHT / (ppm[1] - ppm[0]), 1.0)
    smoothed = np.abs(gaussian_filter1d(residual, sigma, mode="constant"))
    limit = _FALSE_ALARM * noise / np.sqrt(2 * np.sqrt(np.pi) * sigma)
    found = smoothed.max() > max(limit, _WORTH_SAYING * height / np.sqrt(2))
    return float(ppm[smoothed.argmax()]) if found else float("nan")


def ripple_of(baseline: Array, ppm: Array, unit: float, protons: bool) -> float:
    """The height of the baseline's features that are as narrow as a multiplet, above lipid."""
    sigma = 0.15 * unit / (ppm[1] - ppm[0])
    reach = min(int(4 * sigma) + 1, len(ppm) - 1)
    padded = np.pad(baseline, reach, "reflect", reflect_type="odd")
    detail = np.abs(padded - gaussian_filter1d(padded, sigma))[reach:-reach]
    return float(detail[(ppm > 1.9) & (ppm < 4.0) if protons else slice(None)].max(initial=0))
