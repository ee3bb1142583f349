"""Removing residual water by HSVD."""

from dataclasses import replace

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import blocks, build_rows, map_rows
from mrsunmix.preprocess.general.selection import Ranges, within
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.hsvd import hsvd, powers
from mrsunmix.preprocess.mrs.patterns import band_patterns, typical_noise
from mrsunmix.preprocess.step_type import StepType, is_complex, is_in_ppm

_MODELLED_POINTS = 1024
_MOST_PATTERNS = 48
_MORE_LINES = 1.6  # a sum of mixtures has less noise, and each line at several shifts
_ROWS_AT_ONCE = 8
_OUTWEIGHS = 0.9


def remove_water(data: Dataset, monitor: Monitor, *, ranges: Ranges, lines: int) -> Dataset:
    """Many mixtures share a few HSVDs, so the cost is O(I N) and not I decompositions.

    With U the left singular vectors of the water's band that stand above the noise, all the
    water of X lies in U (U' X). Each row of U' X is a decay like any other, and is modelled.
    """
    spectra, domain = data.mixtures, TimeDomain.of(data.mixtures, data.axis)

    def water_in(rows: Array) -> Array:
        decays = domain.decays(rows.astype(complex))
        return domain.spectra(np.array([_lines_in(d, domain, ranges, lines) for d in decays]))

    if len(spectra) <= _MOST_PATTERNS:
        dry = map_rows(spectra, lambda rows: rows - water_in(rows), monitor, _ROWS_AT_ONCE)
        return replace(data, mixtures=dry)
    noise = typical_noise(spectra)
    band = within(data.axis, ranges)
    patterns = band_patterns(spectra, band, noise, _MOST_PATTERNS, monitor.quiet())
    if not patterns.size:
        return data
    lines = round(_MORE_LINES * lines)
    shared = sum(patterns[r].conj().T @ spectra[r] for r in blocks(spectra, monitor.quiet()))
    water = map_rows(np.asarray(shared), water_in, monitor.quiet(), _ROWS_AT_ONCE)
    dry = build_rows(spectra, lambda rows: spectra[rows] - patterns[rows] @ water, monitor)
    return replace(data, mixtures=dry)


def _lines_in(decay: Array, domain: TimeDomain, ranges: Ranges, lines: int) -> Array:
    points = len(decay)
    # The first point was halved for the FFT, so the model starts at the second.
    rates, amplitudes = hsvd(decay[1 : 1 + _MODELLED_POINTS], lines)
    ppm = domain.axis[0] + (rates.imag / (2 * np.pi) % 1) * points * domain.step
    half = -rates.real / (2 * np.pi) * points * abs(domain.step)
    centred = within(ppm, ranges)
    narrow = (within(ppm - half, ranges) & within(ppm + half, ranges))[centred]
    shapes = np.c_[np.exp(-rates[centred]) / 2, powers(rates[centred], points - 1)]
    surely, at_most = (amplitudes[centred] * narrow) @ shapes, amplitudes[centred] @ shapes
    # A broad line that spills over the edge helps to describe the metabolites beyond it, unless
    # it outweighs them: then it is water's own foot.
    left = [np.linalg.norm(decay - water) for water in (surely, at_most)]
    return at_most if left[1] < _OUTWEIGHS * left[0] else surely


REMOVE_WATER = StepType(
    "remove-water",
    "Remove water",
    "Model each decay as a sum of lines (HSVD), and subtract those of residual water.",
    (
        Option(
            "ranges",
            "Remove lines in (ppm)",
            "Add a range such as -1:1.9 to remove lipids too.",
            "rows",
            ((4.2, 5.4),),
            columns=("from", "to"),
        ),
        Option(
            "lines",
            "Most lines",
            "How many lines may describe a whole spectrum.",
            "int",
            25,
            minimum=1,
            maximum=60,
            advanced=True,
        ),
    ),
    lambda data: is_complex(data) and is_in_ppm(data),
    remove_water,
    "complex spectra on a ppm axis",
    spreads_gaps=True,
)
