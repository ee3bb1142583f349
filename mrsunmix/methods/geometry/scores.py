"""The points, or the mixtures, as scores: their coordinates in the signal subspace."""

from dataclasses import dataclass

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.numerics.projections import successive_projections
from mrsunmix.numerics.weighting import systematic_sample

_SAMPLE = 800
_SAMPLE_PER_COMPONENT = 100
_NOISE_DEVIATIONS = 3.0


@dataclass(frozen=True, eq=False)
class ScoreSet:
    """Whitened `vectors` (P, M). Noise on axis k of member m is `axis_noise[k] * noise[m]`.

    `strength` is each member's overall intensity, and `weights` how many members it stands for.
    """

    vectors: Array
    strength: Array
    noise: Array
    axis_noise: Array
    weights: Array

    @property
    def rank(self) -> int:
        return len(self.vectors)

    @property
    def size(self) -> int:
        return self.vectors.shape[1]

    def source_noise(self, unmixing: Array) -> Array:
        """Standard deviation (P, M) of `unmixing @ vectors`."""
        return np.outer(np.linalg.norm(unmixing * self.axis_noise, axis=1), self.noise)

    def mean(self, values: Array) -> Array:
        return values @ self.weights / self.weights.sum()

    def normalised(self, unmixing: Array) -> Array:
        """The same unmixing, with every source at a mean size of 1."""
        return unmixing / self.mean(np.abs(unmixing @ self.vectors))[:, None]

    def negativity(self, unmixing: Array) -> float:
        """The norm of what lies over two deviations below zero, as a share of the worst source."""
        sources = unmixing @ self.vectors
        below = np.minimum(sources + 2 * self.source_noise(unmixing), 0)
        return float(np.sqrt(self.mean(below**2) / self.mean(sources**2)).max())

    def take(self, members: Array, weights: Array | None = None) -> "ScoreSet":
        return ScoreSet(
            np.ascontiguousarray(self.vectors[:, members]),
            self.strength[members],
            self.noise[members],
            self.axis_noise,
            self.weights[members] if weights is None else weights,
        )

    def above_noise(self) -> "ScoreSet":
        """Without the members that are only noise, unless the rest would lose a dimension."""
        length = np.linalg.norm(self.vectors / self.axis_noise[:, None], axis=0)
        clear = (length > self.noise * (np.sqrt(self.rank) + _NOISE_DEVIATIONS)) & (
            self.strength > 0
        )
        kept = self.vectors[:, clear]
        spread = np.linalg.eigvalsh(kept @ kept.T)
        return self.take(clear) if spread[0] > 1e-4 * spread[-1] else self

    def thinned(self, factor: int = 1) -> "ScoreSet":
        """A weighted sample of bounded size. Unusual members, such as a small lesion, all stay."""
        limit = factor * max(_SAMPLE, _SAMPLE_PER_COMPONENT * self.rank)
        if self.size <= limit:
            return self
        leverage = np.einsum("pm,pm->m", self.vectors, self.vectors)
        chance = np.minimum(limit / 2 * (1 / self.size + leverage / leverage.sum()), 1)
        members = systematic_sample(chance)
        return self.take(members, self.weights[members] / chance[members])

    def extremes(self, rng: np.random.Generator | None = None) -> Array:
        """P members at corners of the scores, by successive projections.

        Each is the farthest from the span of the earlier ones; given `rng`, the farthest in a
        random direction.
        """
        # The offset keeps weak members, which are mostly noise, from looking extreme.
        rest = self.vectors / (np.abs(self.strength) + 0.05 * np.abs(self.strength).max())
        return successive_projections(rest, self.rank, rng)

    def corner_unmixing(self, rng: np.random.Generator | None = None) -> Array:
        """The unmixing that makes the `extremes` pure."""
        return np.linalg.inv(self.vectors[:, self.extremes(rng)])


def independent_points(rows: Array) -> float:
    """The length of `rows` over the lag at which they lose half their autocorrelation."""
    units = unit_rows(rows)
    points, lag = units.shape[1], 1
    while lag < points and np.einsum("pn,pn", units[:, lag:], units[:, :-lag]) > len(units) / 2:
        lag = int(np.ceil(lag * 1.3))
    return points / lag
