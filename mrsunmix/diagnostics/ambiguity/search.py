"""The rotations at the edge of what the inequalities allow."""

import numpy as np
from scipy.linalg.lapack import dposv

from mrsunmix.diagnostics.ambiguity.inequalities import Inequalities
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.numerics.blocks import CACHED_VALUES, spans

_STEPS = 24
_PRECISION = 1e-3
_CENTRING = 0.25
_LEAST_GAP = 1e-9
_LEAST_SLACK = 1e-11
_TO_BOUNDARY = 0.95
_LONGEST_STEP = 0.5  # a row sum of |E| below 1 keeps every rotation invertible
_FARTHEST = 6.0  # where nothing bounds a spectrum, it has long since lost all likeness
_DAMPING = 0.05
_LOW_RANK = 4
_WORTH_CHOLESKY = 30
_WORK = 20_000  # aims times P^3


def extreme_rotations(
    spectra: Inequalities, concentrations: Inequalities, free: Array, monitor: Monitor
) -> Array:
    """Rotations T (B, P, P), with rows that sum to 1, each pushed as far as it goes one way.

    Each maximises a linear function of T, with T within the spectra's bounds and inv(T)' within
    the concentrations'; rows that are not `free` stay as they are. This is the programme of
    Gemperline (Anal. Chem. 71, 1999) and Tauler (J. Chemometrics 15, 2001), with the entries
    of T as the aims. All B are solved at once by a primal-dual interior-point method, in steps
    T <- (1 + E) T, at O(B (P^3 M + P^6)) a step. The region is not convex, so a part of it
    that is cut off from the solution is not found.
    """
    rank = len(free)
    aims = _aims(free)
    moving = np.flatnonzero(free[:, None] & ~np.eye(rank, dtype=bool))
    rotations = np.tile(np.eye(rank), (len(aims), 1, 1))
    duals = None
    for number in range(_STEPS):
        monitor.fraction(number / _STEPS)
        slack_s, slopes_s = spectra.measure(rotations)
        slack_c, slopes_c = concentrations.measure(np.linalg.inv(rotations).mT)
        # Only each bound's slope relative to its slack matters, which makes all of this unitless.
        slopes = slopes_s / slack_s[:, :, None], -slopes_c / slack_c[:, :, None]
        slack = np.concatenate([slack_s, slack_c], axis=2)
        if duals is None:
            duals, least = 0.3 / slack[0].size / slack, _LEAST_SLACK * slack
        gaps = duals * slack
        # The sum of the gaps bounds what is still to be gained.
        if gaps.sum(axis=(1, 2)).max() < _PRECISION * np.abs(rotations - np.eye(rank)).max():
            break
        target = np.maximum(_CENTRING * gaps.mean(axis=(1, 2), keepdims=True), _LEAST_GAP)
        gains = aims @ rotations.mT
        gains -= np.diagonal(gains, axis1=1, axis2=2)[:, :, None].copy()
        step = _newton_step(slopes, gaps, gains, target, moving)
        change = np.concatenate(
            [(step[:, :, None] @ slopes[0])[:, :, 0], (step.mT[:, :, None] @ slopes[1])[:, :, 0]],
            axis=2,
        )
        reach = np.abs(step).sum(axis=2).max(axis=1)
        length = np.minimum(_room(change), _LONGEST_STEP / np.maximum(reach, _LONGEST_STEP))
        step *= length[:, None, None]
        rotations = _advance(rotations, step, spectra, concentrations, least + 0.02 * slack)
        growth = target / gaps - 1 - change
        duals = duals * (1 + _room(growth)[:, None, None] * growth)
    return rotations


