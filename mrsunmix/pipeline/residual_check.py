"""Which new mixtures the components cannot describe: a control limit on the Q residual.

The limit comes from the fitted mixtures' own residuals rather than from a noise model, since
measured data always holds small things that the components leave out.
"""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.model.result import ResidualCheck, Result
from mrsunmix.numerics.noise import noise_from_differences
from mrsunmix.numerics.subspace import row_slices

_USUAL = 0.95  # the quantile of the fitted mixtures that counts as usual
_MARGIN = 1.5
_MOST_LEVERAGE = 0.5
_NEGLIGIBLE = 2e-3  # a lack of fit that rounding and resampling can cause


def check_residuals(result: Result, applied: Result, monitor: Monitor) -> ResidualCheck:
    """A mixture stronger than the fitted ones is allowed a residual larger in proportion."""
    if result.residual_check is None:
        limit, size = _usual(result, monitor)
    else:
        limit, size = result.residual_check.limit, result.residual_check.size
    residuals, _, sizes = _sizes(applied, monitor)
    allowed = np.maximum(limit * np.maximum(sizes / size, 1), _NEGLIGIBLE * sizes)
    return ResidualCheck(residuals / np.maximum(allowed, np.finfo(float).tiny), limit, size)


def _usual(result: Result, monitor: Monitor) -> tuple[float, float]:
    residuals, sizes, _ = _sizes(result, monitor)
    # The spectra were fitted to these very mixtures: left out, each would fit this much worse.
    leverage = np.sum(np.linalg.qr(np.nan_to_num(result.concentrations))[0] ** 2, axis=1)
    usual = np.quantile(residuals / (1 - np.minimum(leverage, _MOST_LEVERAGE)), _USUAL)
    if len(residuals) < 2 * result.rank:  # then the spectra have taken up much of the noise
        usual = max(usual, 2 * np.median(noise_from_differences(result.data.mixtures)))
    return _MARGIN * float(usual), float(np.quantile(sizes, _USUAL) or sizes.max())


def _sizes(result: Result, monitor: Monitor) -> Array:
    """(3, I): the root mean square of each mixture's residual, its values and its fit."""
    mixtures = result.data.mixtures
    sizes = np.empty((3, len(mixtures)))
    for rows in row_slices(mixtures, monitor):
        block, fit = mixtures[rows].astype(float), result.predict(rows)
        points = np.maximum(np.isfinite(block).sum(axis=1), 1)
        for size, values in zip(sizes, (block - fit, block, fit), strict=True):
            size[rows] = np.sqrt(np.nansum(values**2, axis=1) / points)
    return sizes
