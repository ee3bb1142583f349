"""The tightest cone around a set of scores, allowing for noise."""

from functools import partial

import numpy as np
from scipy.special import erfcx

from mrsunmix.methods.geometry.likelihood import Loss, Stage, maximise
from mrsunmix.methods.geometry.scores import ScoreSet
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.iteration import Trace

_LOG_ROOT_TWO_PI = 0.5 * np.log(2 * np.pi)
_BLURS = (0.2, 0.04, 0.008)
_LEAST_BLUR = 0.003
_ZERO_STAGES = 3


def tightest_cone(
    scores: ScoreSet,
    start: Array,
    monitor: Monitor,
    *,
    max_iter: int,
    tol: float,
    zeros: bool = True,
) -> Trace[Array]:
    """The unmixing (P, P) under which the scores are likeliest as noisy nonnegative sources.

    Without noise, exponential sources make this the cone of least volume that holds the scores
    (Craig, IEEE Trans. Geosci. Remote Sens. 32, 1994). With noise that cone is too wide, so
    the density is blurred, and, with `zeros`, given a spike at zero: a face passes through the
    members that lack a component, not outside them. O(M P^3) an iteration.
    """

    def blurred(blur: float, unmixing: Array) -> Loss:
        return blurred_exponential(np.hypot(scores.source_noise(unmixing), blur))

    def with_zeros(unmixing: Array) -> Loss:
        noise = np.hypot(scores.source_noise(unmixing), _LEAST_BLUR)
        sources = unmixing @ scores.vectors
        odds = np.exp(
            np.clip(blurred_exponential(noise)(sources)[0] - _spike(sources, noise), -50, 50)
        )
        share = np.full((scores.rank, 1), 0.3)
        for _ in range(3):
            absent = share * odds / (share * odds + 1 - share)
            share = np.clip(scores.mean(absent), 0.01, 0.95)[:, None]
        return exponential_with_zeros(noise, share)

    stages: list[Stage] = [partial(blurred, blur) for blur in _BLURS]
    stages += [with_zeros] * (_ZERO_STAGES if zeros else 0)
    return maximise(scores, start, stages, monitor, max_iter=max_iter, tol=tol)


def blurred_exponential(noise: Array) -> Loss:
    """A unit exponential plus Gaussian noise."""

    def loss(sources: Array) -> tuple[Array, Array, Array]:
        z = sources / noise - noise
        log_inside, hazard = np.zeros(z.shape), np.zeros(z.shape)
        near = z < 6
        edge = z[near]
        mills = erfcx(-edge / np.sqrt(2)) / 2  # Phi(z) exp(z^2 / 2), exact far outside the cone
        log_inside[near] = np.log(mills) - edge**2 / 2
        hazard[near] = np.exp(-_LOG_ROOT_TWO_PI) / mills
        curvature = np.where(z < -30, 1.0, hazard * (hazard + z))
        return sources - noise**2 / 2 - log_inside, 1 - hazard / noise, curvature / noise**2

    return loss


def exponential_with_zeros(noise: Array, share: Array) -> Loss:
    """As `blurred_exponential`, but a `share` (P, 1) of each source's values are exactly zero."""
    present = blurred_exponential(noise)

    def loss(sources: Array) -> tuple[Array, Array, Array]:
        value, slope, curvature = present(sources)
        log_absent = np.log(share) - _spike(sources, noise)
        log_total = np.logaddexp(np.log1p(-share) - value, log_absent)
        absent = np.exp(log_absent - log_total)
        return (
            -log_total,
            slope + absent * (sources / noise**2 - slope),
            curvature + absent * (1 / noise**2 - curvature),
        )

    return loss


def _spike(sources: Array, noise: Array) -> Array:
    return 0.5 * (sources / noise) ** 2 + np.log(noise) + _LOG_ROOT_TWO_PI
