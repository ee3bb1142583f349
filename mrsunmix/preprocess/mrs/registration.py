"""The shift and phase of each mixture that make all the mixtures agree.

Spectral registration (Near et al., Magn Reson Med 2015) matches each spectrum to one template,
which is biased when they differ in composition. Here it only gives the start. The answer then
minimises what a low-rank model with real weights leaves unexplained, the same model that
unmixing assumes. The rank grows until only noise is left. Each pass costs an FFT of the data.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.subspace import Subspace, signal_subspace
from mrsunmix.preprocess.edits import blocks, build_rows
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.registration_steps import (
    as_complex,
    as_real,
    gauss_newton,
    upside_down,
)
from mrsunmix.preprocess.sketches import polynomials

_TEMPLATE_PASSES = 4
_STEPS_A_RANK = 3
_SAFE_RANK, _HIGHEST_RANK = 3, 8
_CLIFF = 5.0
_SLIGHT_TURN = 0.07  # radians
_SPARE_VALUES = 4
_ABOVE_NOISE = 1.3
_BASELINE_DEGREE = 4
_CLEARLY_BETTER = 1.1
_WELL_EXPLAINED = 0.8


@dataclass(frozen=True, eq=False)
class _Comparison:
    """The spectra as they are compared, and their corrections so far."""

    spectra: Array
    domain: TimeDomain
    points: Array  # which to compare, in the order of the domain
    baselines: Array
    width: float
    reach: float
    monitor: Monitor
    scale: Array
    shifts: Array
    phases: Array

    @property
    def window(self) -> Array:
        """Rises fast, since the first points hold the baseline but also most of the phase."""
        age = np.pi * self.width * np.abs(self.domain.time)
        return (-np.expm1(-4 * age) * np.exp(-age / 2)).astype(self.spectra.real.dtype)

    def decays(self, rows: slice) -> Array:
        scale = self.scale[rows, None].astype(self.spectra.real.dtype)
        return self.domain.decays(self.spectra[rows] * scale) * self.window

    def corrected(self, slope: bool = False) -> Array:
        """The compared points; with `slope`, their derivative by a shift of one width."""

        def correct(rows: slice) -> Array:
            decays = self.decays(rows) * self.domain.turns(self.shifts[rows], self.phases[rows])
            if slope:
                decays *= 2j * np.pi * self.width * self.domain.time
            band = fft.fft(decays)[:, self.points]
            return band - band @ self.baselines.T @ self.baselines

        return build_rows(self.spectra, correct, self.monitor)


def register(
    spectra: Array, axis: Array, band: Array, width: float, reach: float, monitor: Monitor
) -> tuple[Array, Array]:
    """Shifts (I,), of at most `reach`, and phases (I,) for `TimeDomain.shifted`.

    `band` marks the points to compare and `width` is a line's width. Real spectra keep their
    phase. The typical mixture is not shifted, and the phase common to all is left arbitrary.
    """
    state = _begin(spectra, axis, band, width, reach, monitor.quiet())
    for number in range(_TEMPLATE_PASSES):
        monitor.fraction(0.3 * number / _TEMPLATE_PASSES)
        values = state.corrected()
        template = values.mean(axis=0)
        if not number:  # the phases are still random, so take a typical mixture instead
            template = values[np.argmax(np.abs(values) @ np.abs(values).mean(axis=0) ** 2)]
        state = _centred(_search(state, template[None], 0.0), values)
    state, model = _grow_model(state, monitor)
    state = _centred(state, values)
    flips = False if state.domain.real else upside_down(model)
    return np.clip(state.shifts, -reach, reach), state.phases + np.pi * flips


def _begin(
    spectra: Array, axis: Array, band: Array, width: float, reach: float, monitor: Monitor
) -> _Comparison:
    domain, zeros = TimeDomain.of(spectra, axis), np.zeros(len(spectra))
    points = band[domain.order]
    degree = min(_BASELINE_DEGREE, int(points.sum() * abs(domain.step) / width / 8))
    baselines = polynomials(domain.axis[points], degree).astype(np.result_type(spectra, 1j))
    largest = max(float(np.abs(spectra[rows]).max()) for rows in blocks(spectra, monitor))
    unit = zeros + 1 / (largest or 1.0)
    state = _Comparison(
        spectra, domain, points, baselines, width, reach, monitor, unit, zeros, zeros
    )
    # Huge mixtures, such as voxels on the scalp, must not decide for the rest. Nor may empty
    # ones be raised to the size of the rest, even where they are the majority.
    norms = np.linalg.norm(state.corrected(), axis=1)
    late = domain.decays(spectra[:: -(-len(spectra) // 64)])[:, 3 * len(axis) // 8 : len(axis) // 2]
    noise = unit[0] * np.median(np.abs(late)) * np.linalg.norm(state.window) * np.sqrt(points.sum())
    middling, strong = np.quantile(norms, [0.5, 0.9])
    ceiling = max(middling, min(strong, 3 * noise)) or strong or 1.0
    return replace(state, scale=unit / np.maximum(norms, ceiling))


def _centred(state: _Comparison, values: Array) -> _Comparison:
    """Take away the median shift, weighted by energy so that empty voxels have no say."""
    order = np.argsort(state.shifts)
    energy = np.cumsum(np.minimum(np.linalg.norm(values, axis=1), 1)[order] ** 2)
    typical = state.shifts[order][np.searchsorted(energy, energy[-1] / 2)]
    return replace(state, shifts=state.shifts - typical)


def _grow_model(state: _Comparison, monitor: Monitor) -> tuple[_Comparison, Subspace]:
    """A high rank counts only if it is exact, or moves most mixtures little.

    Where line shapes vary, the extra components resemble phase errors and let the phases wander.
    """
    for rank in range(1, min(_HIGHEST_RANK + 1, len(state.spectra))):
        monitor.fraction(0.3 + 0.7 * rank / (_HIGHEST_RANK + 1))
        state, model = _refine(state, rank)
        rest = model.values[rank:]
        if rank <= _SAFE_RANK:
            safe = state.phases
        exact = not len(rest) or model.values[rank - 1] > _CLIFF * rest[0]
        if exact or np.quantile(np.abs(np.sin(state.phases - safe)), 0.8) < _SLIGHT_TURN:
            trusted = state, model.leading(rank)
        if not len(rest) or (len(rest) > 1 and rest[0] <= _ABOVE_NOISE * rest[-1]):
            break
    return trusted


def _refine(state: _Comparison, rank: int) -> tuple[_Comparison, Subspace]:
    free = np.array([not state.domain.real, state.reach > 0])
    for number in range(_STEPS_A_RANK + 1):
        values = as_real(state.corrected())
        model = signal_subspace(values, rank + _SPARE_VALUES, state.monitor)
        if number == 1:  # free any mixture that has settled on the wrong peak
            explained = np.sum((model.left * model.values)[:, :rank] ** 2, axis=1)
            settled = explained > _WELL_EXPLAINED * np.linalg.norm(values, axis=1) ** 2
            to_beat = np.where(settled, np.inf, _CLEARLY_BETTER * explained)
            state = _search(state, as_complex(model.right[:rank]), to_beat)
            continue
        slopes = as_real(state.corrected(slope=True))
        turn, move = gauss_newton(values, slopes, model.leading(rank), free).T
        state = replace(state, phases=state.phases + turn, shifts=state.shifts + state.width * move)
    return state, model


def _search(state: _Comparison, templates: Array, to_beat: Array | float) -> _Comparison:
    """Try every shift, and move the mixtures of which the templates then explain more.

    With overlaps c_k, real weights explain (sum |c|^2 + |sum c^2|) / 2 at the best phase.
    """
    domain, reach = state.domain, state.reach
    padded = np.zeros((len(templates), len(state.points)), complex)
    padded[:, state.points] = templates
    patterns = (len(state.points) * fft.ifft(padded).conj()).astype(state.baselines.dtype)
    trials = np.linspace(-reach, reach, 2 * int(min(np.ceil(6 * reach / state.width), 100)) + 1)
    turns = domain.turns(trials).T
    # Where two peaks could be confused, the smaller shift is the likelier.
    prior = 1 - 0.5 * (trials / (reach or 1.0)) ** 2
    shifts, phases, best = np.zeros((3, len(state.spectra)))
    for rows in blocks(state.spectra, state.monitor, most_rows=64):
        overlaps = (state.decays(rows) * patterns[:, None]) @ turns
        overlaps = overlaps.real if domain.real else overlaps
        squares = np.sum(overlaps**2, axis=0)
        scores = prior * (np.sum(np.abs(overlaps) ** 2, axis=0) + np.abs(squares)) / 2
        chosen = (np.arange(len(scores)), scores.argmax(axis=1))
        shifts[rows], best[rows] = trials[chosen[1]], scores[chosen]
        if not domain.real:
            turn = -np.angle(squares[chosen]) / 2
            phases[rows] = turn + np.pi * ((overlaps[0][chosen] * np.exp(1j * turn)).real < 0)
    stay = best <= to_beat
    shifts[stay], phases[stay] = state.shifts[stay], state.phases[stay]
    return replace(state, shifts=shifts, phases=phases)
