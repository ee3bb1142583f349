"""CoM2: each pair of sources is turned to the largest sum of squared kurtoses; O(N P^2) a sweep.

No rotation changes the norm of the fourth-order cumulant, so this also minimises the cost
reported, the share of that norm in cross-cumulants. It never rises.
"""

from functools import partial

import numpy as np

from mrsunmix.jdc.cumulants import cumulant
from mrsunmix.jdc.jacobi.congruence import givens, pairs
from mrsunmix.jdc.jacobi.polynomials import best_angle
from mrsunmix.limits import MAX_CUMULANT_RANK
from mrsunmix.methods.base import Family, Method, Problem, Solution, stopping_options
from mrsunmix.methods.ica.rotation import NEGATIVE_INPUT, Steps, Whitened, separate
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor


def kurtosis_quartics(first: Array, second: Array) -> Array:
    """The kurtoses of two whitened signals, as quartic forms (2, 5) in the cosine and sine of
    the angle by which they are turned."""
    a, b, c = first * first, first * second, second * second
    cumulants = np.array([a @ a, a @ b, b @ b, b @ c, c @ c]) / len(first) - (3, 0, 1, 0, 3)
    return np.array([cumulants * (1, 4, 6, 4, 1), cumulants[::-1] * (1, -4, 6, -4, 1)])


def _sweeps(signals: Array, rotation: Array, monitor: Monitor) -> Steps:
    sources = rotation.T @ signals
    total = max(float(np.sum(cumulant(sources, 4, monitor) ** 2)), 1e-30)
    while True:
        rotation = rotation.copy()
        for i, j in pairs(len(sources), monitor):
            turn = givens(best_angle(kurtosis_quartics(sources[i], sources[j]), largest=True))
            sources[[i, j]] = turn.T @ sources[[i, j]]
            rotation[:, [i, j]] = rotation[:, [i, j]] @ turn
        kurtoses = np.mean((sources * sources) ** 2, axis=1) - 3
        yield rotation, max(1 - float(kurtoses @ kurtoses) / total, 0.0)


def _solve(problem: Problem, *, max_iter: int, tol: float) -> Solution:
    whitened = Whitened.of(problem)
    steps = partial(_sweeps, whitened.centred)
    return separate(problem, whitened, steps, max_iter=max_iter, tol=tol)


COM2 = Method(
    name="com2",
    label="CoM2",
    family=Family.CLASSICAL_ICA,
    summary="An ICA that makes each component as peaked as it can, for sharp, separate lines.",
    citation="Comon, Independent component analysis, a new concept?, Signal Processing 36(3), "
    "287-314 (1994), "
    "doi:10.1016/0165-1684(94)90029-9",
    solve=_solve,
    options=stopping_options(200, 1e-10),
    negative_input=NEGATIVE_INPUT,
    nonnegative_concentrations=False,
    cost_never_rises=True,
    max_rank=MAX_CUMULANT_RANK,
    takes_init=True,
    seconds=lambda count, points, rank: 0.01 + rank**2 * (2e-3 + 1e-7 * points),
)
