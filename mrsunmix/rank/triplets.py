"""What each singular triplet looks like: a species, or a shift, an offset or noise."""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.network import logged
from mrsunmix.numerics.subspace import Subspace, signal_subspace
from mrsunmix.numerics.weighting import (
    noise_weights,
    representative_rows,
    unevenness,
)
from mrsunmix.rank.noise_floor import TAIL, NoiseFloor

_MOST_VALUES = 3000  # of a singular vector
_MULTIPLIED_SCORES = 4
_SMOOTH_WAVES = 7
_WEIGHTING_RANK = 8
_UNEVEN = 1.5
_NEIGHBOURS = (-1, 0, 1, 2)


def shapes(subspace: Subspace, count: int) -> dict[str, Array]:
    """For the first `count` triplets. A "beyond" value is the share of the vector that is new,
    given the earlier vectors and the kind of artefact that is named."""
    left = subspace.left[:: 1 + len(subspace.left) // _MOST_VALUES, :count].T
    points = subspace.shape[1]
    places = np.arange(points)[:: (points // _MOST_VALUES) | 1]
    before, right, after = (
        subspace.right[:count, np.clip(places + step, 0, points - 1)] for step in (-1, 0, 1)
    )
    slopes, bends = after - before, after + before - 2 * right
    axis = np.linspace(-1, 1, len(places))
    waves = np.cos(np.pi * np.outer(np.arange(1, _SMOOTH_WAVES), axis + 1) / 2)
    flat, energy = np.ones((1, len(axis))), np.sum(right**2, axis=1) + 1e-300
    few = left[:_MULTIPLIED_SCORES]
    products = [few[row] * few[: row + 1] for row in range(len(few))]
    height = np.abs(right[0]) / (np.abs(right[0]).max() + 1e-300)
    return {
        "roughness": logged(np.sum((after - right) ** 2, axis=1) / energy),
        "fine roughness": logged(np.sum(bends**2, axis=1) / (np.sum(slopes**2, axis=1) + 1e-300)),
        "peakedness": logged(len(axis) * np.sum(right**4, axis=1) / energy**2),
        "on peaks": right**2 @ height / energy,
        "one mixture": np.max(left**2, axis=1),
        "few mixtures": logged(left.shape[1] * np.sum(left**4, axis=1) / _squares(left) ** 2),
        "skew": np.abs(np.sum(left**3, axis=1)) * np.sqrt(left.shape[1]) / _squares(left) ** 1.5,
        "beyond offset": _beyond(right, flat, []),
        "beyond slope": _beyond(right, np.vstack([flat, axis, axis**2]), []),
        "beyond baseline": _beyond(right, np.vstack([flat, axis, waves]), []),
        "beyond shift": _beyond(right, flat[:0], list(slopes[:, None])),
        "beyond width": _beyond(right, flat, list(np.stack([slopes, bends], axis=1))),
        "beyond tilt": _beyond(right, flat, list(np.stack([right * axis, right * axis**2], 1))),
        "beyond closure": _beyond(left, np.ones((1, left.shape[1])), []),
        "beyond products": _beyond(left, np.ones((1, left.shape[1])), products),
        "flat outside": logged(1 - np.cumsum(right.sum(axis=1) ** 2 / energy) / len(axis)),
    }


def _squares(rows: Array) -> Array:
    return np.sum(rows**2, axis=1) + 1e-100


def _beyond(vectors: Array, first: Array, derived: list[Array]) -> Array:
    """The logarithm of each vector's share outside the span of `first`, the earlier vectors and
    what is `derived` from each of those, over the share that chance would leave."""
    parts, places = [first], []
    for row, vector in enumerate(vectors):
        places.append(sum(map(len, parts)))
        parts += [vector[None], *derived[row : row + 1]]
    stacked = np.vstack(parts)
    stacked /= np.sqrt(_squares(stacked))[:, None]
    lower = np.linalg.cholesky(stacked @ stacked.T + 1e-7 * np.eye(len(stacked)))
    rows, length = np.arange(len(vectors)), vectors.shape[1]
    by_chance = (length - np.array(places)) / np.maximum(length - rows, 1)
    share = np.diag(lower)[places] ** 2 / np.maximum(by_chance, 1e-3)
    return logged(np.where(by_chance > 0.15, np.minimum(share, 1), 1), 1e-3)


def _sizes(floor: NoiseFloor, ranks: Array) -> dict[str, Array]:
    """The singular values round each of `ranks`. Beyond the last, they stay level."""
    known = len(floor.values)
    logs = np.log(np.pad(floor.values, (0, ranks[-1] + TAIL + 2), mode="edge") / floor.values[0])
    drops = np.minimum(-np.diff(logs), 5)
    edges = np.array([floor.white_edge(min(rank, known - 1)) for rank in ranks]) + floor.rounding
    residuals = np.array([floor.subspace.residual_energy(rank) for rank in ranks])
    later = np.maximum.accumulate(drops[::-1])[::-1]
    return {
        **{f"drop {step}": np.sqrt(drops[np.maximum(ranks - 1 + step, 0)]) for step in _NEIGHBOURS},
        "size": logs[ranks - 1],
        "largest later drop": np.sqrt(later[ranks]),
        "largest earlier drop": np.sqrt(np.maximum.accumulate(np.r_[0, 0, drops[1:]])[ranks - 1]),
        "later fall": np.sqrt(logs[ranks] - logs[ranks + 4]),
        "spacing": logged([floor.spacing(min(rank, known - 1)) for rank in ranks], 0.01),
        "over noise": np.arcsinh(logs[ranks - 1] - np.log(edges / floor.values[0])),
        "next over noise": np.arcsinh(2 * (logs[ranks] - np.log(edges / floor.values[0]))),
        "residual": logged(residuals / floor.subspace.energy, 1e-8),
    }


def rank_evidence_table(
    mixtures: Array, subspace: Subspace, highest: int, monitor: Monitor
) -> dict[str, Array | float]:
    """The evidence for each rank from 1 to `highest`."""
    floor, ranks = NoiseFloor(subspace), np.arange(1, highest + 1)
    count = min(len(floor.values), len(subspace.values))
    sizes = _sizes(floor, ranks)
    weights = noise_weights(mixtures, subspace, min(_WEIGHTING_RANK, count // 2))
    levelled = sizes
    if unevenness(weights) > _UNEVEN:
        rows = mixtures[representative_rows(subspace, count)] * weights
        levelled = _sizes(NoiseFloor(signal_subspace(rows, count, monitor)), ranks)
    table: dict[str, Array | float] = {
        "rank": np.log(ranks),
        "is one": ranks == 1,
        "mixtures": np.log(subspace.shape[0]),
        "points": np.log(subspace.shape[1]),
        "spare": np.log1p(np.minimum(len(floor.values) - ranks, 30)),
        "is last": ranks == len(floor.values),
        "is deficient": float(len(floor.values) < len(subspace.known_values)),
        "unevenness": np.log(unevenness(weights)),
        **sizes,
        **{f"weighted {name}": values for name, values in levelled.items()},
    }
    for name, values in shapes(subspace, count).items():
        padded = np.pad(values, (1, highest + 4), mode="edge")
        table |= {f"{name} {step}": padded[ranks + step] for step in _NEIGHBOURS}
        table[f"{name} so far"] = np.cumsum(padded[1:])[ranks - 1] / ranks
        table[f"{name} of the first"] = values[0]
    return table
