"""The constraints as linear inequalities round each component's profile, softened by the noise."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from mrsunmix.diagnostics.ambiguity.factors import Profiles
from mrsunmix.methods.mcr.factor import Factor
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor

_CHANCE_OUTSIDE = (
    0.02  # that noise alone takes the true profiles through any inequality of a factor
)
_BIN_WIDTHS = (4, 16)
_FEWEST_NEGATIVES = 10
_HALF_NORMAL_MEDIAN = 0.6745
_ROUNDING = 1e-6  # standard deviations; an empty channel is zero only to within this
_FEW_INEQUALITIES = 128
_TYPICAL_TOLERANCE = 4.0
_BLOCK = 4096


@dataclass(frozen=True, eq=False)
class Inequalities:
    """A profile t' values may replace component p if, for each of p's M inequalities,

        t' normals[p] + tolerances[p] * sqrt(t' covariance t) >= 0.

    `normals` is (P, P, M) and `tolerances` (P, M), in standard deviations.
    """

    normals: Array
    tolerances: Array
    covariance: Array

    def measure(self, rotations: Array) -> tuple[Array, Array]:
        """Slack (B, P, M) at each of B rotations R, and its slope (B, P, P, M) in R <- (1 + E) R.

        The slope's indices are those of E, then the inequality.
        """
        own = np.arange(len(self.covariance))
        covariance = rotations @ self.covariance @ rotations.mT
        pull = covariance / np.sqrt(covariance[:, own, own])[:, :, None]
        slopes = rotations[:, None] @ self.normals + pull[..., None] * self.tolerances[:, None]
        return slopes[:, own, own], slopes

    def slack(self, rotations: Array) -> Array:
        noise = np.sqrt(np.sum((rotations @ self.covariance) * rotations, axis=2))
        rows = (rotations.transpose(1, 0, 2) @ self.normals).transpose(1, 0, 2)
        return rows + noise[..., None] * self.tolerances


def inequalities_of(
    profiles: Profiles, factor: Factor, noise_rows: Array, monitor: Monitor
) -> Inequalities:
    """The constraints of `factor`, reduced to the inequalities that can be reached.

    Where the solution itself breaks one, as at an inverted peak, the bound is moved
    back to it: other solutions may be as negative there, but no more so.
    """
    rank = len(profiles.values)
    shared = np.zeros((rank, 1))
    if factor.nonnegative:
        shared = _nonnegativity(profiles, noise_rows)
    directions, outline = _directions(rank), _outline(shared, profiles.noise)
    normals, tolerances = [], []
    for row, noise in enumerate(profiles.noise):
        monitor.check()
        own = _knowledge(profiles.values, factor, row)
        candidates = np.hstack([shared, *own]) if own else shared
        deviations = -ndtri(_CHANCE_OUTSIDE / rank / candidates.shape[1])
        allowed = np.maximum(deviations, 1 - candidates[row] / noise)
        polar = candidates / (candidates[row] + allowed * noise)
        nearest = np.union1d(outline, _first_met(np.roll(directions, row, axis=1), polar))
        normals.append(candidates[:, nearest])
        tolerances.append(allowed[nearest])
    # Every component needs as many inequalities as the one with most; the spare ones are never met.
    size = max(map(len, tolerances))
    return Inequalities(
        np.array([np.pad(part, ((0, 0), (0, size - part.shape[1]))) for part in normals]),
        np.array([np.pad(part, (0, size - len(part)), constant_values=1) for part in tolerances]),
        profiles.covariance,
    )


def _nonnegativity(profiles: Profiles, noise_rows: Array) -> Array:
    """Each value, and sums of neighbours, in which a shallow dip shows through the noise."""
    families = [profiles.values]
    for width in _BIN_WIDTHS:
        if len(noise_rows) and profiles.values.shape[1] >= 16 * width:
            gain = np.sqrt(np.mean(_binned(noise_rows, width) ** 2) / np.mean(noise_rows**2))
            families.append(_binned(profiles.values, width) / max(gain, np.sqrt(width)))
    return np.hstack([family / _excess_noise(family, profiles.noise) for family in families])


def _binned(rows: Array, width: int) -> Array:
    whole = rows.shape[1] // width
    return rows[:, : whole * width].reshape(len(rows), whole, width).sum(axis=2)


def _excess_noise(values: Array, noise: Array) -> float:
    """How much deeper the typical negative value is than the noise explains, as in real data."""
    negatives = (row[row < -_ROUNDING] for row in values / noise[:, None])
    depths = [-np.median(part) for part in negatives if len(part) >= _FEWEST_NEGATIVES]
    return max([1.0, *(depth / _HALF_NORMAL_MEDIAN for depth in depths)])


def _knowledge(values: Array, factor: Factor, row: int) -> list[Array]:
    """Inequalities from one component's absences, ratios of known values, and single maximum."""
    fixed = factor.fixed[:, row]
    if not np.isnan(fixed).any():
        return []
    equalities = [values[:, fixed == 0]]
    if (pins := np.flatnonzero(np.nan_to_num(fixed))).size > 1:
        first, rest = pins[:1], pins[1:]
        mismatch = values[:, rest] * fixed[first] - values[:, first] * fixed[rest]
        equalities.append(mismatch / np.hypot(fixed[first], fixed[rest]))
    inequalities = [sign * part for part in equalities if part.size for sign in (1, -1)]
    for span in factor.unimodal_spans:
        part = values[:, span]
        peak = int(part[row].argmax())
        for lag in (lag for lag in (1, *_BIN_WIDTHS) if lag < part.shape[1]):
            rises = (part[:, lag:] - part[:, :-lag]) / np.sqrt(2)
            inequalities += [rises[:, : max(peak - lag, 0)], -rises[:, peak + 1 :]]
    return inequalities


