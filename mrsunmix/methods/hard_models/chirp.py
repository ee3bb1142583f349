"""Time zero that moves along the axis, as a white-light probe's does."""

from dataclasses import replace

import numpy as np
from numpy.polynomial.legendre import legvander
from scipy.interpolate import CubicSpline
from scipy.optimize import minimize

from mrsunmix.errors import UnmixError
from mrsunmix.methods.hard_models.law import Law
from mrsunmix.methods.hard_models.projection import Projection, span
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.subspace import signal_subspace

_DEGREE, _ROUNDS, _DELAYS, _DIRECTIONS = 3, 3, 61, 20


def without_chirp(data: Dataset, law: Law, monitor: Monitor, seed: int) -> tuple[Dataset, Array]:
    """The data resampled so that every point shares the time zero of the axis's middle, and the
    delays (N,) that this removed: a cubic in the axis, found in turn with the law's constants.

    The law's last two constants are the pulse. Cost: a few fits, and O(I N P) for each delay tried.
    """
    if not np.isfinite(law.conditions).all() or len(data.axis) <= _DEGREE:
        raise UnmixError(
            "Correcting the chirp needs a time for every mixture and at least four wavelengths. "
            "Switch it off, or complete the data."
        )
    scaled = 2 * (data.axis - data.axis.min()) / np.ptp(data.axis) - 1
    terms, raw = legvander(scaled, _DEGREE), np.asarray(data.mixtures, dtype=float)
    mixtures, reach = raw, 0.0
    for done in range(_ROUNDS):
        monitor.fraction(done / _ROUNDS)
        projection = Projection(law, signal_subspace(mixtures, _DIRECTIONS, monitor.quiet()))
        values = law.values(projection.search(monitor.quiet(), seed, 3, {})[0].state.point)
        reach = reach or 4 * values[-1]  # before any correction, the chirp widens the pulse
        tried = np.linspace(-reach, reach, _DELAYS)
        explained = np.empty((_DELAYS, len(scaled)))
        for row, delay in zip(explained, tried, strict=True):
            monitor.check()
            later = np.append(values[:-2], [values[-2] + delay, values[-1]])
            basis = span(law.curves(later, law.conditions) @ law.carriers)[0]
            row[:] = np.sum((basis.T @ raw) ** 2, axis=0)
        weights = _best_curve(terms, tried, explained)
        delays = (terms - legvander(0.0, _DEGREE)) @ weights
        mixtures = _resampled(raw, law, delays)
    return replace(data, mixtures=mixtures), delays


def _best_curve(terms: Array, tried: Array, explained: Array) -> Array:
    """The weights of the `terms` whose delays explain most; `explained` is (tried, N)."""
    gains = explained - np.median(explained, axis=0)
    clarity = np.sqrt(gains.max(axis=0))
    start = np.linalg.lstsq(terms * clarity[:, None], tried[gains.argmax(axis=0)] * clarity)[0]
    pieces, step = CubicSpline(tried, gains / (np.sum(clarity**2) or 1.0)).c, tried[1] - tried[0]

    def loss(weights: Array) -> float:
        delays = np.clip(terms @ weights * step, tried[0], tried[-1])
        piece = np.minimum((delays - tried[0]) // step, len(tried) - 2).astype(int)
        own = pieces[:, piece, np.arange(len(terms))]
        return -float(np.sum(np.polyval(own, delays - tried[piece])))

    return step * minimize(loss, start / step).x


def _resampled(mixtures: Array, law: Law, delays: Array) -> Array:
    moved = np.empty_like(mixtures)
    for rows in law.series:
        times = law.conditions[rows, 0]
        for point, delay in enumerate(delays):
            moved[rows, point] = np.interp(times + delay, times, mixtures[rows, point])
    return moved
