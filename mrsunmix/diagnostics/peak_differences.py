"""How far several estimates of one spectrum differ at each of its peaks.

A cosine is ruled by the tallest peaks: a spectrum can lose a small one whole and keep 0.95.
"""

from dataclasses import dataclass

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.numerics.noise import noise_from_differences

_LEAST_PROMINENCE = 0.05  # of the tallest peak
_ABOVE_NOISE = 8
_SMALL_PEAK = 0.2  # of the tallest; a lower one is judged as if it were this high
_MOST_PEAKS = 60


@dataclass(frozen=True)
class PeakDifference:
    """The heights at `position` differ by `share` of the greater; `extent` is the peak's width."""

    position: float
    extent: tuple[float, float]
    share: float


def peak_differences(axis: Array, spectra: Array) -> tuple[PeakDifference | None, Array]:
    """The peak that differs most, and (M, M) the largest share for each pair of `spectra` (M, N).

    They are scaled alike, and NaN where they have no data. A peak or dip of any one of them
    counts, and its height is the mean over its top, so that noise hardly does.
    """
    tops = np.vstack([_tops(spectrum) for spectrum in spectra])
    if not len(tops):
        return None, np.zeros((len(spectra),) * 2)
    heights = np.array([spectra[:, first:last].mean(axis=1) for _, first, last in tops])
    sizes = np.maximum(np.abs(heights), _SMALL_PEAK * np.nanmax(np.abs(heights)))
    gaps = np.abs(heights[:, :, None] - heights[:, None, :])
    shares = np.nan_to_num(gaps / np.maximum(sizes[:, :, None], sizes[:, None, :])).clip(max=1)
    summit, first, last = tops[shares.max(axis=(1, 2)).argmax()]
    ends = axis[max(first - 1, 0)], axis[min(last, len(axis) - 1)]
    worst = PeakDifference(float(axis[summit]), (min(ends), max(ends)), float(shares.max()))
    return worst, shares.max(axis=0)


def _tops(spectrum: Array) -> Array:
    """Rows of (summit, first point, one past the last) of the upper half of each clear peak."""
    from scipy.signal import find_peaks

    size = np.pad(np.nan_to_num(np.abs(spectrum)), 1)
    least = max(_LEAST_PROMINENCE * size.max(), _ABOVE_NOISE * noise_from_differences(spectrum))
    summits, found = find_peaks(size, prominence=least, width=0)
    tops = np.array([summits, np.ceil(found["left_ips"]), np.floor(found["right_ips"]) + 1]) - 1
    return tops.T[np.argsort(-found["prominences"])[:_MOST_PEAKS]].astype(int)
