"""What a fit leaves besides noise, and whether that is the model's fault."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc

from mrsunmix.methods.hard_models.projection import RESOLUTION, Projection, Trial, span
from mrsunmix.methods.hard_models.standard_errors import Precision
from mrsunmix.model.arrays import Array

_MOST_WAVES, _OTHER_DIRECTIONS, _CHANCE = 10, 3, 1e-3


@dataclass(frozen=True)
class Misfit:
    """Norms, as shares of how much the mixtures change along the series.

    `trend` is the residual that runs smoothly along the series, as a wrong model leaves it, and
    `scatter` what else exceeds the noise. `lone` is the row that holds most of the residual, if
    one does. `weakest` is the faintest distinct part of the fit.
    """

    trend: float
    scatter: float
    lone: int | None
    weakest: float


def change_in(projection: Projection) -> float:
    scores = projection.scores
    return max(float(np.linalg.norm(scores - scores.mean(axis=0))), RESOLUTION)


def misfit_of(projection: Projection, trial: Trial, precision: Precision) -> Misfit:
    """Along each fitted spectrum, and the strongest other directions, an F test compares the slow
    cosine terms of the residual with the fast ones."""
    count, points = projection.subspace.shape
    inside = trial.residual @ precision.signal.T
    left, values, _ = np.linalg.svd(trial.residual - inside @ precision.signal, full_matrices=False)
    columns = np.hstack([inside, (left * values)[:, :_OTHER_DIRECTIONS]])
    energies, taken = np.sum(columns**2, axis=0), trial.basis.shape[1]

    waves = _waves(projection.law.series, count, taken)
    slow = span(np.hstack([trial.basis, waves]))[0]
    slow_terms, fast_terms = slow.shape[1] - taken, count - slow.shape[1]
    trend = 0.0
    if slow_terms > 0 and fast_terms > 0:
        smooth = np.sum((slow.T @ columns) ** 2, axis=0)
        rough = np.maximum(energies - smooth, RESOLUTION**2) / fast_terms
        chance = fdtrc(slow_terms, fast_terms, smooth / slow_terms / rough)
        trend = float(np.sum((smooth - slow_terms * rough)[chance < _CHANCE]))

    edge = (precision.noise * (np.sqrt(count) + np.sqrt(points))) ** 2
    excess = float(np.sum((energies - count * precision.noise**2)[energies > 2 * edge]))
    by_row = np.sum(trial.residual**2, axis=1)
    stands_out = count > 8 and by_row.max() > max(0.6 * by_row.sum(), 30 * np.median(by_row))
    change = change_in(projection)
    return Misfit(
        trend=float(np.sqrt(max(trend, 0)) / change),
        scatter=float(np.sqrt(max(excess - trend, 0)) / change),
        lone=int(by_row.argmax()) if stands_out else None,
        weakest=float(np.min(precision.strengths, initial=change) / change),
    )


def _waves(series: list[Array], count: int, taken: int) -> Array:
    blocks = []
    for rows in series:
        terms = min(_MOST_WAVES, int(len(rows) * (1 - taken / count) / 2))
        block = np.zeros((count, terms))
        block[rows] = np.cos(np.pi * np.outer(np.arange(len(rows)) + 0.5, range(terms)) / len(rows))
        blocks.append(block)
    return np.hstack(blocks)
