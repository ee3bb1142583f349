"""The spectra that go with fitted curves, and the choice among constants that fit alike."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import linprog

from mrsunmix.methods.hard_models.projection import RESOLUTION, Projection, Trial, span
from mrsunmix.methods.hard_models.standard_errors import Precision
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.iteration import Trace
from mrsunmix.numerics.nnls import nnls
from mrsunmix.numerics.pairing import cosines, unit_rows
from mrsunmix.numerics.subspace import row_blocks

NEGATIVE = 0.03  # of a spectrum's norm
_AS_GOOD = 9.0  # three standard errors, squared
_SAME = 0.02


@dataclass(frozen=True, eq=False)
class Candidate:
    """`negativity` (P,) is the share of each spectrum that lies clearly below zero."""

    trace: Trace[Trial]
    spectra: Array
    negativity: Array

    @property
    def is_negative(self) -> bool:
        return bool(self.negativity.max() > NEGATIVE)


def dependences(amounts: Array) -> Array:
    """(P, D), orthonormal: the combinations of the unit-length curves that are always zero."""
    unit = unit_rows(amounts.T).T
    return null_space(span(amounts)[0].T @ unit, rcond=1e-12)


def spectra_for(projection: Projection, amounts: Array, mixtures: Array | None = None) -> Array:
    """(P, N) by least squares, from the `mixtures` or else from their scores.

    Where curves depend on each other many spectra fit alike, and the least negative are taken.
    """
    known = np.pad(projection.known, (0, amounts.shape[1] - len(projection.known)))
    unknown = amounts[:, ~known]
    basis, to_spectra = span(unknown)
    if mixtures is None:
        fitted = basis.T @ projection.scores @ projection.directions * projection.norm
    else:
        fitted = np.sum([basis[rows].T @ block for rows, block in row_blocks(mixtures)], axis=0)
    fitted -= basis.T @ amounts[:, known] @ projection.held
    found = to_spectra @ fitted
    if 0 < basis.shape[1] < unknown.shape[1]:
        sizes, free = np.linalg.norm(unknown, axis=0)[:, None], dependences(unknown)
        unit = unit_rows(unknown.T) @ basis
        wanted = nnls(unit @ unit.T + 1e-9 * np.eye(len(unit)), (unit @ fitted).T).T
        found += free @ free.T @ (wanted - sizes * found) / np.where(sizes > 0, sizes, np.inf)
    spectra = np.empty((len(known), fitted.shape[1]))
    spectra[known], spectra[~known] = projection.held, found
    return spectra


def stray_amounts(projection: Projection, trial: Trial) -> Array:
    """(I, E). Any of the law's curves may be added to these; the least that is positive is."""
    target = projection.scores - trial.amounts[:, projection.known] @ projection.held_scores
    signs = np.where((trial.strays @ projection.directions).sum(axis=1) < 0, -1, 1)
    amounts = (target - trial.basis @ trial.fitted) @ trial.strays.T * signs
    for column in amounts.T if trial.basis.size else ():
        column /= np.abs(column).max() or 1.0
        lifted = linprog(trial.basis.sum(axis=0), -trial.basis, column, bounds=(None, None))
        column += trial.basis @ lifted.x if lifted.success else 0
        column /= np.abs(column).max() or 1.0
    return amounts


def is_signed(projection: Projection, noise: float) -> bool:
    """Whether the data itself goes below zero, as difference spectra do."""
    rows = projection.scores[:: -(-len(projection.scores) // 50)] @ projection.directions
    below = np.linalg.norm(np.minimum(rows + 3 * noise, 0))
    return projection.law.signed or bool(below > NEGATIVE / 3 * np.linalg.norm(rows))


def candidates(
    projection: Projection,
    traces: list[Trace[Trial]],
    precision: Precision,
    guess: Mapping[str, float],
    init: Array | None,
) -> list[Candidate]:
    """The distinct sets of constants that fit as well as the best, the most plausible first.

    That is the nearest to the `guess` or to the spectra `init`. Failing those it has no negative
    spectra, and then the most different ones: exchanging two rates blends the true spectra.
    """
    errors, limit = precision.errors, _AS_GOOD * precision.worth + 10 * RESOLUTION**2
    signed, found = is_signed(projection, precision.noise), list[Candidate]()
    for trace in traces:
        trial = trace.state
        if trial.cost <= traces[0].state.cost + limit and _is_new(
            trace, found, np.nan_to_num(errors, posinf=0)
        ):
            spectra = spectra_for(projection, trial.amounts)
            blur = precision.noise * projection.norm * np.linalg.norm(trial.to_spectra, axis=1)
            below = np.linalg.norm(np.minimum(spectra + 3 * blur[:, None], 0), axis=1)
            peaks = np.abs(trial.amounts).max(axis=0)
            sizes = np.linalg.norm(spectra, axis=1) * peaks
            # A faint species is judged against the others, not against its own near-zero size.
            negativity = below * peaks / np.maximum(sizes, 0.2 * sizes.max() + 1e-300)
            found.append(Candidate(trace, spectra, negativity * (not signed)))

    def implausibility(candidate: Candidate) -> tuple[float, ...]:
        spectra, point = candidate.spectra, candidate.trace.state.point
        if guess:
            told = zip(projection.law.free, point, strict=True)
            return (
                sum((c.coordinate(guess[c.name]) - x) ** 2 for c, x in told if c.name in guess),
            )
        if init is not None:
            return (-float(np.trace(cosines(spectra, init[: len(spectra)]))),)
        negativity = float(candidate.negativity.max()) * candidate.is_negative
        if signed:  # nothing then bounds the spectra but their size
            return (float(np.sum(spectra**2)),)
        return negativity, float(np.sum(cosines(spectra, spectra)))

    # Of the many points along a direction that the data leaves open, one stands for all.
    ranked: list[Candidate] = []
    for candidate in sorted(found, key=implausibility):
        ranked += [candidate] * _is_new(candidate.trace, ranked, errors)
    return ranked


def differing(first: Trace[Trial], second: Trace[Trial], errors: Array) -> Array:
    """Which constants differ by more than their errors."""
    return np.abs(first.state.point - second.state.point) > np.maximum(3 * errors, _SAME)


def _is_new(trace: Trace[Trial], earlier: list[Candidate], errors: Array) -> bool:
    return all(differing(trace, each.trace, errors).any() for each in earlier)
