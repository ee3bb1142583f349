"""Smoothed derivatives: the same mixing, of sources that are far less dependent."""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.numerics.derivatives import smoothed_differences
from mrsunmix.numerics.noise import noise_from_differences

_WIDTHS = (0.0, 0.7, 1.0, 1.4, 2.0, 2.8, 4.0, 5.6, 8.0, 11.0, 16.0, 22.0, 32.0)
_NOISE_SHARE = 0.05


def sharpened(
    signals: Array,
    shape: tuple[int, ...],
    noise: float,
    degree: int = 1,
    monitor: Monitor = UNWATCHED,
) -> Array:
    """The gradient of each row of `signals` (R, N), seen as an array of `shape`.

    With `degree` 2, the second derivative along each axis instead.
    `noise` is the deviation of the white noise in a row, or 0 if that is unknown. The Gaussian
    smoothing is the least that brings noise down to a twentieth of the variance in the weakest
    direction. Where none does, the weakest direction has nothing to save and the next decides.
    """
    arrays = signals.reshape(len(signals), *shape)
    noise = noise or _roughness(arrays)
    widths = [width for width in _WIDTHS if 32 * width <= max(shape)]
    quiet_counts = []
    for width in widths:
        slopes, gain = smoothed_differences(arrays, width, degree, monitor)
        variances = np.linalg.eigvalsh(np.atleast_2d(np.cov(slopes, bias=True)))
        quiet_counts.append(np.sum(_NOISE_SHARE * variances >= gain * noise**2))
        if quiet_counts[-1] == len(signals):
            return slopes
    return smoothed_differences(arrays, widths[int(np.argmax(quiet_counts))], degree, monitor)[0]


def _roughness(arrays: Array) -> float:
    """The noise as the smoothest row's third differences show it, where peaks barely register."""
    lines = np.moveaxis(arrays, 1 + int(np.argmax(arrays.shape[1:])), -1)
    return float(noise_from_differences(lines, 3, pooled=True).min())
