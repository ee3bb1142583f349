"""Symmetric FastICA, at O(N P^2) an iteration.

The fixed-point rule seeks the extremes of E G(y) for each source y. The cost reported is the
reciprocal of the negentropy estimate, the sum of (E G(y) - E G(normal))^2. It can rise.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from mrsunmix.methods.base import (
    Family,
    Method,
    Problem,
    Solution,
    starts_option,
    stopping_options,
)
from mrsunmix.methods.ica.rotation import (
    NEGATIVE_INPUT,
    Steps,
    Whitened,
    nearest_rotation,
    separate,
)
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor

# y -> G(y) and its first two derivatives
Contrast = Callable[[Array], tuple[Array, Array, Array]]


def _log_cosh(values: Array) -> tuple[Array, Array, Array]:
    slope = np.tanh(values)
    return np.abs(values) - np.log1p(np.abs(slope)), slope, 1 - slope**2


def _gaussian(values: Array) -> tuple[Array, Array, Array]:
    bell = np.exp(-(values**2) / 2)
    return -bell, values * bell, (1 - values**2) * bell


def _kurtosis(values: Array) -> tuple[Array, Array, Array]:
    squares = values**2
    return squares**2 / 4, values * squares, 3 * squares


CONTRASTS: dict[str, Contrast] = {"logcosh": _log_cosh, "exp": _gaussian, "cube": _kurtosis}


def fixed_point(signals: Array, contrast: Contrast, rotation: Array, monitor: Monitor) -> Steps:
    nodes, weights = hermegauss(64)
    normal = np.average(contrast(nodes)[0], weights=weights)
    while True:
        value, slope, curvature = contrast(rotation.T @ signals)
        negentropy = float(np.sum((value.mean(axis=1) - normal) ** 2))
        yield rotation, 1 / max(negentropy, 1e-30)
        moved = signals @ slope.T / signals.shape[1] - rotation * curvature.mean(axis=1)
        rotation = nearest_rotation(moved)


def _solve(problem: Problem, *, contrast: str, starts: int, max_iter: int, tol: float) -> Solution:
    whitened = Whitened.of(problem)
    steps = partial(fixed_point, whitened.centred, CONTRASTS[contrast])
    return separate(problem, whitened, steps, starts=starts, max_iter=max_iter, tol=tol)


_CONTRAST = Option(
    "contrast",
    "Contrast",
    "How the distance from a normal distribution is measured.",
    "choice",
    "logcosh",
    choices=tuple(CONTRASTS),
    choice_labels=("General purpose", "Robust to outliers", "Kurtosis"),
    advanced=True,
)

FASTICA = Method(
    name="fastica",
    label="FastICA",
    family=Family.CLASSICAL_ICA,
    summary="The best known ICA, for components whose peaks hardly overlap.",
    citation="Hyvärinen, Fast and robust fixed-point algorithms for independent component "
    "analysis, IEEE Transactions on Neural Networks 10(3), 626-634 (1999), "
    "doi:10.1109/72.761722",
    solve=_solve,
    options=(_CONTRAST, starts_option(3), *stopping_options(300, 1e-9)),
    negative_input=NEGATIVE_INPUT,
    nonnegative_concentrations=False,
    takes_init=True,
    seconds=lambda count, points, rank: 0.01 + 3e-6 * points * rank,
)
