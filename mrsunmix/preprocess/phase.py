"""Steps that turn complex spectra into real absorption spectra."""

from dataclasses import replace

import numpy as np
from scipy import fft

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.decays import TimeDomain
from mrsunmix.preprocess.edits import build_rows, map_rows, with_spectra
from mrsunmix.preprocess.frequency import COMPARE_OVER
from mrsunmix.preprocess.peaks import line_width, signal_band
from mrsunmix.preprocess.registration import register
from mrsunmix.preprocess.selection import Ranges, within
from mrsunmix.preprocess.step_type import StepType, coil_count, is_complex, is_proton

COMPLEX = "complex spectra, so it must come before Real part or magnitude"

_SINGLETS_PPM = (1.8, 3.4)
_MOST_TURNS = 2


def auto_phase(
    data: Dataset, monitor: Monitor, *, scope: str, first_order: bool, ranges: Ranges
) -> Dataset:
    """Phase by the symmetry of the peaks, which a baseline does not disturb.

    Once the baseline is filtered out, a line y with phase p is symmetric about its centre, so
    the sum of |y|^3 y has exactly that phase. The power lets tall singlets outvote multiplets.
    """
    band, spectra = signal_band(data, ranges), data.mixtures
    width, domain = line_width(data, band), TimeDomain.of(spectra, data.axis)
    phases = np.zeros(len(spectra))
    if scope == "matched" and len(spectra) > 1:
        phases = register(spectra, data.axis, band, width, 0.0, monitor)[1]

    def votes(rows: Array) -> Array:
        sharp = domain.sharpened(rows, width, 2) * band
        sharp /= np.maximum(np.abs(sharp).max(axis=1, keepdims=True), np.finfo(float).tiny)
        if is_proton(data) and not ranges:
            sharp = _singlets_if_any(sharp, data.axis)
        return sharp * np.abs(sharp) ** 3

    def turn(rows: slice) -> Array:
        if scope == "each":
            return spectra[rows] * _correction(votes(spectra[rows]), first_order)
        return spectra[rows] * np.exp(1j * phases[rows, None]) * common

    mean = np.exp(1j * phases).astype(spectra.dtype)[None] @ spectra
    common = _correction(votes(mean), first_order)
    return replace(data, mixtures=build_rows(spectra, turn, monitor.quiet()))


def _singlets_if_any(sharp: Array, ppm: Array) -> Array:
    """Lactate is inverted at some echo times, so it decides only when nothing else is there."""
    singlets = sharp * within(ppm, [_SINGLETS_PPM])
    return np.where(np.abs(singlets).max(axis=1, keepdims=True) > 0.15, singlets, sharp)


def _correction(votes: Array, first_order: bool) -> Array:
    """Unit factors, one a row or one a point, that make the sum of each row's votes real."""
    slope: Array = np.ones(1)
    if first_order:
        points, weights = np.arange(votes.shape[1]), np.abs(votes).sum(axis=0) ** 0.5
        votes = np.exp(1j * np.angle(votes)) * np.abs(votes) ** 0.5  # small peaks count here
        ends = np.searchsorted(np.cumsum(weights), np.array([0.02, 0.98]) * weights.sum())
        turns = np.linspace(-_MOST_TURNS, _MOST_TURNS, 721)
        slopes = 2 * np.pi * turns / max(ends[1] - ends[0], 1)
        used = weights > 0.01 * weights.max()
        sums = np.abs(votes[:, used] @ np.exp(1j * np.outer(points[used], slopes)))
        # With few peaks several slopes fit; the gentlest is the likeliest.
        best = np.argmax(sums * (1 - 0.01 * turns**2), axis=1)
        slope = np.exp(1j * np.outer(slopes[best], points))
    return slope * np.exp(-1j * np.angle(np.sum(votes * slope, axis=1, keepdims=True)))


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
