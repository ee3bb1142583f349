"""Water: what is left of it in a spectrum, and what an unsuppressed reference tells."""

import numpy as np
from scipy import fft

from mrsunmix.methods.mrs_fit.sampling import Sampling
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.preprocess.mrs.hsvd import hsvd, powers

TISSUE_WATER_MM = 39_600.0  # midway between white matter's 35,880 and grey matter's 43,300

_WATER_PPM = 4.35, 5.3
_STRAY_FROM_PPM = 3.9
_MODELLED_POINTS = 1024
_LINES = 20
# Round figures for adult brain, in ms: by MHz, T1 and T2 of water and then of metabolites.
_RELAXATION_MHZ = 64, 125, 298
_RELAXATION_MS = (850, 1150, 1700), (90, 80, 48), (1300, 1400, 1700), (300, 200, 130)


def residual_water(decay: Array, sampling: Sampling) -> tuple[Array, float]:
    """The decay of any water that outweighs the metabolites, and the ppm of a stray part or NaN.

    The baseline has tails for what is left. Water from outside the voxel, or an unwanted echo,
    can reach into the fitted range; it is told from metabolites by being much the higher.
    """
    ppm, size = sampling.centre + sampling.offsets(), np.abs(fft.fft(decay))
    near = (ppm > _STRAY_FROM_PPM) & (ppm < _WATER_PPM[1])
    below = (ppm > max(sampling.low, 1.8)) & (ppm < 3.4)
    if not below.any() or size[near].max(initial=0) <= 15 * size[below].max():
        return np.zeros_like(decay), float("nan")
    rates, amplitudes = hsvd(decay[1 : min(_MODELLED_POINTS, len(decay) * 3 // 4)], _LINES)
    lines = amplitudes[:, None] * np.c_[np.exp(-rates) / 2, powers(rates, len(decay) - 1)]
    centres = sampling.centre + rates.imag / (2 * np.pi) * sampling.bandwidth
    widths = -rates.real / np.pi * sampling.bandwidth
    heights = np.abs(fft.fft(lines)).max(axis=1, initial=0)
    nearby = (centres > _STRAY_FROM_PPM) & (centres < _WATER_PPM[1])
    rest = np.abs(fft.fft(decay - lines[nearby].sum(axis=0)))[below].max()
    narrow = centres - widths / 2 > _WATER_PPM[0]
    chosen = nearby & (narrow | (heights > rest * np.where(centres > _WATER_PPM[0], 0.5, 1.5)))
    stray = heights * (chosen & (centres < sampling.high + 0.05))
    return lines[chosen].sum(axis=0), float(centres[stray.argmax()]) if stray.any() else np.nan


def eddy_corrected(decay: Array, water: Array, sampling: Sampling) -> Array:
    """Without the phase of the water reference, point by point (Klose, MRM 1990;14:26-30).

    The reference's mean frequency is left in, so the spectrum does not move.
    """
    turn = np.angle(np.vdot(water[1:-1], water[2:]))
    return decay * np.exp(-1j * (np.angle(water) - turn * np.arange(sampling.points)))


def water_amplitude(water: Array) -> float:
    """The decay's size at time zero, from a Voigt through its start; NaN if there is none.

    The first points are left out, since the receiver's filter distorts them.
    """
    size = np.abs(water)
    first = min(4, len(size) // 8)
    level = np.median(size[first : first + 5])
    if not level > 3 * np.median(np.abs(np.diff(size[len(size) // 2 :]))):
        return float("nan")
    weak = np.flatnonzero(size[first:] < 0.7 * level)
    steps = first + np.arange(max(weak[0] if weak.size else len(size) - first, 6))
    logs = np.log(np.maximum(size[steps], 1e-3 * level))
    return float(np.exp(np.polynomial.Polynomial.fit(steps, logs, 2)(0)))


def relaxation_factor(scan: Acquisition) -> float:
    """The share of water that is seen at the scan's TE and TR, over that of metabolites."""
    water_t1, water_t2, t1, t2 = (
        np.interp(scan.spectrometer_mhz, _RELAXATION_MHZ, times) / 1e3 for times in _RELAXATION_MS
    )
    factor = np.exp(-(scan.echo_time_s or 0) * (1 / water_t2 - 1 / t2))
    if repetition := scan.repetition_time_s:
        factor *= np.expm1(-repetition / water_t1) / np.expm1(-repetition / t1)
    return float(factor)
