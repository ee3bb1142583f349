"""Two classical ways to minimise |Y - A S|^2 / |Y|^2 over A (I, P) >= 0 and S (P, N) >= 0.

Each updates one factor at a time, at O(I N P) an iteration, and never raises the cost.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from mrsunmix.methods.base import (
    Family,
    Method,
    Problem,
    Solution,
    starts_option,
    stopping_options,
)
from mrsunmix.methods.nmf.factors import (
    NEGATIVE_INPUT,
    NMF_START_OPTION,
    NonnegativeFactors,
    Steps,
    factorise,
    first_factors,
    misfit,
)
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.nnls import nnls
from mrsunmix.numerics.subspace import row_blocks

# (factor (M, P), Gram matrix of the other factor, data times the other factor) -> new factor
Update = Callable[[Array, Array, Array, Monitor], Array]

_SMALLEST_SHARE = 1e-16


def least_squares_update(factor: Array, gram: Array, cross: Array, monitor: Monitor) -> Array:
    """The exact minimiser. A component that the other factor has lost keeps its values, from
    which it can come back."""
    return np.where(np.diag(gram) > 0, nnls(gram, cross, monitor), factor)


def multiplicative_update(factor: Array, gram: Array, cross: Array, monitor: Monitor) -> Array:
    """Lee and Seung's rule, with a floor (Gillis and Glineur 2012) that admits negative data
    and keeps a value from sticking at zero."""
    return np.maximum(factor * cross / (factor @ gram), _SMALLEST_SHARE * factor.max())


def alternate(problem: Problem, update: Update, start: NonnegativeFactors) -> Steps:
    """Reads the data once an iteration: each block of A is used as soon as it is updated."""
    concentrations, spectra = start
    while True:
        overlap, cross = spectra @ spectra.T, np.zeros(spectra.shape)
        concentrations = concentrations.copy()
        for rows, block in row_blocks(problem.mixtures, problem.monitor):
            projected = block @ spectra.T
            concentrations[rows] = update(concentrations[rows], overlap, projected, problem.monitor)
            cross += concentrations[rows].T @ block
        gram = concentrations.T @ concentrations
        cost = misfit(problem.subspace.energy, gram, cross, spectra)
        yield NonnegativeFactors(concentrations, spectra), cost
        spectra = update(spectra.T, gram, cross.T, problem.monitor).T


def _solve(
    update: Update, problem: Problem, *, start: str, starts: int, max_iter: int, tol: float
) -> Solution:
    def begin(number: int, rng: np.random.Generator) -> Steps:
        return alternate(problem, update, first_factors(problem, number, rng, start == "random"))

    return factorise(problem, begin, starts=starts, max_iter=max_iter, tol=tol)


def _seconds(count: int, points: int, rank: int, iterations: int, per_value: float) -> float:
    reading = count * points * (2e-9 + 1e-10 * rank)
    return iterations * (reading + per_value * (count + points + 1000) * rank * (1 + rank / 12))


NMF_ANLS = Method(
    name="nmf-anls",
    label="NMF, alternating least squares",
    family=Family.NMF,
    summary="The standard NMF, for nonnegative data in which each component is somewhere absent.",
    citation="Kim and Park, Nonnegative matrix factorization based on alternating nonnegativity "
    "constrained least squares and active set method, SIAM Journal on Matrix Analysis and "
    "Applications 30(2), 713-730 (2008), "
    "doi:10.1137/07069239X",
    solve=partial(_solve, least_squares_update),
    options=(NMF_START_OPTION, starts_option(1), *stopping_options(500, 1e-6)),
    negative_input=NEGATIVE_INPUT,
    nonnegative_spectra=True,
    cost_never_rises=True,
    takes_init=True,
    seconds=partial(_seconds, iterations=400, per_value=8e-8),
)

NMF_MU = Method(
    name="nmf-mu",
    label="NMF, multiplicative updates",
    family=Family.NMF,
    summary="The original NMF, simple and slow to converge: use it as a baseline.",
    citation="Lee and Seung, Learning the parts of objects by non-negative matrix factorization, "
    "Nature 401, 788-791 (1999), "
    "doi:10.1038/44565",
    solve=partial(_solve, multiplicative_update),
    options=(NMF_START_OPTION, starts_option(1), *stopping_options(3000, 1e-5)),
    negative_input=NEGATIVE_INPUT,
    nonnegative_spectra=True,
    cost_never_rises=True,
    takes_init=True,
    seconds=partial(_seconds, iterations=2500, per_value=1e-8),
)
