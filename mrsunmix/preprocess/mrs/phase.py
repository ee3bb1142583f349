"""Steps that turn complex spectra into real absorption spectra."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import fft

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import map_rows, with_spectra
from mrsunmix.preprocess.general.selection import Ranges, within
from mrsunmix.preprocess.mrs.absorption import (
    fitted_phase,
    lift_dips,
    symmetric_phase,
    symmetric_slope,
)
from mrsunmix.preprocess.mrs.alignment import COMPARE_OVER, aligned_rows, templates_of
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.peaks import line_width, signal_band
from mrsunmix.preprocess.step_type import Learned, StepType, coil_count, is_complex, is_proton

COMPLEX = "complex spectra, so it must come before Real part or magnitude"

_SINGLETS_PPM = (1.8, 4.0)
_STEEPEST_PROTON = np.radians(170)  # a ppm; NAA and creatine cannot tell a slope from a turn more
_UNFITTED = 0.3  # references that leave more than this share do not describe the data


class _Phaser:
    """Finds an angle and a slope, in radians, for one spectrum of this data at a time."""

    def __init__(self, data: Dataset, first_order: bool, ranges: Ranges) -> None:
        self._data, self._first_order, self._band = data, first_order, signal_band(data, ranges)
        self._brain = is_proton(data) and not ranges
        self._domain = TimeDomain.of(data.mixtures, data.axis)
        self._width = line_width(data, self._band)
        self.pivot = float(np.round(np.mean(data.axis[self._band]), 1))
        self._offsets, self._known = data.axis - self.pivot, None
        if (known := data.reference_spectra) is not None and np.isfinite(known).all():
            domain = TimeDomain.of(known, data.axis)
            domain = replace(domain, order=self._domain.order) if domain.real else domain
            self._known = domain.sharpened(known, self._width, 1)[:, self._band]

    def factors(self, angle: float, slope: float) -> Array:
        return np.exp(1j * (angle + slope * self._offsets))

    def __call__(self, spectrum: Array) -> tuple[float, float]:
        spectrum = spectrum.astype(complex) / (float(np.abs(spectrum).max()) or 1.0)
        sharp = self._domain.sharpened(spectrum[None], self._width, 3)[0] * self._band
        sharp = _singlets_if_any(sharp, self._data.axis) if self._brain else sharp
        points, slope = self._width / abs(self._domain.step), 0.0
        if self._first_order:
            steepest = _STEEPEST_PROTON if is_proton(self._data) else np.inf
            slope = symmetric_slope(sharp, self._offsets, points, steepest)
        angle = symmetric_phase(sharp, self._offsets, slope)
        if (fitted := self._by_references(spectrum, angle, slope)) is not None:
            return fitted
        lift = lift_dips(spectrum * self.factors(angle, slope), sharp, points)
        return angle + float(np.angle(lift)), slope

    def _by_references(
        self, spectrum: Array, angle: float, slope: float
    ) -> tuple[float, float] | None:
        """References may have inverted peaks, which symmetry would turn upright or twist."""
        if self._known is None:
            return None
        sharp = self._domain.sharpened(spectrum[None], self._width, 1)[0, self._band]
        offsets = self._offsets[self._band]
        fits = [
            fitted_phase(sharp, self._known, offsets, (angle + turn, start), self._first_order)
            for start in dict.fromkeys((0.0, slope))
            for turn in np.array([0, 2, 4]) * np.pi / 3
        ]
        angle, slope, left = min(fits, key=lambda fit: fit[2])
        return (angle, slope) if left < _UNFITTED else None


def auto_phase(
    data: Dataset, monitor: Monitor, *, scope: str, first_order: bool, ranges: Ranges
) -> tuple[Dataset, Learned]:
    phaser, spectra = _Phaser(data, first_order, ranges), data.mixtures
    if scope == "each" and len(spectra) > 1:

        def phase(rows: Array) -> Array:
            return rows * [phaser.factors(*phaser(row)) for row in rows]

        return replace(data, mixtures=map_rows(spectra, phase, monitor, 8)), {}
    learned: dict[str, Array] = {}
    if scope == "matched" and len(spectra) > 1:
        learned |= templates_of(data, monitor, 0.0, ranges)
        spectra = aligned_rows(data, learned, monitor.quiet())[0]
    angle, slope = phaser(spectra.sum(axis=0))
    learned["factors"] = factors = phaser.factors(angle, slope)
    note = f"Turned the phase by {np.degrees(np.angle(np.exp(1j * angle))):.0f} degrees"
    if first_order:
        unit = data.axis_units or "point"
        note += f" at {phaser.pivot:g}, and by {np.degrees(slope):.3g} degrees per {unit}"
    phased = replace(data, mixtures=map_rows(spectra, lambda rows: rows * factors, monitor))
    # The phase of one spectrum says nothing about that of the next scan.
    return phased.with_notes(note + "."), learned if len(spectra) > 1 else {}


def phase_alike(data: Dataset, monitor: Monitor, learned: Learned, **options: Any) -> Dataset:
    if not learned:
        return auto_phase(data, monitor, **options)[0]
    spectra = data.mixtures
    if "templates" in learned:
        spectra = aligned_rows(data, learned, monitor.quiet())[0]
    return replace(data, mixtures=map_rows(spectra, lambda r: r * learned["factors"], monitor))


def _singlets_if_any(sharp: Array, ppm: Array) -> Array:
    """Lactate is inverted at some echo times, so it decides only when nothing else is there."""
    singlets = sharp * within(ppm, [_SINGLETS_PPM])
    return singlets if np.abs(singlets).max() > 0.15 * np.abs(sharp).max() else sharp


def manual_phase(
    data: Dataset, monitor: Monitor, *, degrees: float, slope: float, pivot: float | None
) -> Dataset:
    pivot = (data.axis[0] + data.axis[-1]) / 2 if pivot is None else pivot
    factor = np.exp(1j * np.radians(degrees + slope * (data.axis - pivot)))
    return replace(data, mixtures=map_rows(data.mixtures, lambda rows: rows * factor, monitor))


def real_part(data: Dataset, monitor: Monitor, *, part: str) -> Dataset:
    if coil_count(data) > 1:
        raise UnmixError(
            "The rows are still separate coils, which are not mixtures. Switch on Combine coils."
        )

    def magnitude(spectra: Array) -> Array:
        if spectra.dtype.kind != "c":  # an absorption spectrum implies its dispersion
            domain = TimeDomain.of(spectra, data.axis)
            spectra = fft.fft(domain.decays(spectra))
        return np.abs(spectra)

    take = magnitude if part == "magnitude" else lambda spectra: spectra.real.copy()
    data = with_spectra(data, map_rows(data.mixtures, take, monitor), take)
    if part == "real":
        return data
    return data.with_notes("Magnitudes do not add where peaks overlap, so amounts are rough.")


AUTO_PHASE = StepType(
    "auto-phase",
    "Automatic phase",
    "Turn the spectra so that their real part shows upright, symmetric peaks.",
    (
        Option(
            "scope",
            "Phase the mixtures",
            "Matching first is the most exact for mixtures that share peaks.",
            "choice",
            "matched",
            choices=("matched", "together", "each"),
            choice_labels=("Matched, then together", "All by the same angle", "Each on its own"),
        ),
        Option(
            "first_order",
            "First order too",
            "Also remove a phase that changes along the axis, as after an acquisition delay.",
            "bool",
            False,
        ),
        COMPARE_OVER,
    ),
    is_complex,
    auto_phase,
    COMPLEX,
    spreads_gaps=True,
    replay=phase_alike,
)
PHASE = StepType(
    "phase",
    "Manual phase",
    "Turn every mixture by an angle that you choose.",
    (
        Option("degrees", "Angle (degrees)", "The zero-order phase.", "float", 0.0, -360, 360),
        Option(
            "slope",
            "Slope (degrees per axis unit)",
            "The first-order phase, such as degrees per ppm.",
            "float",
            0.0,
        ),
        Option("pivot", "Pivot", "Where the slope adds nothing; automatic is the middle.", "float"),
    ),
    is_complex,
    manual_phase,
    COMPLEX,
)
REAL = StepType(
    "real",
    "Real part or magnitude",
    "Make complex spectra real, which unmixing needs.",
    (
        Option(
            "part",
            "Keep",
            "The real part has narrower lines and adds exactly; the magnitude needs no phase.",
            "choice",
            "real",
            choices=("real", "magnitude"),
            choice_labels=("Real part", "Magnitude"),
        ),
    ),
    is_complex,
    real_part,
    "complex spectra",
)
