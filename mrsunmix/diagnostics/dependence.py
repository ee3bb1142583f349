"""How far separated sources are from the independence that ICA assumes."""

import numpy as np

from mrsunmix.jdc.cumulants import cumulant
from mrsunmix.jdc.sharpen import sharpened
from mrsunmix.limits import MAX_CUMULANT_RANK
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.pairing import unit_rows

DEPENDENT_SHARE = 0.25
_FEWEST_POINTS_TO_SHARPEN = 16
_WORK = 2**27  # points times P^4


def dependence(spectra: Array, shape: tuple[int, ...], monitor: Monitor) -> float:
    """The largest share of a source's fourth-order cumulants that is shared with other sources.

    It is 0 for independent sources, and about four times 1 - cos^2 where one leaks into another.
    Slopes are used: ICA can drive the cross-cumulants of overlapping spectra to zero at a wrong
    answer, but hardly those of their slopes.
    """
    sources = unit_rows(spectra[:MAX_CUMULANT_RANK])
    if max(shape) >= _FEWEST_POINTS_TO_SHARPEN:
        sources = sharpened(sources, shape, 0.0, 1, monitor)
    sources = sources[:, :: 1 + sources.shape[1] * len(sources) ** 4 // (16 * _WORK)]
    sources = unit_rows(sources - sources.mean(axis=1, keepdims=True))
    squares = cumulant(sources, 4, monitor) ** 2
    own, total = np.einsum("pppp->p", squares), squares.sum(axis=(1, 2, 3))
    return float(np.max((total - own) / np.where(total > 0, total, 1)))
