"""A solution restated in the signal subspace, where all its rotations fit equally well."""

from dataclasses import dataclass

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.numerics.subspace import Subspace
from mrsunmix.rank.noise_floor import NoiseFloor

_LEAST_NOISE = 2e-5  # of each profile's peak, so that exact data leaves room to start in
_WORST_CONDITION = 1e7


@dataclass(frozen=True, eq=False)
class Profiles:
    """One factor, a component a row (P, M), with the covariance (P, P) of its noise."""

    values: Array
    covariance: Array

    @property
    def noise(self) -> Array:
        return np.sqrt(np.diag(self.covariance))


@dataclass(frozen=True, eq=False)
class Factors:
    """For any invertible T, `T @ spectra` and `inv(T).T @ concentrations` fit as well.

    The solution's own spectra are these times `sizes` (P,). `noise_rows` are singular vectors
    that hold only noise, and show how it behaves along the axis.
    """

    spectra: Profiles
    concentrations: Profiles
    sizes: Array
    noise_rows: Array

    @property
    def rank(self) -> int:
        return len(self.sizes)


def factors_of(subspace: Subspace, spectra: Array, sizes: Array) -> Factors | None:
    """None if the spectra do not span the data's first P dimensions."""
    rank = len(spectra)
    floor = NoiseFloor(subspace)
    if rank > min(len(subspace.values), len(floor.values)) or not sizes.all():
        return None
    leading = subspace.leading(rank)
    rotation = (spectra / sizes[:, None]) @ leading.right.T
    if not rotation.any(axis=1).all() or np.linalg.cond(unit_rows(rotation)) > _WORST_CONDITION:
        return None
    inverse, noise = np.linalg.inv(rotation).T, subspace.noise(rank)
    # Noise that is correlated along the axis does not average out over a smooth spectrum.
    colour = 1.0
    if rank < len(floor.values):
        colour = max(1.0, floor.values[rank] / (floor.white_edge(rank) or np.inf))
    return Factors(
        _profiles(rotation @ leading.right, noise * rotation / leading.values),
        _profiles((inverse * leading.values) @ leading.left.T, noise * colour * inverse),
        sizes,
        subspace.right[rank : len(floor.values)],
    )


def _profiles(values: Array, noise_mixing: Array) -> Profiles:
    least = _LEAST_NOISE * np.abs(values).max(axis=1)
    return Profiles(values, noise_mixing @ noise_mixing.T + np.diag(least**2))
