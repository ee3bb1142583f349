"""Giving all the mixtures one line shape, so that the shim does not pass for a component."""

from dataclasses import replace

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import map_rows
from mrsunmix.preprocess.mrs.comparison import ComparedBand
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.envelopes import envelopes, fit_envelopes, learn_shapes, shapes_given
from mrsunmix.preprocess.mrs.levelling import FEWEST_MIXTURES
from mrsunmix.preprocess.mrs.peaks import line_width, signal_band
from mrsunmix.preprocess.mrs.registration import spread_rows
from mrsunmix.preprocess.step_type import Learned, StepType, is_spectra

_SAMPLE = 768
_OLDEST = 5.0  # decay constants of a typical line; later, the shapes would fit noise and stall
_BASELINE_POINTS = 5  # the first of a decay, which hold the tails of water
_STEPS = 6


class _Fitter:
    def __init__(self, data: Dataset, band: Array, width: float) -> None:
        self.domain = TimeDomain.of(data.mixtures, data.axis)
        self._comparison = ComparedBand(self.domain, band, width, 0.0)
        self.whole_age = np.pi * width * np.abs(self.domain.time)
        age = np.pi * width * np.abs(self._comparison.short.time)
        self._times = slice(
            min(_BASELINE_POINTS, len(age) // 4), max(2, np.searchsorted(age, _OLDEST))
        )
        self.age = age[self._times]

    def short(self, spectra: Array) -> Array:
        return np.ascontiguousarray(self._comparison.decays(spectra)[:, self._times])

    def fit(self, spectra: Array, shapes: Array, spread: Array) -> tuple[Array, Array]:
        start = np.zeros((len(spectra), 4))
        decays = self.short(spectra)
        weights, terms, _ = fit_envelopes(decays, shapes, self.age, spread, start, _STEPS)
        return weights * np.abs(spectra).max(), terms


def match_widths(data: Dataset, monitor: Monitor) -> tuple[Dataset, Learned]:
    """Exchange the modelled part of each mixture for the same with the typical line shape.

    Broadening to the worst voxel would cost resolution, and sharpening would raise the noise.
    Here the noise and whatever else the model lacks stay as they are, and so do the areas. What
    is left of shifts and phases goes too, even from real spectra, which imply their dispersion.
    """
    if len(data.mixtures) < FEWEST_MIXTURES:
        return data.with_notes("There are too few mixtures to match their line widths."), {}
    band = signal_band(data, ())
    width, sample = line_width(data, band), data.mixtures[spread_rows(len(data.mixtures), _SAMPLE)]
    fitter = _Fitter(data, band, width)
    shapes, spread = learn_shapes(fitter.short(sample), fitter.age, monitor)
    weights, terms = fitter.fit(sample, shapes, spread)
    whole = shapes_given(fitter.domain.decays(sample), weights, envelopes(terms, fitter.whole_age))
    learned = {
        "band": band,
        "width": np.array([width]),
        "short": shapes,
        "whole": whole,
        "spread": spread,
    }
    matched = match_alike(data, monitor, learned)
    return matched.with_notes("Gave every mixture the typical line width."), learned


def match_alike(data: Dataset, monitor: Monitor, learned: Learned) -> Dataset:
    if not learned:
        return data
    fitter = _Fitter(data, learned["band"].astype(bool), float(learned["width"][0]))
    domain, age = fitter.domain, fitter.whole_age

    def match(rows: Array) -> Array:
        weights, terms = fitter.fit(rows, learned["short"], learned["spread"])
        decays = domain.decays(rows) * envelopes(terms * [0, 0, -1, -1], age)
        model = weights @ learned["whole"]
        return domain.spectra(decays + model * (1 - envelopes(terms * [1, 1, 0, 0], age)))

    return replace(data, mixtures=map_rows(data.mixtures, match, monitor))


MATCH_WIDTHS = StepType(
    "match-widths",
    "Match line widths",
    "Give aligned mixtures one line width, so that a varying shim does not pass for a component.",
    (),
    is_spectra,
    match_widths,
    spreads_gaps=True,
    replay=match_alike,
)
