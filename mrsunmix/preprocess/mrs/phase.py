"""Steps that turn complex spectra into real absorption spectra."""

from dataclasses import replace

import numpy as np
from scipy import fft

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import build_rows, map_rows, with_spectra
from mrsunmix.preprocess.general.selection import Ranges, within
from mrsunmix.preprocess.mrs.absorption import lift_dips, symmetric_phase
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.frequency import COMPARE_OVER
from mrsunmix.preprocess.mrs.peaks import line_width, signal_band
from mrsunmix.preprocess.mrs.registration import register
from mrsunmix.preprocess.step_type import StepType, coil_count, is_complex, is_proton

COMPLEX = "complex spectra, so it must come before Real part or magnitude"

_SINGLETS_PPM = (1.8, 4.0)


def auto_phase(
    data: Dataset, monitor: Monitor, *, scope: str, first_order: bool, ranges: Ranges
) -> Dataset:
    band, spectra = signal_band(data, ranges), data.mixtures
    domain, width = TimeDomain.of(spectra, data.axis), line_width(data, band)

    def correction(spectrum: Array) -> Array:
        spectrum = spectrum.astype(complex) / (float(np.abs(spectrum).max()) or 1.0)
        sharp = domain.sharpened(spectrum[None], width, 3)[0] * band
        if is_proton(data) and not ranges:
            sharp = _singlets_if_any(sharp, data.axis)
        factors = symmetric_phase(sharp, first_order)
        return factors * lift_dips(spectrum * factors, sharp, width / abs(domain.step))

    if scope == "each":
        phased = map_rows(spectra, lambda rows: rows * [correction(r) for r in rows], monitor, 8)
        return replace(data, mixtures=phased)
    turns = np.ones(len(spectra), spectra.dtype)
    if scope == "matched" and len(spectra) > 1:
        turns[:] = np.exp(1j * register(spectra, data.axis, band, width, 0.0, monitor)[1])
    common = correction(turns @ spectra)
    phased = build_rows(spectra, lambda rows: spectra[rows] * turns[rows, None] * common, monitor)
    return replace(data, mixtures=phased)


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
