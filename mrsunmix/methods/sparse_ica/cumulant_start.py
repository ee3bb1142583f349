"""Semi-nonnegative cumulant ICA, as a start for the likelihood."""

from dataclasses import replace

import numpy as np

from mrsunmix.jdc.multistart import diagonalise
from mrsunmix.jdc.registry import get_solver
from mrsunmix.methods.cumulant.slices import problem_slices
from mrsunmix.methods.geometry.reduction import Reduction
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.subspace import Subspace

_HIGHEST_RANK = 12  # cumulants cost P^4 a point
_MIXTURES = 64
_ITERATIONS = 15


def cumulant_unmixing(reduced: Reduction, monitor: Monitor) -> Array:
    """A rough `lm-sym` on a few mixtures; the purest points where that is too dear or fails."""
    if reduced.rank <= _HIGHEST_RANK:
        left = _few_mixtures(reduced)
        basis, values, rotation = np.linalg.svd(left * reduced.values, full_matrices=False)
        freedom = (len(left) - reduced.rank) * (reduced.right.shape[1] - reduced.rank)
        energy = float(values @ values) + reduced.noise**2 * freedom
        subspace = Subspace(basis, values, rotation @ reduced.right, energy)
        mixing = diagonalise(
            get_solver("lm-sym"),
            problem_slices(replace(reduced.problem, subspace=subspace, monitor=monitor)),
            reduced.rank,
            monitor,
            seed=reduced.problem.seed,
            starts=1,
            max_iter=_ITERATIONS,
            tol=1e-3,
        )[0].state
        unmixing = np.linalg.pinv(mixing) @ left * reduced.values
        if np.linalg.cond(unmixing) < 1e6:
            return unmixing
    return reduced.points.corner_unmixing()


def _few_mixtures(reduced: Reduction) -> Array:
    """Rows of the left singular vectors, with the extreme ones so that no component is lost."""
    if len(reduced.left) <= _MIXTURES:
        return reduced.left
    scores = reduced.mixtures
    spread = np.linspace(0, scores.size - 1, _MIXTURES).astype(int)
    return scores.vectors[:, np.union1d(spread, scores.extremes())].T
