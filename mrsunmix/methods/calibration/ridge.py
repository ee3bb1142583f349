"""Bayesian ridge regression whose penalty is averaged over, with exact cross-validation."""

from dataclasses import dataclass

import numpy as np

from mrsunmix.model.arrays import Array

# Over the mean squared length of a sample's features.
PENALTIES = 10.0 ** np.arange(-7, 2)
_TINY = 1e-300
_CAUTION = 3.0  # the power of the excess variance by which a prior is marked down
_FARTHEST = 100.0  # no one mixture counts for more than this many times the usual variance


@dataclass(frozen=True, eq=False)
class RidgeFit:
    """Of A analytes on K features of n samples.

    `evidence` (A,) is the log marginal likelihood. Row i of `fold_evidence`, `misses` (known less
    predicted) and `variances` (of that miss), all (n, A), uses nothing of sample i's fold.
    """

    coefficients: Array
    evidence: Array
    fold_evidence: Array
    misses: Array
    variances: Array


def shares(evidence: Array) -> tuple[Array, Array]:
    """Posterior probabilities along the first dimension, and the log of the summed evidence."""
    top = evidence.max(axis=0)
    odds = np.exp(evidence - top)
    total = odds.sum(axis=0)
    return odds / total, top + np.log(total)


def folds_by_size(groups: Array) -> list[Array]:
    """The rows of each group, as one (groups, size) array for each size."""
    members = [np.flatnonzero(groups == group) for group in np.unique(groups)]
    sizes = sorted(set(map(len, members)))
    return [np.array([rows for rows in members if len(rows) == size]) for size in sizes]


def fit_ridge(features: Array, known: Array, folds: list[Array], unknown: Array) -> RidgeFit:
    """y = mean + Z b + e with b ~ N(0, v) and e ~ N(0, v penalty), for Z (n, K) and y (n, A).

    The mean and v are integrated out. With P the inverse of Z Z' + penalty on the contrasts, the
    log evidence is (log det P - (n - 1) log y'Py) / 2. Without the fold G, the miss is
    m = inv(P_GG) (Py)_G, y'Py falls by m'(Py)_G and det P is divided by det P_GG, so no fold is
    refitted (Rasmussen and Williams, Gaussian Processes for Machine Learning, 2006, section
    5.4.2, has the case of one sample). O(n K min(n, K)).

    The known samples cannot show a fault that only other mixtures have. So a penalty starts out
    less likely where it leaves the `unknown` mixtures' features (m, K) less certain than them.
    """
    count, penalty = len(known), PENALTIES[:, None, None]
    known = known - known.mean(axis=0)
    left, values, right = np.linalg.svd(features - features.mean(axis=0), full_matrices=False)
    squares, along = values**2, left.T @ known
    kept = squares / (squares + PENALTIES[:, None])
    pulls = (known - left @ (kept[:, :, None] * along)) / penalty
    energy = np.maximum((pulls * known).sum(axis=1), _TINY)
    log_det = -np.log1p(squares / PENALTIES[:, None]).sum(axis=1) - (count - 1) * np.log(PENALTIES)
    if len(unknown):
        unknown = unknown - features.mean(axis=0)
        novelty = np.sum(unknown**2, axis=1) - kept @ (right @ unknown.T) ** 2
        theirs = 1 + 1 / count + np.maximum(novelty, 0) / PENALTIES[:, None]
        ours = np.mean(1 / (1 - 1 / count - kept @ left.T**2), axis=1, keepdims=True)
        excess = np.minimum(theirs / ours, _FARTHEST).mean(axis=1)
        log_det -= 2 * _CAUTION * np.log(np.maximum(excess, 1))
    share, evidence = shares((log_det[:, None] - (count - 1) * np.log(energy)) / 2)
    gains = (values / (squares + PENALTIES[:, None])).T @ share
    fold_evidence, misses, variances = np.empty((3, *known.shape))
    for rows in folds:
        size = rows.shape[1]
        hat = (left[rows] * kept[:, None, None]) @ left[rows].transpose(0, 2, 1)
        precision = (np.eye(size) - 1 / count - hat) / penalty[..., None]
        spread, freedom = np.linalg.inv(precision), count - size - 1
        miss = spread @ pulls[:, rows]
        # Rounding leaves no less than this of a difference.
        rest = energy[:, None] - (miss * pulls[:, rows]).sum(axis=2)
        rest = np.maximum(rest, 1e-9 * energy[:, None])
        fold_det = log_det[:, None] - np.linalg.slogdet(precision)[1]
        share, total = shares((fold_det[..., None] - freedom * np.log(rest)) / 2)
        share = share[:, :, None]
        mean = (share * miss).sum(axis=0)
        own = np.diagonal(spread, axis1=2, axis2=3)[..., None] * rest[:, :, None] / freedom
        fold_evidence[rows], misses[rows] = total[:, None], mean
        variances[rows] = (share * (own + (miss - mean) ** 2)).sum(axis=0)
    return RidgeFit(right.T @ (gains * along), evidence, fold_evidence, misses, variances)
