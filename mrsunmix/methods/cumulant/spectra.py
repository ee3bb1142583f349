"""From a mixing matrix to the spectra that go with it."""

import numpy as np

from mrsunmix.methods.base import Problem
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.nnls import fit_concentrations, fit_spectra
from mrsunmix.numerics.subspace import row_blocks

_NOISE_REACH = 6.0
_SLIGHTLY_NEGATIVE = 0.05


def subspace_spectra(problem: Problem, mixing: Array) -> Array:
    """The least-squares spectra (P, N) of the data's signal subspace.

    Cumulants ignore the mean and `sharpen` removes slow changes, but neither alters the
    mixing, so fitting it to the data as they were restores both.
    """
    subspace = problem.subspace.leading(problem.rank)
    return (np.linalg.pinv(mixing) @ subspace.left * subspace.values) @ subspace.right


def nonnegative_factors(problem: Problem, mixing: Array, refit: bool) -> tuple[Array, Array]:
    """Nonnegative spectra for `mixing` and, if `refit`, the concentrations that suit them best."""
    spectra = fit_spectra(problem.mixtures, mixing, problem.monitor)
    if refit:
        mixing = fit_concentrations(problem.mixtures, spectra, problem.monitor)
    return mixing, spectra


def may_be_clipped(problem: Problem, spectra: Array) -> bool:
    """Whether negative values in `spectra` are only noise and leakage.

    An inverted peak shows in the data; a large negative part is a failed separation. Clipping
    would hide either.
    """
    negative = np.sum(np.minimum(spectra, 0) ** 2, axis=1)
    if np.any(negative > _SLIGHTLY_NEGATIVE * np.sum(spectra**2, axis=1)):
        return False
    lowest = min(block.min() for _, block in row_blocks(problem.mixtures, problem.monitor))
    return bool(lowest >= -_NOISE_REACH * problem.subspace.noise(problem.rank))
