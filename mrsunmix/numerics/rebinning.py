"""Moving spectra to another axis without losing peaks that fall between its points."""

import numpy as np

from mrsunmix.model.arrays import Array


def rebinned(spectra: Array, axis: Array, target: Array) -> Array:
    """Each row's mean round every point of the rising `target`; NaN outside its own range.

    The mean is over a point's own width, from the running integral, so a finer spectrum is
    averaged and a coarser one interpolated. Gaps inside a row are bridged.
    """
    order = np.argsort(axis)
    axis, moved = axis[order], np.full((len(spectra), len(target)), np.nan)
    steps = np.diff(target)
    half = np.minimum(np.append(steps, np.inf), np.append(np.inf, steps)) / 2
    for row, values in zip(moved, spectra, strict=True):
        values = values[order].astype(float)
        given = np.isfinite(values)
        if given.sum() < 2:
            continue
        x, y = axis[given], values[given]
        inside = (target >= x[0] - half) & (target <= x[-1] + half)
        low, high = (np.clip(target + side * half, x[0], x[-1]) for side in (-1, 1))
        is_finer = np.searchsorted(x, high) - np.searchsorted(x, low) > 1
        area = np.append(0, np.cumsum(np.diff(x) * (y[1:] + y[:-1]) / 2))
        mean = np.interp(high, x, area) - np.interp(low, x, area)
        row[:] = np.divide(mean, high - low, out=np.interp(target, x, y), where=is_finer)
        row[~inside] = np.nan
    return moved
