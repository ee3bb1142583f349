"""Areas of the main peaks of 1H brain spectra, for ratios such as Cho/NAA.

The components of a brain map are tissues, each of which holds choline and NAA, so no ratio of
components gives this. Areas are of the prepared spectra, and do not depend on the unmixing.
"""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.result import Result
from mrsunmix.preprocess.mrs.peaks import find_landmarks
from mrsunmix.preprocess.step_type import is_in_ppm, is_proton
from mrsunmix.spatial.maps import NOISE_MULTIPLE

PEAK_PPM = {"Cho": 3.20, "NAA": 2.01, "Cr": 3.03, "mI": 3.55, "Lac and lipid": 1.31}
HALF_WIDTH_PPM = 0.08  # the same for all, so that each singlet loses the same share of its tails
_OFF_REFERENCE_PPM = 0.04
_LEAST_SHARE = 1e-3  # of the largest area, for data with no noise
_MEDIAN_OF_UNIT_NOISE = 0.6745


def measurable_peaks(result: Result) -> list[str]:
    """None, unless the singlets of brain are where they belong and two peaks are on the axis."""
    data = result.data
    if not is_in_ppm(data) or (data.acquisition is not None and not is_proton(data)):
        return []
    typical = np.abs(result.concentrations.mean(axis=0) @ result.spectra)
    found = find_landmarks(data.axis, typical - np.median(typical))
    if found.count < 2 or abs(found.offset) > _OFF_REFERENCE_PPM:
        return []
    names = [name for name in PEAK_PPM if _weights(data, name).sum() > 1.9 * HALF_WIDTH_PPM]
    return names if len(names) > 1 else []


def peak_ratio(result: Result, numerator: str, denominator: str) -> Array:
    """(I,) one area over another, NaN where the second cannot be told from zero."""
    data = result.data
    above, below = _areas(data, numerator), _areas(data, denominator)
    # What the fit leaves of the area gives its noise, even where neighbouring points share theirs.
    left = below - result.concentrations @ (result.spectra @ _weights(data, denominator))
    noise = np.median(np.abs(left)) / _MEDIAN_OF_UNIT_NOISE
    sound = below > max(NOISE_MULTIPLE * noise, _LEAST_SHARE * below.max(), 0.0)
    return np.divide(above, below, out=np.full(len(above), np.nan), where=sound)


def _areas(data: Dataset, name: str) -> Array:
    weights = _weights(data, name)
    inside = np.flatnonzero(weights)
    return data.mixtures[:, inside] @ weights[inside]


def _weights(data: Dataset, name: str) -> Array:
    """(N,) how much of the peak's window, in ppm, each point covers."""
    step = np.median(np.abs(np.diff(data.axis)))
    return np.clip(HALF_WIDTH_PPM + step / 2 - np.abs(data.axis - PEAK_PPM[name]), 0, step)
