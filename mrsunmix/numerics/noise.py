"""The noise level of signals, judged from the differences between neighbouring points."""

import math

import numpy as np

from mrsunmix.model.arrays import Array

_MEDIAN_OF_NORMAL = 0.6745  # of its absolute value


def noise_from_differences(rows: Array, order: int = 2, *, pooled: bool = False) -> Array:
    """The standard deviation of white noise along the last axis; 0 with too few points.

    Differences remove what is smooth, and their median ignores peaks and gaps (NaN). Where
    each row is itself several lines, such as an image, `pooled` gives one value for them all.
    """
    steps = np.abs(np.diff(rows, order))
    if pooled:
        steps = steps.reshape(len(steps), -1)
    if not steps.shape[-1]:
        return np.zeros(steps.shape[:-1])
    gaps = np.isnan(steps)
    if gaps.any():
        typical = np.nanmedian(np.where(gaps.all(axis=-1, keepdims=True), 0, steps), axis=-1)
    else:
        typical = np.median(steps, axis=-1)
    return np.asarray(typical / (_MEDIAN_OF_NORMAL * math.sqrt(math.comb(2 * order, order))))
