"""The corners of a cloud, each as the mean of its purest members."""

from collections.abc import Iterator

import numpy as np

from mrsunmix.methods.geometry.cloud import Cloud
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.iteration import Trace, iterate

_PUREST_OF = 30
_NOISE_DEVIATIONS = 6.0


def purest_members(
    cloud: Cloud, start: Array, monitor: Monitor, *, max_iter: int, tol: float
) -> Trace[Array]:
    """The unmixing (P, P) that makes averaged corners pure. O(M P^2) an iteration.

    The most extreme member is the noisiest, not the purest. So each corner is repeatedly
    replaced by the mean of up to 1 / (30 P) of the members: those that hold most of it, as long
    as they are within noise of the best, so that a rare component is not diluted. The cost is
    the members' mean share of other components, plus one.
    """
    most = max(1, round(cloud.size / (_PUREST_OF * cloud.rank)))
    offset = 0.05 * cloud.strength.max()
    axis = np.linalg.lstsq(cloud.vectors @ cloud.vectors.T, cloud.vectors @ cloud.strength)[0]

    def steps() -> Iterator[tuple[Array, float]]:
        unmixing = start
        while True:
            strengths = axis @ np.linalg.inv(unmixing)
            # A corner that shares nothing with the bulk of the cloud has no strength along it.
            unmixing = unmixing * np.maximum(strengths, 1e-3 * np.abs(strengths).max())[:, None]
            amounts = unmixing @ cloud.vectors
            totals = np.abs(amounts).sum(axis=0) + offset
            spread = np.linalg.norm(unmixing * cloud.axis_noise, axis=1)
            corners, purity = np.empty_like(unmixing), 0.0
            for row, shares in enumerate(amounts / totals):
                best = np.argpartition(-shares, most - 1)[:most]
                margin = _NOISE_DEVIATIONS * spread[row] * cloud.noise[best] / totals[best]
                best = best[shares[best] + margin >= shares[best].max()]
                corners[:, row] = cloud.vectors[:, best].mean(axis=1)
                purity += shares[best].mean() / cloud.rank
            if np.linalg.cond(corners) < 1e8:
                unmixing = np.linalg.inv(corners)
            yield unmixing, 2 - purity

    return iterate(steps(), monitor, max_iter=max_iter, tol=tol)
