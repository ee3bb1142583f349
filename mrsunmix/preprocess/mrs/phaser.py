"""Choosing how the phase of a spectrum is judged: by references, by brain, or by symmetry."""

from dataclasses import replace

import numpy as np

from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.preprocess.general.selection import Ranges, within
from mrsunmix.preprocess.mrs.absorption import (
    fitted_phase,
    lift_dips,
    symmetric_phase,
    symmetric_slope,
)
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.peaks import line_width, signal_band
from mrsunmix.preprocess.mrs.series import DIFFERENCE
from mrsunmix.preprocess.step_type import is_proton
from mrsunmix.spin.basis import simulate_decays
from mrsunmix.spin.sequences import PulseSequence, sequence_kind

_SINGLETS_PPM = (1.8, 4.0)
_STEEPEST_PROTON = np.radians(170)  # a ppm; NAA and creatine cannot tell a slope from a turn more
_SLIGHT_SLOPE = np.radians(6)  # a ppm; within the error of simulated metabolites, so left alone
_UNFITTED = 0.35  # spectra that leave more than this share do not describe the data
_BRAIN = ("NAA", "NAAG", "Cr", "PCr", "GPC", "PCho", "Ins", "Glu", "Gln", "Gly", "GSH", "Tau")
_FREE_CHOLINE_PPM = 3.185
_USUAL_ECHOES_S = (0.0, 0.03, 0.14)
_BROADENINGS = (0.0, 0.5, 1.2, 3.0)  # in line widths; the widest stands for macromolecules
_OWN_WIDTH = 0.4  # of the data's, for simulated lines
_ORDER = 1


class Phaser:
    """Finds an angle at `pivot` and a slope, in radians, for spectra like those of `data`.

    References may have inverted peaks, which symmetry would turn upright or twist, so they
    decide if they fit. In brain, multiplets beside the singlets mimic a slope of 30 degrees a
    ppm, so there the slope comes from simulated metabolites.
    """

    def __init__(self, data: Dataset, first_order: bool, ranges: Ranges) -> None:
        self._axis, self._first_order = data.axis, first_order
        self._domain, self._band = (
            TimeDomain.of(data.mixtures, data.axis),
            signal_band(data, ranges),
        )
        self._proton, self._brain = is_proton(data), is_proton(data) and not ranges
        self._difference = self._brain and DIFFERENCE in data.variables
        self._width = line_width(data, self._band)
        self.pivot = float(np.round(np.mean(data.axis[self._band]), 1)) + 0.0
        self._offsets = data.axis - self.pivot
        self._references: list[tuple[Array, Array]] = []
        self._stand_ins: list[tuple[Array, Array]] = []
        if (known := data.reference_spectra) is not None and np.isfinite(known).all():
            domain = TimeDomain.of(known, data.axis)
            domain = replace(domain, order=self._domain.order) if domain.real else domain
            self._references.append(self._library(known, domain, self._band))
        singlets = within(data.axis, [_SINGLETS_PPM])
        if first_order and self._brain and data.acquisition and singlets.sum() > 4 * len(_BRAIN):
            brains = self._brains(data.acquisition)
            self._stand_ins += [self._library(b, self._domain, singlets) for b in brains]

    def factors(self, angle: float, slope: float) -> Array:
        return np.exp(1j * (angle + slope * self._offsets))

    def __call__(self, spectrum: Array) -> tuple[float, float]:
        spectrum = spectrum.astype(complex) / (float(np.abs(spectrum).max()) or 1.0)
        sharp = self._domain.sharpened(spectrum[None], self._width, 3)[0] * self._band
        sharp = _singlets_if_any(sharp, self._axis) if self._brain else sharp
        points, slope = self._width / abs(self._domain.step), 0.0
        if self._first_order:
            steepest = _STEEPEST_PROTON if self._proton else np.inf
            slope = symmetric_slope(sharp, self._offsets, points, steepest)
        starts = [
            (symmetric_phase(sharp, self._offsets, s), s) for s in dict.fromkeys((slope, 0.0))
        ]
        turned = [(angle + 2 * np.pi * n / 3, s) for angle, s in starts for n in range(3)]
        peaks = self._domain.sharpened(spectrum[None], self._width, _ORDER)[0]
        if (fit := self._best_fit(peaks, self._references, turned)) is not None:
            return fit
        if (fit := self._best_fit(peaks, self._stand_ins, turned)) is not None:
            slope = fit[1] if abs(fit[1]) > _SLIGHT_SLOPE else 0.0
        angle = symmetric_phase(sharp, self._offsets, slope)
        lift = lift_dips(spectrum * self.factors(angle, slope), sharp, points)
        # Editing for GABA saturates NAA, which is therefore negative in the difference.
        inverted = self._difference and abs(self._axis[np.abs(sharp).argmax()] - 2.0) < 0.2
        return angle + float(np.angle(lift)) + np.pi * inverted, slope

    def _best_fit(
        self, peaks: Array, libraries: list[tuple[Array, Array]], starts: list[tuple[float, float]]
    ) -> tuple[float, float] | None:
        fits = [
            fitted_phase(peaks[at], known, self._offsets[at], starts, self._first_order)
            for known, at in libraries
        ]
        best = min(fits, key=lambda fit: fit[2], default=None)
        return best[:2] if best is not None and best[2] < _UNFITTED else None

    def _library(self, spectra: Array, domain: TimeDomain, band: Array) -> tuple[Array, Array]:
        age, decays = np.pi * self._width * np.abs(domain.time), domain.decays(spectra)
        wider = np.vstack([decays * np.exp(-((share * age) ** 2) / 2.8) for share in _BROADENINGS])
        domain = replace(domain, real=False)
        return domain.sharpened(domain.spectra(wider), self._width, _ORDER)[:, band], band

    def _brains(self, scan: Acquisition) -> list[Array]:
        """Metabolites at the scan's echo time and at none, or else at each of the usual ones."""
        domain, mhz = self._domain, scan.spectrometer_mhz
        echoes = _USUAL_ECHOES_S if scan.echo_time_s is None else (scan.echo_time_s, 0.0)
        kind = sequence_kind(scan.sequence) or "press"
        fade = np.exp(-np.pi * _OWN_WIDTH * self._width * np.abs(domain.time))
        choline = np.exp(2j * np.pi * (_FREE_CHOLINE_PPM - domain.axis[0]) * domain.time)
        brains = []
        for echo in dict.fromkeys(echoes):
            sequence = PulseSequence(kind, echo, scan.mixing_time_s or 0.0)
            decays = simulate_decays(_BRAIN, domain.time / mhz, mhz, sequence, domain.axis[0])
            brains.append(domain.spectra(fade * np.vstack([decays, choline])))
        return brains


def _singlets_if_any(sharp: Array, ppm: Array) -> Array:
    """Lactate is inverted at some echo times, so it decides only when nothing else is there."""
    singlets = sharp * within(ppm, [_SINGLETS_PPM])
    return singlets if np.abs(singlets).max() > 0.15 * np.abs(sharp).max() else sharp
