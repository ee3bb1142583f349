"""Finding peaks: how wide they are, and where the landmarks of a 1H brain spectrum lie."""

from dataclasses import dataclass

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.preprocess.general.selection import Ranges, within
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.sketches import sample_rows
from mrsunmix.preprocess.step_type import is_proton

METABOLITE_PPM = (0.2, 4.2)
REACH_PPM = 0.35

_CLEAR_OF_WATER_PPM = (0.2, 4.0)
NAA_PPM, _CREATINE, _CHOLINE = 2.008, 3.027, 3.2
_TOLERANCE_PPM = 0.03  # choline compounds span 3.185 to 3.21 ppm
_WIDEST_PPM = 0.06


@dataclass(frozen=True)
class Landmarks:
    """`count` of NAA, creatine and choline were found, `offset` ppm above where they belong."""

    offset: float = 0.0
    count: int = 0


def signal_band(data: Dataset, ranges: Ranges) -> Array:
    """The points in `ranges`; with none, the metabolites of 1H spectra, or else everything."""
    band = within(data.axis, ranges or ([_CLEAR_OF_WATER_PPM] if is_proton(data) else []))
    return band if ranges or band.sum() >= 8 else np.ones(len(band), dtype=bool)


def line_width(data: Dataset, band: Array) -> float:
    """The typical full width at half height, in axis units, of the tallest line in a mixture."""
    rows = sample_rows(data.mixtures, 64)[:, band]
    heights = np.abs(rows) ** (2 if rows.dtype.kind == "c" else 1)
    widths = []
    for row in heights[np.argsort(-heights.max(axis=1))[: (len(rows) + 1) // 2]]:
        low = np.flatnonzero(np.r_[True, row < row.max() / 2, True]) - 1
        after = np.searchsorted(low, row.argmax())
        widths.append(low[after] - low[after - 1] - 1)
    step = float(np.median(np.abs(np.diff(data.axis))))
    width = float(np.median(widths or [0])) * step
    # Lipids are often the tallest lines, and say nothing of the metabolites' width.
    return max(min(width, _WIDEST_PPM) if is_proton(data) else width, 2 * step)


def peak_profile(data: Dataset) -> Array:
    """The mixtures' mean magnitude without baseline; it does not depend on their phases."""
    rows = sample_rows(data.mixtures)
    sharp = TimeDomain.of(rows, data.axis).sharpened(rows, _WIDEST_PPM, 2)
    profile = np.sqrt(np.sum(np.abs(sharp) ** 2, axis=0))
    return profile - np.median(profile)


def summits(axis: Array, profile: Array, low: float, high: float) -> tuple[Array, Array]:
    """Positions, between points, and heights of the maxima from `low` to `high`, tallest first."""
    left, middle, right = profile[:-2], profile[1:-1], profile[2:]
    at = np.flatnonzero((middle > left) & (middle >= right) & within(axis[1:-1], [(low, high)]))
    at = at[np.argsort(-middle[at])]
    vertex = (left - right)[at] / (left - 2 * middle + right)[at] / 2
    return np.interp(at + 1 + vertex, np.arange(len(axis)), axis), middle[at]


def find_landmarks(axis: Array, profile: Array) -> Landmarks:
    """Recognise the three singlets by their spacing, among the few tallest peaks near them."""
    places, heights = summits(axis, profile, NAA_PPM - REACH_PPM, _CHOLINE + REACH_PPM)
    tall = heights[:5] > 0.1 * heights.max(initial=0)
    places, heights = places[:5][tall], heights[:5][tall]
    offsets = places[:, None] - np.array([NAA_PPM, _CREATINE, _CHOLINE])
    best, best_score = Landmarks(), 0.0
    for offset in offsets[np.abs(offsets) <= REACH_PPM]:
        weights = heights[:, None] * (np.abs(offsets - offset) < _TOLERANCE_PPM)
        found, score = weights.any(axis=0), float(np.sqrt(weights.max(axis=0)).sum())
        if found.sum() >= 2 and weights[0].any() and score > best_score:
            exact = weights[:, :2] ** 2  # choline only confirms the pattern
            best = Landmarks(float(np.average(offsets[:, :2], weights=exact)), int(found.sum()))
            best_score = score
    return best
