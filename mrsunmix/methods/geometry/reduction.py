"""A problem seen in its signal subspace: both sets of scores, the noise, and the way back."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mrsunmix.methods.base import Problem
from mrsunmix.methods.geometry.scores import Scores
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import Option
from mrsunmix.numerics.nnls import fit_concentrations, nnls
from mrsunmix.numerics.pairing import unit_rows

SIGN_OPTION = Option(
    "spectra_sign",
    "Spectra",
    "Whether spectra may have negative peaks, such as inverted lactate.",
    "choice",
    "auto",
    choices=("auto", "nonnegative", "any"),
    choice_labels=("Work out the sign", "Never negative", "May be negative"),
    advanced=True,
)

_PRECISION = 1e-6
_SAMPLED_VALUES = 2**17
_SKETCH_POINTS = 2**14
_NEGATIVE_SHARE = 0.03
_ALONG_THE_MEAN = 0.2  # cosine
_GAUSSIAN_QUARTILE = 0.3186  # of the absolute value
_STRUCTURE = 0.1


@dataclass(frozen=True, eq=False)
class Reduction:
    """Everything is in units of the first singular value. An `unmixing` is the matrix W."""

    problem: Problem
    spectra_sign: str = "auto"

    @property
    def rank(self) -> int:
        return self.problem.rank

    @property
    def left(self) -> Array:
        return self.problem.subspace.left[:, : self.rank]

    @property
    def right(self) -> Array:
        return self.problem.subspace.right[: self.rank]

    @property
    def scale(self) -> float:
        return float(self.problem.subspace.values[0])

    @cached_property
    def values(self) -> Array:
        return np.maximum(self.problem.subspace.values[: self.rank] / self.scale, _PRECISION)

    @property
    def has_residual(self) -> bool:
        return min(self.problem.subspace.shape) > self.rank

    @cached_property
    def noise(self) -> float:
        """Standard deviation of one value."""
        count, points = self.problem.subspace.shape
        noise = self.problem.subspace.noise(self.rank) / self.scale
        if not self.has_residual and points > 2 * count + 8:
            # With nothing left over, judge by the roughness of the quietest stretches. Noise is
            # as rough in the weakest direction as in the strongest; real texture is not.
            steps = np.diff(self.values[[0, -1], None] * self.right[[0, -1]], 2) / np.sqrt(6)
            strongest, weakest = np.quantile(np.abs(steps), 0.25, axis=1) / _GAUSSIAN_QUARTILE
            noise = float(weakest**2 / max(strongest, weakest, _PRECISION**2))
        return max(noise, _PRECISION / np.sqrt(count * points))

    @cached_property
    def unexplained(self) -> float:
        """The part of the next singular value that white noise does not account for."""
        subspace = self.problem.subspace
        if len(subspace.values) <= self.rank:
            return 0.0
        edge = self.noise * np.sqrt(subspace.shape).sum()
        return float(np.sqrt(max((subspace.values[self.rank] / self.scale) ** 2 - edge**2, 0)))

    @property
    def components_vary(self) -> bool:
        """Whether more than noise is left over, as when a component differs from place to place."""
        return bool(self.unexplained > _STRUCTURE * self.values[-1])

    @property
    def noise_follows_signal(self) -> bool:
        noise = self.all_points.noise
        return bool(noise.max() > 5 * noise.min())

    @cached_property
    def sampled_rows(self) -> Array:
        count, points = self.problem.subspace.shape
        size = min(count, max(16, _SAMPLED_VALUES // points))
        return np.linspace(0, count - 1, size).round().astype(int)

    @cached_property
    def residual(self) -> Array:
        """What the subspace leaves of the sampled mixtures."""
        rows = self.sampled_rows
        measured = self.problem.mixtures[rows].astype(float) / self.scale
        return measured - (self.left[rows] * self.values) @ self.right

    @cached_property
    def signed(self) -> bool:
        """Whether spectra may be negative: they must be, if mixtures are so beyond the noise."""
        if self.spectra_sign != "auto":
            return self.spectra_sign == "any"
        corners = self.all_mixtures.thinned().extremes()
        left = self.left[np.union1d(self.sampled_rows[::4], corners)]
        fitted = (left * self.values) @ self.right
        leverage = np.add.outer((left**2).sum(axis=1), (self.right**2).sum(axis=0))
        below = np.minimum(fitted + 3 * self.noise * np.sqrt(leverage), 0)
        sizes = np.linalg.norm(fitted, axis=1)
        share = np.linalg.norm(below, axis=1) / np.maximum(sizes, 0.3 * sizes.max())
        return bool(share.max() > _NEGATIVE_SHARE)

    @cached_property
    def all_points(self) -> Scores:
        """Every point, in order."""
        variance = np.mean(self.residual**2, axis=0)
        return self._scores(self.right, np.abs(self.right[0]), slice(None), variance)

    @cached_property
    def all_mixtures(self) -> Scores:
        vectors = np.ascontiguousarray(self.left.T)
        strength, lengths = vectors[0], np.linalg.norm(self.left * self.values, axis=1)
        strong = lengths > 0.2 * lengths.max()
        if np.any(strength[strong] < _ALONG_THE_MEAN * lengths[strong]):
            # Some mixtures are unlike the bulk, or oppose it, so find the axis that all share.
            strength = vectors @ lengths @ vectors
        variance = np.mean(self.residual**2, axis=1)
        return self._scores(vectors, strength, self.sampled_rows, variance)

    @cached_property
    def points(self) -> Scores:
        """The points that hold signal. An inverted peak is mirrored on to its component's ray."""
        scores = self.all_points
        side = np.where(self.left.sum(axis=0) * self.values @ self.right < 0, -1.0, 1.0)
        return replace(scores, vectors=scores.vectors * side).above_noise().thinned(2)

    @cached_property
    def clear_mixtures(self) -> Scores:
        return self.all_mixtures.above_noise()

    @cached_property
    def mixtures(self) -> Scores:
        return self.clear_mixtures.thinned()

    def _scores(
        self, vectors: Array, strength: Array, sampled: Array | slice, variance: Array
    ) -> Scores:
        """Model each member's variance as a constant plus a part that grows with its signal."""
        size = vectors.shape[1]
        terms = np.array([np.ones(size), self.values**2 @ vectors**2])
        known = terms[:, sampled]
        relative = np.ones(size)
        if self.has_residual and variance.mean() > 0:
            fitted = nnls(known @ known.T, (known @ variance)[None] / variance.mean())[0]
            relative = np.maximum(fitted @ terms, 0.01)
        noise = np.sqrt(relative * (self.noise**2 + self.unexplained**2 / size))
        return Scores(vectors, strength, noise, 1 / self.values, np.ones(size))

    def for_mixtures(self, unmixing: Array) -> Array:
        """The matrix that takes the mixtures' scores to concentrations."""
        return np.linalg.inv(unmixing).T * self.values

    def from_mixtures(self, weights: Array) -> Array:
        """The way back: `for_mixtures` is its own inverse."""
        return self.for_mixtures(weights)

    def oriented(self, unmixing: Array) -> Array:
        """The same unmixing, signed so that concentrations are mostly positive."""
        totals = self.for_mixtures(unmixing) @ self.left.sum(axis=0)
        return unmixing * np.where(totals < 0, -1, 1)[:, None]

    def negativity(self, unmixing: Array) -> float:
        """The largest share of a factor that is negative beyond its noise, and should not be."""
        amounts = self.mixtures.negativity(self.for_mixtures(unmixing))
        return max(amounts, self.spectra_negativity(unmixing))

    def spectra_negativity(self, unmixing: Array) -> float:
        return 0.0 if self.signed else self.points.negativity(unmixing)

    @property
    def sketch(self) -> slice:
        """Enough evenly spaced points to compare spectra, or to fit concentrations roughly."""
        return slice(None, None, -(-self.right.shape[1] // _SKETCH_POINTS) | 1)

    def spectra(self, unmixing: Array, sweeps: int = 0, points: slice = slice(None)) -> Array:
        """The spectra, nonnegative unless `signed`, after `sweeps` of alternating projections."""
        unmixing = unit_rows(unmixing)
        if self.signed:
            return unmixing @ self.right[:, points]
        # For concentrations C, the normal equations need only C'C and C'U.
        cross = self.for_mixtures(unmixing)
        gram, scores, sketch = cross @ cross.T, self.mixtures, self.right[:, self.sketch]
        for _ in range(sweeps):
            spectra = self._nonnegative(gram, cross, unmixing, sketch)
            projected = scores.vectors.T @ ((self.values[:, None] * sketch) @ spectra.T)
            amounts = nnls(spectra @ spectra.T, projected, self.problem.monitor)
            weighted = amounts.T * scores.weights
            gram, cross = weighted @ amounts, weighted @ scores.vectors.T
        return self._nonnegative(gram, cross, unmixing, self.right[:, points])

    def _nonnegative(self, gram: Array, cross: Array, unmixing: Array, right: Array) -> Array:
        """A spectrum that the constraint would wipe out keeps the positive part that it had."""
        spectra = nnls(gram, right.T @ (cross * self.values).T, self.problem.monitor).T
        lost = ~spectra.any(axis=1)
        spectra[lost] = np.maximum(unmixing[lost] @ right, 0)
        return spectra

    def concentrations(self, spectra: Array) -> Array:
        return fit_concentrations(self.problem.mixtures, spectra, self.problem.monitor)
