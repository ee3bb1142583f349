"""Feasible bands that would hide the curve inside them are put in words instead."""

import numpy as np

from mrsunmix.charts.chart import MUTED, Key
from mrsunmix.model.arrays import Array
from mrsunmix.model.result import Result

BAND_KEY = Key("Other answers that fit as well", MUTED, "band")
WIDE = "wide band"
PALE = 0.1  # the opacity of a wide band, for those who ask to see it
WIDE_MEANING = (
    "Wide band: very different curves fit as well, so this one rests on what the method assumed."
)
_MOST_COVERED, _MOST_REACH = 0.5, 2.0


def is_wide(curve: Array, low: Array, high: Array) -> bool:
    """Whether the band fills, or far outgrows, a panel that runs from zero and holds the curve."""
    bottom, top = min(curve.min(), 0.0), max(curve.max(), 0.0)
    covered = np.mean(np.clip(high, bottom, top) - np.clip(low, bottom, top))
    reach = max(high.max(), top) - min(low.min(), bottom)
    return bool(max(covered / _MOST_COVERED, reach / _MOST_REACH) > top - bottom)


def wide_spectra(result: Result) -> list[bool]:
    if (bands := result.bands) is None:
        return [False] * result.rank
    return list(map(is_wide, result.spectra, bands.spectra_low, bands.spectra_high))


def wide_amounts(result: Result) -> list[bool]:
    if (bands := result.bands) is None:
        return [False] * result.rank
    edges = bands.concentrations_low.T, bands.concentrations_high.T
    return list(map(is_wide, result.concentrations.T, *edges))
