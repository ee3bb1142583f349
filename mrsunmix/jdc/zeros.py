"""Exact zeros, which B^2 and exp(E) only creep towards."""

import numpy as np

from mrsunmix.jdc.objective import SliceFit
from mrsunmix.model.arrays import Array

_SMALL_SHARES = (0.05, 1e-2, 1e-3, 1e-5)
_RETURN_AT = 0.1


def settled_zeros(fit: SliceFit) -> Array | None:
    """The mixing with small falling entries at zero, and zeros that would rise just above it.

    "Small" is the largest share of a column's peak for which that lowers the cost; None if
    there is no such share.
    """
    peaks, gradient = fit.mixing.max(axis=0), fit.mixing_gradient
    rising = (fit.mixing == 0) & (gradient < 0)
    for share in _SMALL_SHARES:
        falling = (fit.mixing < share * peaks) & (gradient > 0)
        mixing = np.where(falling, 0.0, np.where(rising, _RETURN_AT * share * peaks, fit.mixing))
        if np.array_equal(mixing, fit.mixing):
            break
        if SliceFit(fit.slices, mixing, fit.diagonals).cost < fit.cost:
            return mixing
    return None