def _aims(free: Array) -> Array:
    """More and less of: all others in all, all others in one, one in all others, one in one.

    At low rank, also each of the last three against the rest, which reaches the other corners.
    """
    rank = len(free)
    single = np.eye(rank)
    movable = (1 - single) * free[:, None]
    rows, columns = single[:, :, None] * movable, single[:, None, :] * movable
    pairs = (rows[:, None] * columns).reshape(-1, rank, rank)
    aims = np.concatenate([movable[None], rows, columns, pairs])
    if rank <= _LOW_RANK:
        against = (2 * pairs - np.repeat(rows, rank, axis=0)) * pairs.any(
            axis=(1, 2), keepdims=True
        )
        aims = np.concatenate([aims, 2 * rows - movable, 2 * columns - movable, against])
    leading = aims.reshape(len(aims), -1)
    aims *= leading[np.arange(len(aims)), (leading != 0).argmax(axis=1)][:, None, None]
    aims = aims[np.sort(np.unique(aims + 0.0, axis=0, return_index=True)[1])]
    aims = aims[aims.any(axis=(1, 2))][: max(_WORK // rank**3 // 2, 1 + rank)]
    return np.concatenate([aims, -aims])


def _newton_step(
    slopes: tuple[Array, Array], gaps: Array, gains: Array, target: Array, moving: Array
) -> Array:
    """E (B, P, P). A spectrum's bounds involve one row of E, and a concentration's one column."""
    count, rank = gains.shape[:2]
    split, size = slopes[0].shape[3], len(moving)
    by_row = (slopes[0] * gaps[:, :, None, :split]) @ slopes[0].mT
    by_column = (slopes[1] * gaps[:, :, None, split:]) @ slopes[1].mT
    force = gains + target * (slopes[0].sum(axis=3) + slopes[1].sum(axis=3).mT)
    force, places = force.reshape(count, -1)[:, moving], np.full((rank, rank), -1)
    places.flat[moving] = np.arange(size)
    used, entries = [], []
    for each in (places, places.T):
        used.append((each[:, :, None] >= 0) & (each[:, None] >= 0))
        entries.append((size * each[:, :, None] + each[:, None])[used[-1]])

    step = np.zeros((count, rank**2))
    for part in spans(count, size**2, UNWATCHED, CACHED_VALUES):
        systems = np.zeros((len(force[part]), size * size))
        systems[:, entries[0]] = by_row[part][:, used[0]]
        systems[:, entries[1]] += by_column[part][:, used[1]]
        systems[:, :: size + 1] = systems[:, :: size + 1] * (1 + 1e-12) + _DAMPING
        step[part, moving] = _solve_positive(systems.reshape(-1, size, size), force[part])
    return step.reshape(gains.shape)


def _solve_positive(systems: Array, forces: Array) -> Array:
    """Large systems by Cholesky's method, unless rounding has made one indefinite."""
    if forces.shape[1] >= _WORTH_CHOLESKY:
        found = [dposv(a.T, b, lower=True)[1:] for a, b in zip(systems, forces, strict=True)]
        if not any(failed for _, failed in found):
            return np.array([solution for solution, _ in found])
    return np.linalg.solve(systems, forces[:, :, None])[:, :, 0]


def _room(change: Array) -> Array:
    """How much of these relative changes (B, P, M) each problem can take and stay positive."""
    return _TO_BOUNDARY / np.maximum(-change.min(axis=(1, 2)), _TO_BOUNDARY)


def _advance(
    rotations: Array,
    steps: Array,
    spectra: Inequalities,
    concentrations: Inequalities,
    least: Array,
) -> Array:
    """Take each step, or a part of it where curving inequalities would leave less than `least`."""
    rotations, todo = rotations.copy(), np.arange(len(rotations))
    for share in (1, 0.5, 0.2, 0.05):
        trial = rotations[todo] + share * steps[todo] @ rotations[todo]
        trial /= trial.sum(axis=2, keepdims=True)
        left = [spectra.slack(trial), concentrations.slack(np.linalg.inv(trial).mT)]
        inside = (np.concatenate(left, axis=2) > least[todo]).all(axis=(1, 2))
        inside &= np.abs(trial).max(axis=(1, 2)) < _FARTHEST
        rotations[todo[inside]] = trial[inside]
        if not (todo := todo[~inside]).size:
            break
    return rotations
