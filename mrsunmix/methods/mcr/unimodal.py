"""Profiles with one maximum."""

import numpy as np
from scipy.optimize import isotonic_regression

from mrsunmix.model.arrays import Array

_FIXED_WEIGHT = 1e9


def nearest_unimodal(profile: Array, fixed: Array) -> Array:
    """The least-squares profile that rises to the peak of this one and then falls. O(length).

    It takes the values of `fixed` wherever those are not NaN, provided that they allow it.
    """
    is_fixed = ~np.isnan(fixed)
    profile = np.where(is_fixed, fixed, profile)
    peak = _peak(profile, fixed)
    result = np.empty(len(profile))
    result[peak:] = _rising(profile[peak:][::-1], fixed[peak:][::-1])[::-1]
    result[:peak] = _rising(profile[:peak], fixed[:peak])
    return np.where(is_fixed, fixed, result)


def is_unimodal(profile: Array) -> bool:
    steps = np.diff(profile)
    return not np.any(np.maximum.accumulate(steps < 0) & (steps > 0))


def _peak(profile: Array, fixed: Array) -> int:
    """The highest point among those where the fixed values let the maximum lie."""
    places = np.flatnonzero(~np.isnan(fixed))
    steps = np.diff(fixed[places])
    first = int(places[:-1][steps > 0].max(initial=-1)) + 1
    end = int(places[1:][steps < 0].min(initial=len(profile)))
    return first + int(profile[first:end].argmax()) if first < end else int(profile.argmax())


def _rising(profile: Array, fixed: Array) -> Array:
    is_fixed = ~np.isnan(fixed)
    if not profile.size:
        return profile
    fitted = isotonic_regression(profile, weights=np.where(is_fixed, _FIXED_WEIGHT, 1.0)).x
    lowest = np.maximum.accumulate(np.where(is_fixed, fixed, -np.inf))
    highest = np.minimum.accumulate(np.where(is_fixed, fixed, np.inf)[::-1])[::-1]
    return np.clip(fitted, lowest, highest)
