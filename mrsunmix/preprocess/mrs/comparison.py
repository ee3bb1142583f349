"""Spectra as alignment compares them, and the shift and phase at which each fits templates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from mrsunmix.model.arrays import Array
from mrsunmix.numerics.polynomials import polynomials
from mrsunmix.preprocess.mrs.decays import TimeDomain

_BASELINE_DEGREE = 4
_MARGIN_WIDTHS = 4
_TRIALS_A_WIDTH = 8
_MOST_TRIALS = 150  # each way


@dataclass(frozen=True, eq=False)
class ComparedBand:
    """`band` marks the points to compare, `width` is a line's and `reach` the largest shift.

    Only the band and a margin are kept, as short decays in single precision.
    """

    domain: TimeDomain
    band: Array
    width: float
    reach: float

    @cached_property
    def kept(self) -> slice:
        at, size = np.flatnonzero(self.band[self.domain.order]), len(self.band)
        margin = int((self.reach + _MARGIN_WIDTHS * self.width) / abs(self.domain.step)) + 4
        length = min(fft.next_fast_len(int(at[-1] - at[0]) + 2 * margin), size)
        first = int(np.clip((at[0] + at[-1] - length) // 2, 0, size - length))
        return slice(first, first + length)

    @cached_property
    def short(self) -> TimeDomain:
        return TimeDomain(self.domain.axis[self.kept], slice(None), real=False)

    @cached_property
    def points(self) -> Array:
        return np.flatnonzero(self.band[self.domain.order][self.kept])

    @cached_property
    def window(self) -> Array:
        """Rises fast, since the first points hold the baseline but also most of the phase."""
        age = np.pi * self.width * np.abs(self.domain.time)
        return (-np.expm1(-4 * age) * np.exp(-age / 2)).astype(np.float32)

    @cached_property
    def baselines(self) -> Array:
        lines = int(len(self.points) * abs(self.domain.step) / self.width)
        degree = min(_BASELINE_DEGREE, lines // 8)
        return polynomials(self.short.axis[self.points], degree).astype(np.complex64)

    def decays(self, spectra: Array) -> Array:
        """Weighted and shortened, with the largest value of `spectra` as their unit."""
        spectra = spectra / (float(np.abs(spectra).max()) or 1.0)
        single = spectra.astype(np.float32 if self.domain.real else np.complex64)
        decays = self.domain.decays(single) * self.window
        whole = len(self.short.axis) == len(self.band)
        return decays if whole else fft.ifft(fft.fft(decays)[:, self.kept])

    def values(self, decays: Array) -> Array:
        band = fft.fft(decays).take(self.points, axis=1)
        return band - band @ self.baselines.T @ self.baselines

    @cached_property
    def trials(self) -> tuple[Array, Array]:
        """The shifts to try (T,) with a spare one at each end, and their factors (M, T)."""
        count = int(min(np.ceil(_TRIALS_A_WIDTH * self.reach / self.width), _MOST_TRIALS))
        shifts = np.arange(-count - 1, count + 2) * self.reach / max(count, 1)
        return shifts, np.ascontiguousarray(self.short.turns(shifts).T)

    def best_fit(self, decays: Array, templates: Array) -> tuple[Array, Array, Array]:
        """Shifts (I,), phases (I,) and the weights (I, K) that orthonormal templates then take.

        With overlaps c_k, real weights explain (sum |c|^2 + |sum c^2|) / 2 at the best phase.
        The first template's weight is made positive, unless the spectra are real.
        """
        padded = np.zeros((len(templates), decays.shape[1]), np.complex64)
        padded[:, self.points] = templates
        patterns = decays.shape[1] * fft.ifft(padded).conj()
        trials, turns = self.trials
        overlaps = np.array([(decays * pattern) @ turns for pattern in patterns], complex)
        overlaps = overlaps.real if self.domain.real else overlaps
        scores = np.sum(np.abs(overlaps) ** 2, axis=0) + np.abs(np.sum(overlaps**2, axis=0))
        # Where two peaks could be confused, the smaller shift is the likelier.
        prior = 1 - 0.5 * (trials / (self.reach or 1.0)) ** 2
        summit = (scores[:, 1:-1] >= scores[:, :-2]) & (scores[:, 1:-1] >= scores[:, 2:])
        at = 1 + np.argmax((prior * scores)[:, 1:-1] * (1 + summit), axis=1)
        around = np.arange(len(at)), at + np.array([[-1], [0], [1]])
        before, middle, after = scores[around]
        bend = 2 * middle - before - after
        part = np.clip((after - before) / np.where(bend > 0, 2 * bend, np.inf), -0.5, 0.5)
        blend = np.array([part * (part - 1) / 2, 1 - part**2, part * (part + 1) / 2])
        best = np.sum(overlaps[:, *around] * blend, axis=1).T
        phases = np.zeros(len(at))
        if not self.domain.real:
            phases = -np.angle(np.sum(best**2, axis=1)) / 2
            phases += np.pi * ((best[:, 0] * np.exp(1j * phases)).real < 0)
        shifts = np.clip(trials[at] + part * (trials[1] - trials[0]), -self.reach, self.reach)
        return shifts, phases, (best * np.exp(1j * phases)[:, None]).real