def _outline(normals: Array, noise: Array) -> Array:
    """Bounds from all round the convex hull, for when a profile has moved far from its start."""
    rank, offset = len(normals), _TYPICAL_TOLERANCE * noise[:, None]
    if normals.shape[1] <= _FEW_INEQUALITIES:
        return np.arange(normals.shape[1])
    scores = (normals + offset) / (np.abs(normals) + offset).sum(axis=0)
    scores -= scores.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(scores @ scores.T)
    rounding = axes / np.sqrt(np.maximum(variances, 1e-4 * variances[-1]) + np.finfo(float).tiny)
    directions = np.random.default_rng(0).standard_normal((min(4 * rank**2, 100), rank))
    return _first_met(directions @ rounding.T, scores)


def _directions(rank: int) -> Array:
    """Ways to change a profile (the first column) by the others: by one, then by several.

    The last kind trades the profile for the others, and finds the inequalities on the far side.
    """
    single = np.eye(rank - 1)
    several = np.random.default_rng(0).standard_normal((min(10 * rank, 64), rank - 1)) ** 3
    changes = np.vstack([single, -single])
    if rank > 2:
        changes = np.vstack([changes, several, -np.abs(several[: 2 * rank])])
    trades = np.vstack([single, np.abs(several[: 2 * rank]), np.outer((1, 5), np.ones(rank - 1))])
    return np.vstack([np.insert(changes, 0, 0, axis=1), np.insert(trades, 0, -1, axis=1)])


def _first_met(directions: Array, polar: Array) -> Array:
    """The bound that a ray in each direction meets first. `polar` is each normal over its slack."""
    rays = np.arange(len(directions))
    best, nearest = np.full(len(rays), np.inf), np.zeros(len(rays), dtype=int)
    for first in range(0, polar.shape[1], _BLOCK):
        approach = directions @ polar[:, first : first + _BLOCK]
        found = approach.argmin(axis=1)
        closer = approach[rays, found] < best
        best[closer], nearest[closer] = approach[rays, found][closer], first + found[closer]
    return np.unique(nearest)
