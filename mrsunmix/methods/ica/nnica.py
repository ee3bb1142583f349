"""Nonnegative ICA: turn the whitened signals, means and all, until none is negative.

The cost is the share of the sources' energy that is negative. Each iteration searches along
the geodesic of steepest descent, at O(N P^2) for each point tried, and never raises the cost.
"""

from functools import partial

import numpy as np
from scipy.linalg import expm

from mrsunmix.methods.base import (
    Family,
    Method,
    Problem,
    Solution,
    starts_option,
    stopping_options,
)
from mrsunmix.methods.ica.rotation import Steps, Whitened, separate
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

_LONGEST_TURN, _SHORTEST_TURN = 1.0, 1e-12  # radians


def negative_share(sources: Array) -> float:
    below = np.minimum(sources, 0)
    return float(np.vdot(below, below) / np.vdot(sources, sources))


def downhill(sources: Array) -> Array:
    """The skew H for which exp(t H)' `sources` loses negative energy fastest."""
    product = np.minimum(sources, 0) @ sources.T
    return product - product.T


def _descend(signals: Array, rotation: Array, monitor: Monitor) -> Steps:
    # A geodesic cannot reflect, so each source starts with the sign that suits it.
    sources = rotation.T @ signals
    rotation = rotation * np.where(np.sum(sources * np.abs(sources), axis=1) < 0, -1, 1)
    cost, turn = negative_share(rotation.T @ signals), _LONGEST_TURN
    while True:
        direction = downhill(rotation.T @ signals)
        direction /= np.linalg.norm(direction) or 1.0
        turn, origin = min(4 * turn, _LONGEST_TURN), rotation
        while turn > _SHORTEST_TURN:
            monitor.check()
            trial = origin @ expm(turn * direction)
            trial_cost = negative_share(trial.T @ signals)
            if trial_cost < cost:
                rotation, cost = trial, trial_cost
            elif rotation is not origin:
                break
            turn /= 2
        turn *= 2
        yield rotation, cost


def _solve(problem: Problem, *, starts: int, max_iter: int, tol: float) -> Solution:
    whitened = Whitened.of(problem)
    steps = partial(_descend, whitened.signals)
    return separate(problem, whitened, steps, starts=starts, max_iter=max_iter, tol=tol)


NNICA = Method(
    name="nnica",
    label="Nonnegative ICA",
    family=Family.CLASSICAL_ICA,
    summary="For uncorrelated, nonnegative components that each fall to zero somewhere.",
    citation="Plumbley, Algorithms for nonnegative independent component analysis, IEEE "
    "Transactions on Neural Networks 14(3), 534-543 (2003), "
    "doi:10.1109/TNN.2003.810616",
    solve=_solve,
    options=(starts_option(3), *stopping_options(1000, 1e-6)),
    negative_input="Used as they are. The spectra are made as nonnegative as a rotation can make "
    "them, and are not clipped.",
    nonnegative_concentrations=False,
    takes_init=True,
    seconds=lambda count, points, rank: 0.05 + 3e-6 * points * rank,
    cost_never_rises=True,
)
