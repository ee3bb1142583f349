"""Which new mixtures the components cannot describe: a control limit on the Q residual.

The limit comes from the fitted mixtures' own residuals rather than from a noise model, since
measured data always holds small things that the components leave out. It is set twice: for the
residual as it is, and for its means over stretches of the axis, in which a faint band stands out
from noise that would hide it point by point.
"""

from dataclasses import replace

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.model.result import ResidualCheck, Result
from mrsunmix.numerics.noise import noise_from_differences
from mrsunmix.numerics.subspace import row_slices

_USUAL = 0.95  # the quantile of the fitted mixtures that counts as usual
_MARGINS = np.array([1.5, 2.0])  # the means are fewer, and so vary more
_STRETCHES = 48
_MOST_LEVERAGE = 0.5
_NEGLIGIBLE = 2e-3  # a lack of fit that rounding and resampling can cause
_OTHER_SCALE = 0.1
_TINY = 1e-150


def check_residuals(result: Result, applied: Result, monitor: Monitor) -> ResidualCheck:
    """A mixture stronger than the fitted ones is allowed a residual larger in proportion.

    A weaker one keeps the whole allowance, since noise does not shrink with it, unless it is far
    quieter than any fitted mixture: then it was recorded on another scale.
    """
    usual = result.residual_check or _usual(result, monitor)
    residuals, sizes = _sizes(applied, monitor)
    rescaled = residuals[0] < _OTHER_SCALE * usual.least
    gains = np.maximum(sizes / usual.size, np.where(rescaled, 0, 1))
    allowed = np.maximum(np.outer(usual.limits, gains), _NEGLIGIBLE * np.hypot(sizes, residuals[0]))
    return replace(usual, ratio=np.max(residuals / np.maximum(allowed, _TINY), axis=0))


def _usual(result: Result, monitor: Monitor) -> ResidualCheck:
    residuals, sizes = _sizes(result, monitor)
    # The spectra were fitted to these very mixtures: left out, each would fit this much worse.
    leverage = np.sum(np.linalg.qr(np.nan_to_num(result.concentrations))[0] ** 2, axis=1)
    usual = np.quantile(residuals / (1 - np.minimum(leverage, _MOST_LEVERAGE)), _USUAL, axis=1)
    if len(sizes) < 2 * result.rank:  # then the spectra have taken up much of the noise
        usual = np.maximum(usual, 2 * np.median(noise_from_differences(result.data.mixtures)))
    size = float(np.quantile(sizes, _USUAL) or sizes.max() or 1.0)
    return ResidualCheck(np.empty(0), _MARGINS * usual, size, float(residuals[0].min()))


def _sizes(result: Result, monitor: Monitor) -> tuple[Array, Array]:
    """Root mean squares: (2, I) of each residual and of its means, and (I,) of each fit."""
    mixtures = result.data.mixtures
    count, points = mixtures.shape
    starts = np.linspace(0, points, min(points, _STRETCHES), endpoint=False).astype(int)
    lengths, sizes = np.diff(starts, append=points), np.empty((3, count))
    for rows in row_slices(mixtures, monitor):
        fit = result.predict(rows)
        residual = np.nan_to_num(mixtures[rows] - fit)
        means = np.add.reduceat(residual, starts, axis=1) / lengths
        for size, values in zip(sizes, (residual, means, np.nan_to_num(fit)), strict=True):
            size[rows] = np.sqrt(np.mean(values**2, axis=1))
    return sizes[:2], sizes[2]
