"""Where to start: a search over every shift and phase, so that no earlier step need find them."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from mrsunmix.methods.mrs_fit.basis import Basis
from mrsunmix.methods.mrs_fit.names import TOTALS, is_metabolite, rows_of
from mrsunmix.methods.mrs_fit.sampling import Sampling
from mrsunmix.model.arrays import Array

LARGEST_SHIFT = 0.35  # ppm

_LANDMARKS = (*TOTALS.values(), ("Lac",))
_SLOPES = np.radians(
    [0, *(sign * size for size in (25, 50, 80, 110, 140, 170) for sign in (1, -1))]
)
_TURNS = np.exp(-2j * np.pi * np.arange(16) / 16).astype(np.complex64)
_SLOPE_DOUBT = 0.06  # the share of its score that a start loses for each radian a ppm
_RIVAL = 0.7
_MOST_STARTS = 3
_USUAL_WIDTH = 0.05
_ABOVE_LIPID = 1.8


@dataclass(frozen=True)
class Start:
    """What to take out of a spectrum: ppm, radians, and radians a ppm from the range's middle."""

    shift: float
    phase: float
    slope: float

    def in_whole_points(self, sampling: Sampling) -> "Start":
        """A shift by part of a point would spoil a decay whose start has wrapped to its end."""
        step = sampling.bandwidth / sampling.points
        return Start(step * round(self.shift / step), self.phase, self.slope)

    def removed(self, decay: Array, sampling: Sampling) -> Array:
        """The fitted range of the spectrum, without this shift and phase."""
        inside, ppm = sampling.window()
        moved = fft.fft(decay * np.exp(-2j * np.pi * self.shift * sampling.time))
        return moved[inside] * np.exp(-1j * (self.phase + self.slope * (ppm - sampling.middle)))


class StartSearch:
    """Matches the sharp features of the main metabolites, each at its own nonnegative size.

    Lipid can outweigh them and have a phase of its own, so the range above it is also tried alone.
    """

    def __init__(self, basis: Basis, sampling: Sampling, protons: bool) -> None:
        self._sampling, unit = sampling, sampling.unit
        groups = [rows[:1] for names in _LANDMARKS if (rows := rows_of(basis.names, names[:1]))]
        if len(groups) < 3 or not protons:
            groups = [[row] for row, name in enumerate(basis.names) if is_metabolite(name)]
        age = np.pi * _USUAL_WIDTH * unit * sampling.time
        self._sharpen = age * np.exp(-age)
        decays = np.array([basis.decays[rows].sum(axis=0) for rows in groups or [[0]]])
        shapes = fft.fft(decays * self._sharpen * np.exp(-age / 2), 2 * sampling.points)
        inside, self._ppm = sampling.window(2)
        step = sampling.bandwidth / (2 * sampling.points)
        reach = int(LARGEST_SHIFT * unit / step)
        self._lags = np.arange(-reach, reach + 1)
        self._shifts = self._lags * step
        self._reached = inside[:, None] + self._lags
        self._shapes = []
        for low in (-np.inf, _ABOVE_LIPID) if protons else (-np.inf,):
            part = shapes[:, inside] * (self._ppm > low)
            norms = np.linalg.norm(part, axis=1)
            if (seen := norms > 0.5 * np.linalg.norm(shapes[:, inside], axis=1)).any():
                self._shapes.append(part[seen].conj() / norms[seen, None])

    def starts(self, decay: Array) -> list[Start]:
        """The best start, and any others that come near it."""
        sampling = self._sampling
        spectrum = fft.fft(decay * self._sharpen, 2 * sampling.points)
        moved = (spectrum / (np.abs(spectrum).max() or 1)).astype(np.complex64)
        moved = moved.take(self._reached, mode="wrap")
        slopes = _SLOPES / sampling.unit
        turned = np.exp(-1j * np.outer(slopes, self._ppm - sampling.middle))
        found: list[tuple[float, Start]] = []
        for shapes in self._shapes:
            match = (turned[:, None] * shapes).astype(np.complex64) @ moved
            score = (np.maximum((match[..., None] * _TURNS).real, 0) ** 2).sum(axis=1)
            score *= (1 - _SLOPE_DOUBT * np.abs(_SLOPES))[:, None, None]
            best = score.max(axis=2)
            top = best.max() or 1.0
            for _ in range(_MOST_STARTS):
                slope, lag = np.unravel_index(best.argmax(), best.shape)
                phase = -np.angle(_TURNS[score[slope, lag].argmax()])
                start = Start(float(self._shifts[lag]), float(phase), float(slopes[slope]))
                found.append((best[slope, lag] / top, start))
                near = np.abs(self._shifts - start.shift) < 0.08 * sampling.unit
                best[np.ix_(np.abs(_SLOPES - _SLOPES[slope]) < 2, near)] = 0
        kept: list[Start] = []
        for share, start in sorted(found, key=lambda each: -each[0]):
            if share > _RIVAL and not any(self._alike(start, other) for other in kept):
                kept.append(start)
        return kept[:_MOST_STARTS] or [Start(0.0, 0.0, 0.0)]

    def _alike(self, one: Start, other: Start) -> bool:
        unit = self._sampling.unit
        return (
            abs(one.shift - other.shift) < 0.03 * unit
            and abs(one.slope - other.slope) < 0.5 / unit
            and np.cos(one.phase - other.phase) > 0.5
        )
