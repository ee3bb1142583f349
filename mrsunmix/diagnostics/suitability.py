"""Data that the linear model suits only after a step that it has not had."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, grey_opening

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.recipe import Step
from mrsunmix.model.trust import Caution
from mrsunmix.numerics.noise import noise_from_differences

_FEWEST_POINTS, _MOST_POINTS = 100, 2**16
_FULL_SCALES = (1.0, 100.0)
_WIDEST_PEAK = 0.1  # of the axis, as in the baseline step
_NARROW = 0.2
_DOMINANT = 3.0  # the background's rise and fall over the peaks, by norm
_SMOOTH_SIGNALS = ("absorbance", "reflectance", "transmittance")


@dataclass(frozen=True)
class MissingStep:
    step: Step
    label: str
    caution: Caution


def missing_step(data: Dataset) -> MissingStep | None:
    done = {record.step.name for record in data.preparation}
    if data.signal == "transmittance" or (not data.signal and _has_dips(data)):
        text = (
            f"The data {'is' if data.signal else 'looks like'} transmittance, which does not add "
            "up in a mixture. Convert it to absorbance."
        )
        return MissingStep(Step("absorbance"), "As absorbance", Caution("transmittance", text))
    if "baseline" not in done and data.signal not in _SMOOTH_SIGNALS and _has_background(data):
        text = (
            "A broad background, such as fluorescence, outweighs the peaks and so decides the "
            "components. Remove the baseline to separate by the peaks."
        )
        return MissingStep(Step("baseline"), "Background removed", Caution("background", text))
    return None


def _mean_spectrum(data: Dataset) -> Array | None:
    if data.image_shape is not None or not _FEWEST_POINTS <= len(data.axis) <= _MOST_POINTS:
        return None
    return np.asarray(data.mixtures[:: 1 + len(data.mixtures) // 256].mean(axis=0, dtype=float))


def _has_dips(data: Dataset) -> bool:
    """Whether the spectra hang from a level near 1 or 100, rather than stand on one."""
    if (mean := _mean_spectrum(data)) is None or mean.min() < 0:
        return False
    low, middle, high = np.quantile(mean, (0.01, 0.5, 0.99))
    at_full = any(0.8 * full < middle and high < 1.1 * full for full in _FULL_SCALES)
    return bool(at_full and middle - low > 3 * (high - middle))


def _has_background(data: Dataset) -> bool:
    """Whether narrow peaks stand on a background that rises and falls by much more."""
    if (mean := _mean_spectrum(data)) is None or mean.min() < 0:
        return False
    smooth, window = gaussian_filter1d(mean, 1.0), int(_WIDEST_PEAK * len(mean))
    background = grey_opening(smooth, window, mode="nearest")
    peaks = (smooth - background)[window // 2 : -window // 2]
    if peaks.max() <= 20 * noise_from_differences(mean):
        return False
    # A window a quarter as wide finds a thirtieth of a broad band, and most of a narrow peak.
    tips = (smooth - grey_opening(smooth, window // 4, mode="nearest"))[window // 2 : -window // 2]
    is_narrow = np.linalg.norm(tips) > _NARROW * np.linalg.norm(peaks)
    outweighs = np.linalg.norm(background - background.min()) > _DOMINANT * np.linalg.norm(peaks)
    return bool(is_narrow and outweighs)
