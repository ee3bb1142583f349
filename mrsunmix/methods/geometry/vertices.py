"""The corners of a set of scores, each as the mean of its purest members."""

from collections.abc import Generator

import numpy as np

from mrsunmix.methods.geometry.scores import ScoreSet
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor, StopReason
from mrsunmix.numerics.iteration import Trace, iterate
from mrsunmix.numerics.nnls import nnls

_PUREST_OF = 30
_NOISE_DEVIATIONS = 6.0


def purest_members(
    scores: ScoreSet,
    start: Array,
    monitor: Monitor,
    *,
    max_iter: int,
    tol: float,
    given: bool = False,
) -> Trace[Array]:
    """The unmixing (P, P) that makes averaged corners pure. O(M P^2) an iteration.

    The most extreme member is the noisiest, not the purest. So each corner is repeatedly
    replaced by the mean of up to 1 / (30 P) of the members: those that hold most of it, as long
    as they are within noise of the best, so that a rare component is not diluted. The cost is
    how far a member lies outside the corners' cone, for its length, on average. A start that
    the user has `given` is the first iteration, so that its cost is seen.
    """
    most = max(1, round(scores.size / (_PUREST_OF * scores.rank)))
    offset = 0.05 * scores.strength.max()
    axis = np.linalg.lstsq(scores.vectors @ scores.vectors.T, scores.vectors @ scores.strength)[0]

    def steps() -> Generator[tuple[Array, float], None, StopReason]:
        unmixing, seen, sample = start, set(), scores.thinned()
        if given:
            yield unmixing, _share_outside(sample, unmixing)
        while True:
            strengths = axis @ np.linalg.inv(unmixing)
            # A corner that shares nothing with the bulk of the scores has no strength along it.
            unmixing = unmixing * np.maximum(strengths, 1e-3 * np.abs(strengths).max())[:, None]
            amounts = unmixing @ scores.vectors
            totals = np.abs(amounts).sum(axis=0) + offset
            spread = np.linalg.norm(unmixing * scores.axis_noise, axis=1)
            corners = np.empty_like(unmixing)
            for row, shares in enumerate(amounts / totals):
                best = np.argpartition(-shares, most - 1)[:most]
                margin = _NOISE_DEVIATIONS * spread[row] * scores.noise[best] / totals[best]
                best = best[shares[best] + margin >= shares[best].max()]
                corners[:, row] = scores.vectors[:, best].mean(axis=1)
            if np.linalg.cond(corners) < 1e8:
                unmixing = np.linalg.inv(corners)
            cost = _share_outside(sample, unmixing)
            yield unmixing, cost
            # Borderline members can swap for ever; the corners are then as settled as they get.
            if (rounded := round(cost, 10)) in seen:
                return StopReason.CONVERGED
            seen.add(rounded)

    return iterate(steps(), monitor, max_iter=max_iter, tol=tol)


def _share_outside(scores: ScoreSet, unmixing: Array) -> float:
    members = scores.vectors.T / scores.axis_noise
    corners = np.linalg.inv(unmixing).T / scores.axis_noise
    outside = members - nnls(corners @ corners.T, members @ corners.T) @ corners
    misfit, length = (np.hypot(np.linalg.norm(x, axis=1), scores.noise) for x in (outside, members))
    return float(scores.mean(misfit / length))
