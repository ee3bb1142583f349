"""Semi-nonnegative cumulant ICA, as a start for the likelihood."""

from dataclasses import replace

import numpy as np

from mrsunmix.jdc.multistart import diagonalise
from mrsunmix.jdc.registry import get_solver
from mrsunmix.methods.cumulant.slices import problem_slices
from mrsunmix.methods.geometry.frame import Frame
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.subspace import Subspace

_HIGHEST_RANK = 12  # cumulants cost P^4 a point
_MIXTURES = 64
_ITERATIONS = 15


def cumulant_unmixing(frame: Frame, monitor: Monitor) -> Array:
    """A rough `lm-sym` on a few mixtures; the purest points where that is too dear or fails."""
    if frame.rank <= _HIGHEST_RANK:
        left = _few_mixtures(frame)
        basis, values, rotation = np.linalg.svd(left * frame.values, full_matrices=False)
        freedom = (len(left) - frame.rank) * (frame.right.shape[1] - frame.rank)
        energy = float(values @ values) + frame.noise**2 * freedom
        subspace = Subspace(basis, values, rotation @ frame.right, energy)
        mixing = diagonalise(
            get_solver("lm-sym"),
            problem_slices(replace(frame.problem, subspace=subspace, monitor=monitor)),
            frame.rank,
            monitor,
            seed=frame.problem.seed,
            starts=1,
            max_iter=_ITERATIONS,
            tol=1e-3,
        )[0].state
        unmixing = np.linalg.pinv(mixing) @ left * frame.values
        if np.linalg.cond(unmixing) < 1e6:
            return unmixing
    return frame.points.corner_unmixing()


def _few_mixtures(frame: Frame) -> Array:
    """Rows of the left singular vectors, with the extreme ones so that no component is lost."""
    if len(frame.left) <= _MIXTURES:
        return frame.left
    cloud = frame.mixtures
    spread = np.linspace(0, cloud.size - 1, _MIXTURES).astype(int)
    return cloud.vectors[:, np.union1d(spread, cloud.extremes())].T
