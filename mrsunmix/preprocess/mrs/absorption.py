"""The phase that makes one complex spectrum an absorption spectrum."""

import numpy as np

from mrsunmix.model.arrays import Array

_MOST_TURNS = 2
_ANGLES = np.radians(np.arange(-60, 61, 2.0))
_TALL_PEAKS = 3
_FOOT_WIDTHS = 3
_RELUCTANCE = 0.01


def symmetric_phase(sharp: Array, first_order: bool) -> Array:
    """Unit factors (N,) that make the peaks of `sharp`, which has no baseline, symmetric.

    A line y with phase p is symmetric about its centre, so the sum of |y| y has exactly that
    phase. Neighbouring lines pull the sum in opposite directions.
    """
    votes, factors = sharp * np.abs(sharp), np.ones(len(sharp))
    if first_order:
        used = np.flatnonzero(np.abs(votes) >= 0.02 * np.abs(votes).max())
        turns = np.linspace(-_MOST_TURNS, _MOST_TURNS, 721)
        slopes = 2 * np.pi * turns / max(int(np.ptp(used)), 1)
        sums = np.abs(votes[used] @ np.exp(1j * np.outer(used, slopes)))
        # With few peaks several slopes fit; the gentlest is the likeliest.
        slope = slopes[np.argmax(sums * (1 - 0.002 * turns**2))]
        factors = np.exp(1j * slope * np.arange(len(sharp)))
    return factors * np.exp(-1j * np.angle(votes @ factors))


def lift_dips(spectrum: Array, sharp: Array, width: float) -> complex:
    """The least further turn after which no tall peak dips below the ground beside it.

    A poor shim or eddy currents make lines lopsided. Symmetry then gives the phase of their
    tips, and leaves a trough at one foot. Where there is no trough this is 1. `width` is a
    line's, in points.
    """
    from scipy.ndimage import gaussian_filter1d

    smooth = gaussian_filter1d(spectrum, width / 5)
    noise = np.median(np.abs(np.diff(spectrum))) / np.sqrt(2 * width)
    foot = int(_FOOT_WIDTHS * width)
    heights, depth = np.abs(sharp), np.zeros(len(_ANGLES))
    size, tallest = abs(smooth[heights.argmax()]), heights.max()
    for _ in range(_TALL_PEAKS):
        peak = int(heights.argmax())
        if heights[peak] <= 0.3 * tallest:
            break
        feet, near, far = (
            np.outer(np.exp(1j * _ANGLES), smooth[max(peak - reach, 0) : peak + reach + 1]).real
            for reach in (foot, 4 * foot, 12 * foot)
        )
        # A valley between crowded peaks is low for its neighbourhood, but is no trough.
        ground = np.min([np.quantile(part, 0.2, axis=1) for part in (near, far)], 0, initial=0)
        depth += np.maximum(ground - feet.min(axis=1) - noise, 0)
        heights[max(peak - foot, 0) : peak + foot + 1] = 0
    return complex(
        np.exp(1j * _ANGLES[np.argmin(depth / (size or 1.0) + _RELUCTANCE * _ANGLES**2)])
    )
