"""Derivatives of noisy spectra and images."""

import numpy as np
from scipy.ndimage import correlate1d

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor


def smoothed_differences(
    arrays: Array, width: float, degree: int, monitor: Monitor
) -> tuple[Array, float]:
    """Differences of each array along each of its axes, side by side, after Gaussian smoothing
    with a deviation of `width` points; and the variance that unit white noise has in them."""
    reach = int(np.ceil(3 * width))
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / (width or 1)) ** 2)
    kernel /= kernel.sum()
    axes = [axis for axis, length in enumerate(arrays.shape[1:]) if length > degree]
    slopes = []
    for array in arrays:
        for axis in axes:
            monitor.check()
            array = correlate1d(array, kernel, axis=axis)
        slopes.append(np.concatenate([np.diff(array, degree, axis).ravel() for axis in axes]))
    gain = np.sum(np.diff(np.pad(kernel, degree), degree) ** 2) * np.sum(kernel**2) ** (
        len(axes) - 1
    )
    return np.array(slopes), float(gain)
