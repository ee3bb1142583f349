"""Sparse ICA: sources whose slopes and curvatures rarely coincide."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from mrsunmix.methods.geometry.likelihood import Loss, maximise
from mrsunmix.methods.geometry.reduction import Reduction
from mrsunmix.methods.geometry.scores import ScoreSet, independent_points
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.iteration import Trace

NO_DETAIL = (
    "A component is flat, or the axis too short, so there is no detail to separate. Remove the "
    "baseline, lower the rank or try another method."
)
_WANTED_POWER_RATIO = 30.0
_LEAST_WIDTH = 0.1
_PROBED_VALUES = 2**13
_AMPLE_FEATURES = 30


@dataclass(frozen=True, eq=False)
class Derivatives:
    """The points' first and second differences, each smoothed just enough to clear the noise.

    Slopes at a coarser scale add the multiplets and bands that fine differences barely see.
    `features` is about how many independent values the slopes hold: few, for broad bands, and
    none if a component is flat.
    """

    slopes: ScoreSet
    curvatures: ScoreSet
    coarse_slopes: ScoreSet
    features: float

    @classmethod
    def of(cls, reduced: Reduction) -> "Derivatives":
        parts = (
            _differences(reduced, 1),
            _differences(reduced, 2),
            _differences(reduced, 1, coarser=2),
        )
        slopes, curvatures, coarse = (part.above_noise().thinned() for part in parts)
        spread = np.linalg.eigvalsh(parts[0].vectors @ parts[0].vectors.T)
        is_flat = spread[0] <= 1e-12 * max(spread[-1], 1e-6)
        return cls(
            slopes, curvatures, coarse, 0 if is_flat else independent_points(parts[0].vectors)
        )

    @property
    def pooled(self) -> ScoreSet:
        parts = (self.slopes, self.curvatures, self.coarse_slopes)
        # Sources overlap more at a coarse scale, so it only makes up for a lack of features.
        votes = (1, 1, min(1, _AMPLE_FEATURES * self.slopes.rank / self.features) ** 2)
        sizes = [np.sqrt(part.mean((part.vectors**2).sum(axis=0))) for part in parts]
        return ScoreSet(
            np.hstack([part.vectors / size for part, size in zip(parts, sizes, strict=True)]),
            np.concatenate([part.strength for part in parts]),
            np.concatenate([part.noise / size for part, size in zip(parts, sizes, strict=True)]),
            self.slopes.axis_noise,
            np.concatenate(
                [v * p.weights / p.weights.sum() for p, v in zip(parts, votes, strict=True)]
            ),
        )


def sparsest_derivatives(
    scores: ScoreSet,
    start: Array,
    monitor: Monitor,
    *,
    max_iter: int,
    tol: float,
    warm: bool = False,
) -> Trace[Array]:
    """The unmixing (P, P) under which the detail is likeliest as independent Cauchy sources.

    Differences leave the mixing unchanged, remove baselines, and are near zero wherever a
    component has no peak or edge (Zibulevsky and Pearlmutter, Neural Comput. 13, 2001). The
    likelihood rests on those places, where cumulants rest on the tallest peaks, so partial
    overlap biases it much less. Unless the start is `warm`, a Laplace density, which has fewer
    local minima, goes first. O(M P^3) an iteration.
    """

    def stage(density: Callable[[Array], Loss], least: float, unmixing: Array) -> Loss:
        return density(np.hypot(2 * scores.source_noise(unmixing), least))

    last = partial(stage, lambda width: cauchy(2 * width), _LEAST_WIDTH)
    stages = [last] if warm else [partial(stage, laplace, 0.5), last]
    return maximise(scores, start, stages, monitor, max_iter=max_iter, tol=tol)


def laplace(rounding: Array) -> Loss:
    def loss(sources: Array) -> tuple[Array, Array, Array]:
        size = np.hypot(sources, rounding)
        return size + np.log(2), sources / size, (rounding**2 / size**2 + 0.1) / size

    return loss


def cauchy(width: Array) -> Loss:
    constant = np.log(np.pi / width)

    def loss(sources: Array) -> tuple[Array, Array, Array]:
        spread = width**2 + sources**2
        return np.log(spread) + constant, 2 * sources / spread, 1.5 / spread

    return loss


def _differences(reduced: Reduction, order: int, coarser: int = 0) -> ScoreSet:
    shape = reduced.problem.data.image_shape or (reduced.right.shape[1],)
    signal = reduced.right.reshape(-1, *shape)
    residual = reduced.residual[: max(1, _PROBED_VALUES // reduced.right.shape[1])].reshape(
        -1, *shape
    )
    # The residual shows how the real noise, which may be coloured, passes through the filter.
    probe = residual
    if not (reduced.has_residual and residual.any()):
        probe = np.random.default_rng(0).standard_normal((1, *shape))
    probe = probe * (reduced.noise / np.sqrt(np.mean(probe**2)))
    for passes in range(max(1, int(np.log2(max(shape) / 16)))):
        reduced.problem.monitor.check()
        if passes:
            signal, probe = (
                _smoothed(signal, 2 ** (passes - 1)),
                _smoothed(probe, 2 ** (passes - 1)),
            )
        step = 2 ** max(passes - 1, 0)
        vectors = _difference(signal, order, step)
        reduced.problem.monitor.check()
        noise = max(
            float(np.sqrt(np.mean(_difference(probe, order, step) ** 2))), 1e-3 * reduced.noise
        )
        scaled = vectors * reduced.values[:, None]
        weakest = np.linalg.eigvalsh(scaled @ scaled.T)[0] / vectors.shape[1]
        if weakest > _WANTED_POWER_RATIO * noise**2:
            if not coarser:
                break
            coarser -= 1
    ones = np.ones(vectors.shape[1])
    return ScoreSet(vectors, ones, noise * ones, 1 / reduced.values, ones)


def _smoothed(rows: Array, step: int) -> Array:
    """One level of the a trous transform, without the ends that the kernel would overhang."""
    for axis in range(1, rows.ndim):
        along = np.moveaxis(rows, axis, -1)
        if along.shape[-1] > 8 * step:
            along = (
                along[..., : -2 * step] + 2 * along[..., step:-step] + along[..., 2 * step :]
            ) / 4
        rows = np.moveaxis(along, -1, axis)
    return rows


def _difference(rows: Array, order: int, step: int) -> Array:
    parts = []
    for axis in range(1, rows.ndim):
        along = np.moveaxis(rows, axis, -1)
        # An axis too short to difference is left as it is.
        for _ in range(min(order, (along.shape[-1] - 1) // step)):
            along = along[..., step:] - along[..., :-step]
        parts.append(along.reshape(len(rows), -1))
    return np.hstack(parts)
