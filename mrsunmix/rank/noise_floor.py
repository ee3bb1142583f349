"""Which singular values stand apart from those of the noise.

White noise has a known largest singular value (Marchenko and Pastur), but real noise is smoothed,
uneven or grows with the signal, and then reaches higher. Whatever its kind, its singular values
lie close together. So a value counts as signal only if it is above the white-noise edge and is
followed by a gap much wider than the spacing of those after it (Onatski, Rev. Econ. Stat. 92,
2010, here on a logarithmic scale).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtri

from mrsunmix.model.arrays import Array
from mrsunmix.numerics.subspace import Subspace

TAIL = 8  # how many spacings after a gap describe the noise
_GAP_IN_SPACINGS = 5.0  # about the 99.9% point of the first gap of a random matrix
_FEW_SPACINGS = 4
_ROUNDING = 3e-7  # of the data's norm: above both float32 and the Gram matrix's own error
_CHANCE = 1e-3


@dataclass(frozen=True, eq=False)
class NoiseFloor:
    """In each method, `rank` values are taken as signal and the rest as noise."""

    subspace: Subspace

    @cached_property
    def rounding(self) -> float:
        return _ROUNDING * float(np.sqrt(self.subspace.energy))

    @cached_property
    def values(self) -> Array:
        """The known singular values, without those that are only rounding error."""
        values = self.subspace.known_values
        return values[values > self.rounding]

    def white_edge(self, rank: int) -> float:
        """The largest singular value of white noise as strong as what `rank` values leave."""
        rows, columns = self.subspace.shape
        return self.subspace.noise(rank) * float(np.sqrt(rows - rank) + np.sqrt(columns - rank))

    def spacing(self, rank: int) -> float:
        """The mean logarithmic step between the first values of the noise."""
        tail = self.values[rank : rank + TAIL + 1]
        return float(np.log(tail[0] / tail[-1])) / max(len(tail) - 1, 1)

    def drop(self, rank: int) -> float:
        """The last value of the signal over the first of the noise."""
        return float(self.values[rank - 1] / self.values[rank])

    def threshold(self, rank: int) -> float:
        """What the last of `rank` values must exceed."""
        gap = _GAP_IN_SPACINGS * self.spacing(rank)
        if len(self.values) - rank <= _FEW_SPACINGS:
            gap = max(gap, 4 / np.sqrt(independent_values(self.long_vector(len(self.values) - 1))))
        rows, columns = self.subspace.shape
        freedom = (rows - rank) * (columns - rank)
        # The noise level is itself an estimate, and a poor one in a small matrix.
        margin = np.sqrt(freedom / chdtri(freedom, 1 - _CHANCE))
        margin += 1.2 * freedom ** (-1 / 3)  # Tracy and Widom's scale
        return float(max(self.values[rank] * np.exp(gap), margin * self.white_edge(rank)))

    def stands_apart(self, rank: int) -> bool:
        return bool(self.values[rank - 1] > self.threshold(rank))

    def is_white(self, rank: int) -> bool:
        return bool(self.values[rank] <= 1.05 * self.white_edge(rank))

    def long_vector(self, index: int) -> Array:
        """The longer of a pair of singular vectors, or of the last pair that is known."""
        index = min(index, len(self.subspace.values) - 1)
        rows, columns = self.subspace.shape
        return self.subspace.right[index] if columns >= rows else self.subspace.left[:, index]


def looks_like_noise(vector: Array) -> bool:
    """Noise is rough or, when smoothed, evenly spread; a spectrum is smooth and has peaks."""
    even = peakedness(vector) < 1.7 and independent_values(vector) > max(20, len(vector) / 50)
    return smoothness(vector) < 0.5 or even


def smoothness(vector: Array) -> float:
    """Correlation between the neighbours in a vector; 1 if it is constant."""
    centred = vector - vector.mean()
    return float(centred[1:] @ centred[:-1] / (centred @ centred)) if centred.any() else 1.0


def independent_values(vector: Array) -> float:
    """How many independent, equally noisy values a unit vector of noise is worth."""
    size = len(vector)
    power = np.abs(np.fft.rfft(vector)) ** 2
    correlated = np.mean(power**2) / (2 * np.mean(power) ** 2)
    return size / max(correlated, 1) / max(peakedness(vector), 1)


def peakedness(vector: Array) -> float:
    """Kurtosis of a unit vector, over that of Gaussian noise."""
    return float(len(vector) * np.sum(vector**4) / 3)
