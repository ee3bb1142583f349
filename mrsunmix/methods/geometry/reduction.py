"""A problem seen in its signal subspace: both sets of scores, the noise, and the way back."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mrsunmix.methods.base import Problem
from mrsunmix.methods.geometry.scores import ScoreSet
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import Option
from mrsunmix.numerics.nnls import fit_concentrations, nnls
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.numerics.subspace import row_products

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
_SWEEPS, _AT_REST = 30, 1e-4
_LEAST_LOG_VOLUME = -7.0  # for each component


@dataclass(frozen=True, eq=False)
class Reduction:
    """Everything is in units of the first singular value. An `unmixing` is the matrix W.

    With `weights` (N,), the problem's subspace is that of the weighted points.
    """

    problem: Problem
    spectra_sign: str = "auto"
    weights: Array | None = None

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
        if self.weights is not None:
            measured *= self.weights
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
    def all_points(self) -> ScoreSet:
        """Every point, in order."""
        variance = np.mean(self.residual**2, axis=0)
        return self._scores(self.right, np.abs(self.right[0]), slice(None), variance)

    @cached_property
    def all_mixtures(self) -> ScoreSet:
        vectors = np.ascontiguousarray(self.left.T)
        strength, lengths = vectors[0], np.linalg.norm(self.left * self.values, axis=1)
        strong = lengths > 0.2 * lengths.max()
        if np.any(strength[strong] < _ALONG_THE_MEAN * lengths[strong]):
            # Some mixtures are unlike the bulk, or oppose it, so find the axis that all share.
            strength = vectors @ lengths @ vectors
        variance = np.mean(self.residual**2, axis=1)
        return self._scores(vectors, strength, self.sampled_rows, variance)

    @cached_property
    def points(self) -> ScoreSet:
        """The points that hold signal. An inverted peak is mirrored on to its component's ray."""
        scores = self.all_points
        side = np.where(self.left.sum(axis=0) * self.values @ self.right < 0, -1.0, 1.0)
        return replace(scores, vectors=scores.vectors * side).above_noise().thinned(2)

    @cached_property
    def clear_mixtures(self) -> ScoreSet:
        return self.all_mixtures.above_noise()

    @cached_property
    def mixtures(self) -> ScoreSet:
        return self.clear_mixtures.thinned()

    def _scores(
        self, vectors: Array, strength: Array, sampled: Array | slice, variance: Array
    ) -> ScoreSet:
        """Model each member's variance as a constant plus a part that grows with its signal."""
        size = vectors.shape[1]
        terms = np.array([np.ones(size), self.values**2 @ vectors**2])
        known = terms[:, sampled]
        relative = np.ones(size)
        if self.has_residual and variance.mean() > 0:
            fitted = nnls(known @ known.T, (known @ variance)[None] / variance.mean())[0]
            relative = np.maximum(fitted @ terms, 0.01)
        noise = np.sqrt(relative * (self.noise**2 + self.unexplained**2 / size))
        return ScoreSet(vectors, strength, noise, 1 / self.values, np.ones(size))

    def for_mixtures(self, unmixing: Array) -> Array:
        """The matrix that takes the mixtures' scores to concentrations."""
        return np.linalg.pinv(unmixing).T * self.values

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

    def feasible(self, unmixings: Array) -> Array:
        """For each of a stack (B, P, P), a nearby unmixing with no value below its noise.

        Alternating projections: each factor in turn is raised to that floor, and brought back to
        the subspace. It ends much where MCR-ALS would, at a tenth of the cost.
        """
        sides = [self.mixtures] if self.signed else [self.mixtures, self.points]
        backs = [
            np.linalg.pinv(s.vectors * np.sqrt(s.weights)).T * np.sqrt(s.weights) for s in sides
        ]

        def raised(stack: Array, side: int) -> Array:
            scores = sides[side]
            spread = np.linalg.norm(stack * scores.axis_noise, axis=2, keepdims=True)
            lift = np.maximum(-spread * scores.noise - stack @ scores.vectors, 0)
            return np.asarray(stack + lift @ backs[side].T)

        def sound(stack: Array, earlier: Array) -> Array:
            """Two components can be drawn together; the projections then stop short of that."""
            stack = stack / (np.linalg.norm(stack, axis=2, keepdims=True) + 1e-300)
            holds = np.linalg.slogdet(stack)[1] > _LEAST_LOG_VOLUME * self.rank
            return np.where(holds[:, None, None], stack, earlier)

        current = sound(unmixings, np.eye(self.rank))
        for _ in range(_SWEEPS):
            self.problem.monitor.check()
            weights = np.linalg.inv(current).mT * self.values
            moved = np.linalg.inv(sound(raised(weights, 0), weights)).mT * self.values
            earlier, current = current, sound(moved if self.signed else raised(moved, 1), current)
            if np.abs(current - earlier).max() < _AT_REST:
                break
        return current

    def spectra(self, unmixing: Array, points: slice = slice(None)) -> Array:
        """The spectra in the data's own units, nonnegative unless `signed`."""
        unmixing, right = unit_rows(unmixing), self.right[:, points]
        spectra = unmixing @ right
        if not self.signed:
            # For concentrations C, the normal equations need only C'C and C'U.
            cross = self.for_mixtures(unmixing)
            fitted = nnls(
                cross @ cross.T, right.T @ (cross * self.values).T, self.problem.monitor
            ).T
            # A spectrum that the constraint would wipe out keeps the positive part that it had.
            spectra = np.where(fitted.any(axis=1, keepdims=True), fitted, np.maximum(spectra, 0))
        return spectra if self.weights is None else spectra / self.weights[points]

    def unmixing_of(self, spectra: Array) -> Array:
        """The unmixing that comes closest to giving these spectra."""
        weighted = spectra if self.weights is None else spectra * self.weights
        return unit_rows(weighted @ self.right.T)

    def concentrations(self, spectra: Array) -> Array:
        mixtures, monitor = self.problem.mixtures, self.problem.monitor
        if self.weights is None:
            return fit_concentrations(mixtures, spectra, monitor)
        probes = spectra * self.weights**2
        return nnls(spectra @ probes.T, row_products(mixtures, probes, monitor), monitor)
