"""How well concentrations and spectra rebuild the data."""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.fitted import FittedModel
from mrsunmix.model.progress import Monitor
from mrsunmix.model.trust import Fit
from mrsunmix.numerics.blocks import CACHED_VALUES, fill_spans

_WORST_LISTED = 10


def measure_fit(
    mixtures: Array,
    model: FittedModel,
    concentrations: Array,
    spectra: Array,
    noise: float,
    monitor: Monitor,
) -> Fit:
    """One pass over the data. `noise` is the standard deviation of a value, or 0 if unknown.

    The worst mixtures are those with the largest residual, not the largest relative one, which
    would only list the empty mixtures.
    """
    count, points = mixtures.shape

    def squares(rows: slice) -> Array:
        block = np.ascontiguousarray(mixtures[rows], dtype=float)
        own = np.vecdot(block, block)
        residual = model.predict(concentrations, spectra, rows) - block
        if np.isnan(own).any():  # a model that takes missing values
            own, residual = np.nansum(block**2, axis=1), np.nan_to_num(residual)
        return np.c_[own, np.vecdot(residual, residual)]

    sums = np.empty((2, count))
    energy, misfit = fill_spans(sums.T, squares, points, monitor.quiet(), CACHED_VALUES).T
    unexplained = float(misfit.sum() / energy.sum())
    freedom = max(count - len(spectra), 0) * max(points - len(spectra), 0)
    expected = freedom * noise**2
    size = float(np.abs(concentrations).sum())
    return Fit(
        explained_variance=1 - unexplained,
        lack_of_fit=unexplained**0.5,
        residual_to_noise=float(np.sqrt(misfit.sum() / expected)) if expected else float("nan"),
        mixture_lack_of_fit=np.sqrt(misfit / np.where(energy > 0, energy, np.inf)),
        worst_mixtures=tuple(np.argsort(-misfit, kind="stable")[:_WORST_LISTED].tolist()),
        negativity=float(np.maximum(-concentrations, 0).sum()) / size if size else 0.0,
    )
