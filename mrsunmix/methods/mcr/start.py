"""First guesses at the spectra, arranged to suit the constraints."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from mrsunmix.methods.base import Problem
from mrsunmix.methods.mcr.constraints import Constraints
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.pairing import cosines
from mrsunmix.numerics.projections import successive_projections
from mrsunmix.numerics.subspace import Subspace

_WEAK_ROW_OFFSET = 0.05  # as in SIMPLISMA: keeps rows of mere noise from looking pure


def first_spectra(
    problem: Problem, constraints: Constraints, start: int, rng: np.random.Generator
) -> Array:
    """(P, N): the given spectra or the purest mixtures, then from the purest points (selective
    channels, as in SIMPLISMA), then mixtures at random."""
    subspace = problem.subspace.leading(problem.rank)
    scores = subspace.left * subspace.values
    if start == 0 and problem.init is not None:
        # Their order is the user's, which the numbers in the constraints follow.
        return _to_scale(subspace.concentrations_for(problem.init), problem.init, constraints)
    if start == 0:
        rotation = scores[_purest_rows(subspace)]
    elif start == 1:
        amounts = subspace.right[:, _purest_rows(subspace.transposed())]
        rotation = np.linalg.pinv(amounts)
    else:
        chances = np.sum(scores**2, axis=1) + 1e-12 * subspace.energy
        rows = rng.choice(len(scores), scores.shape[1], replace=False, p=chances / chances.sum())
        rotation = scores[rows] + 1e-3 * rng.standard_normal(scores[rows].shape) * scores.std(0)
    concentrations, spectra = scores @ np.linalg.pinv(rotation), rotation @ subspace.right
    if constraints.sets_order:
        order = _order(concentrations, spectra, constraints)
        concentrations, spectra = concentrations[:, order], spectra[order]
    return _to_scale(concentrations, spectra, constraints)


def _to_scale(concentrations: Array, spectra: Array, constraints: Constraints) -> Array:
    spectra = spectra * _scales(concentrations, constraints)[:, None]
    return np.where(constraints.known_spectra[:, None], constraints.spectra.fixed.T, spectra)


def _purest_rows(subspace: Subspace) -> Array:
    """Successive projections on rows scaled to equal area."""
    scores = subspace.left * subspace.values
    sizes = np.abs(scores[:, 0])
    scaled = scores / (sizes + _WEAK_ROW_OFFSET * sizes.max())[:, None]
    return successive_projections(scaled.T, scores.shape[1])


def _order(concentrations: Array, spectra: Array, constraints: Constraints) -> Array:
    """For each numbered component, the guess that agrees best with what is known of it."""
    peaks = np.abs(concentrations).max(axis=0)
    levels = concentrations / np.where(peaks > 0, peaks, 1)
    disagreement = np.zeros((len(spectra), len(spectra)))
    for number, fixed in enumerate(constraints.concentrations.fixed.T):
        if (known := ~np.isnan(fixed)).any():
            wanted = fixed[known] / (np.abs(fixed[known]).max() or 1.0)
            disagreement[number] = np.mean((levels[known] - wanted[:, None]) ** 2, axis=0)
    known = constraints.known_spectra
    disagreement[known] += 10 * (1 - cosines(constraints.spectra.fixed.T[known], spectra))
    return linear_sum_assignment(disagreement)[1]


def _scales(concentrations: Array, constraints: Constraints) -> Array:
    """What to divide the concentrations by, so that they come near closure and known values."""
    factor = constraints.concentrations
    gains: Array = np.ones(concentrations.shape[1])
    if factor.closure:
        gains = np.linalg.lstsq(concentrations, np.ones(len(concentrations)))[0]
        if (gains <= 0).any():
            gains[:] = 1 / np.abs(concentrations).sum(axis=1).mean()
        return 1 / gains
    pins = np.nan_to_num(factor.fixed)
    agreement = np.sum(pins * concentrations, axis=0)
    return np.divide(agreement, np.sum(pins**2, axis=0), out=gains, where=agreement > 0)
