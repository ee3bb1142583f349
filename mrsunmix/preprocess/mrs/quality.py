"""Each spectrum's signal-to-noise ratio and line width, and leaving out the poor ones."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import map_rows, take_mixtures
from mrsunmix.preprocess.general.selection import within
from mrsunmix.preprocess.mrs.decays import HERTZ, TimeDomain, has_hertz, hertz_per_unit
from mrsunmix.preprocess.mrs.patterns import noise_levels
from mrsunmix.preprocess.mrs.peaks import line_width, signal_band
from mrsunmix.preprocess.step_type import StepType, is_proton
from mrsunmix.preprocess.wording import counted, name_mixtures

SNR, WIDTH = "SNR", "Line width (Hz)"

_SINGLETS_PPM = (1.85, 3.4)
_AROUND = np.linspace(-3.5, 3.5, 85)  # typical widths, on both sides of the peak
_FOOT = 12  # of those points at each end
_OLDEST = 9.0  # decay constants of a typical line; later points hold only noise
_LEAST_SNR = 4.0  # for a width to mean anything


def quality(data: Dataset, monitor: Monitor, *, least_snr: float, widest_hz: float) -> Dataset:
    snr, hertz = measure_quality(data, monitor)
    data = replace(data, variables={**data.variables, SNR: snr, WIDTH: hertz})
    noun = "mixture" if data.grid is None else "voxel"
    faults = {
        f"an SNR below {least_snr:g}": (snr < least_snr) & (least_snr > 0),
        f"lines wider than {widest_hz:g} Hz, or too weak to measure": ~(hertz <= widest_hz)
        & (widest_hz > 0),
    }
    poor = np.any(list(faults.values()), axis=0)
    if poor.all():
        raise UnmixError(
            f"No {noun} passes the limits on quality: the best SNR is {snr.max():.3g}. Lower the "
            "least SNR or raise the widest line."
        )
    notes = [
        f"Left out {counted(rows.sum(), noun)} with {fault}: "
        f"{name_mixtures(data, np.flatnonzero(rows))}."
        for fault, rows in faults.items()
        if rows.any()
    ]
    return take_mixtures(data, np.flatnonzero(~poor)).with_notes(*notes) if notes else data


def measure_quality(data: Dataset, monitor: Monitor) -> tuple[Array, Array]:
    """(I,) each: the tallest peak over the noise's standard deviation, and its width in Hz.

    Both are of the real part, phased at that peak and measured from its feet. In 1H spectra the
    peak is NAA, creatine or choline, unless another is twice as tall, as in necrosis.
    """
    band, domain = signal_band(data, ()), TimeDomain.of(data.mixtures, data.axis)
    width = line_width(data, band)
    preference = band * (1.0 + (is_proton(data) & within(data.axis, [_SINGLETS_PPM])))
    fade = np.exp(-((np.pi * width * domain.time / _OLDEST) ** 4))
    around = (domain.turns(-width * _AROUND) * fade).T.astype(np.complex64)

    def measure(rows: Array) -> Array:
        peaks = np.argmax(np.abs(domain.sharpened(rows, width, 1)) * preference, axis=1)
        near = (domain.decays(rows) * domain.turns(domain.axis[0] - data.axis[peaks])) @ around
        near -= (near[:, :_FOOT] + near[:, -_FOOT:]).mean(axis=1, keepdims=True) / 2
        if not domain.real:
            core = near[:, np.abs(_AROUND) < 1]
            near *= np.exp(-1j * np.angle(np.sum(core * np.abs(core), axis=1, keepdims=True)))
        heights, widths = _height_and_width(np.abs(near.real) if domain.real else near.real)
        noise = noise_levels(rows) / (1.0 if domain.real else np.sqrt(2))
        return np.c_[heights / np.maximum(noise, 1e-7 * np.abs(heights) + 1e-30), widths]

    snr, widths = map_rows(data.mixtures, measure, monitor).astype(float).T
    return snr, np.where(snr >= _LEAST_SNR, widths * width * (hertz_per_unit(data) or 1.0), np.nan)


def _height_and_width(near: Array) -> tuple[Array, Array]:
    """Of the peak in the middle of each row; the width is at half height, in typical widths."""
    rows, points = np.arange(len(near)), np.arange(near.shape[1])
    top = np.argmax(np.where(np.abs(_AROUND) < 1, near, -np.inf), axis=1)
    excess = near - near[rows, top, None] / 2
    before = np.where((excess < 0) & (points < top[:, None]), points, 0).max(axis=1)
    after = np.where((excess < 0) & (points > top[:, None]), points, points[-1]).min(axis=1)
    widths = (after - before).astype(float)
    for outer, inner in ((before, before + 1), (after, after - 1)):
        rise = excess[rows, inner] - excess[rows, outer]
        widths -= np.clip(-excess[rows, outer] / np.where(rise > 0, rise, np.inf), 0, 1)
    return np.maximum(near[rows, top], 0), widths * (_AROUND[1] - _AROUND[0])


QUALITY = StepType(
    "quality",
    "Check quality",
    "Measure each spectrum's SNR and line width, and leave out those beyond your limits.",
    (
        Option("least_snr", "Least SNR", "Of the tallest peak; 0 keeps all.", "float", 0.0, 0),
        Option(
            "widest_hz",
            "Widest line (Hz)",
            "At half height; 0 keeps all. 0.1 ppm is a usual limit: 12 Hz at 3 T.",
            "float",
            0.0,
            0,
        ),
    ),
    has_hertz,
    quality,
    HERTZ,
    spreads_gaps=True,
)
