"""The shift and phase of each mixture that make all the mixtures agree.

Spectral registration (Near et al., Magn Reson Med 2015) matches each spectrum to one template,
which is biased when they differ in composition. Here it only gives the start. The answer then
minimises what a low-rank model with real weights leaves unexplained, the same model that
unmixing assumes. The rank grows until only noise is left. The model is learned from a
sample, and every mixture is then fitted to it in one pass.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.subspace import Subspace
from mrsunmix.preprocess.mrs.comparison import ComparedBand
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.patterns import noise_levels
from mrsunmix.preprocess.mrs.registration_steps import (
    as_complex,
    as_real,
    gauss_newton,
    tracked_subspace,
    upright_anchors,
    upside_down,
)
from mrsunmix.preprocess.step_type import Learned

_SAMPLE = 768
_TEMPLATE_PASSES = 4
_STEPS_A_RANK = 3
_SAFE_RANK = 3
_CLIFF = 5.0
_SLIGHT_TURN = 0.07  # radians
_SPARE_VALUES = 4
_ABOVE_NOISE = 1.3
_CLEARLY_BETTER = 1.1
_WELL_EXPLAINED = 0.8


@dataclass(frozen=True, eq=False)
class _Sample:
    """Some of the decays, with their corrections so far."""

    comparison: ComparedBand
    decays: Array
    shifts: Array
    phases: Array

    def corrected(self, slope: bool = False) -> Array:
        """The compared points; with `slope`, their derivative by a shift of one width."""
        short = self.comparison.short
        decays = self.decays * short.turns(self.shifts, self.phases)
        if slope:
            decays *= 2j * np.pi * self.comparison.width * short.time
        return self.comparison.values(decays)

    def searched(self, templates: Array, to_beat: Array | float) -> "_Sample":
        """Try every shift, and move the mixtures of which the templates then explain more."""
        shifts, phases, weights = self.comparison.best_fit(self.decays, templates)
        stay = np.sum(weights**2, axis=1) <= to_beat
        shifts[stay], phases[stay] = self.shifts[stay], self.phases[stay]
        return replace(self, shifts=shifts, phases=phases)

    def centred(self) -> "_Sample":
        """Take away the median shift, weighted by energy so that empty voxels have no say."""
        order = np.argsort(self.shifts)
        energy = np.cumsum(np.linalg.norm(self.corrected(), axis=1)[order] ** 2)
        typical = self.shifts[order][np.searchsorted(energy, energy[-1] / 2)]
        return replace(self, shifts=self.shifts - typical)


def learn_templates(
    spectra: Array,
    axis: Array,
    band: Array,
    width: float,
    reach: float,
    monitor: Monitor,
    highest_rank: int,
) -> Learned:
    """What `corrector` needs, for shifts of at most `reach`.

    `band` marks the points to compare and `width` is a line's width. The typical mixture is not
    shifted, and the phase common to all is left arbitrary.
    """
    comparison = ComparedBand(TimeDomain.of(spectra, axis), band, width, reach)
    state = _begin(spectra[spread_rows(len(spectra), _SAMPLE)], comparison)
    for number in range(_TEMPLATE_PASSES):
        monitor.check()
        values = state.corrected()
        template = values.mean(axis=0)
        if not number:  # the phases are still random, so take a typical mixture instead
            template = values[np.argmax(np.abs(values) @ np.abs(values).mean(axis=0) ** 2)]
        state = state.searched(template[None], 0.0).centred()
    state, model = _grow_model(state, highest_rank, monitor)
    values = as_real(state.centred().corrected())
    model = tracked_subspace(values, len(model.values), model)
    return {
        "templates": model.right,
        "anchors": upright_anchors(model),
        "band": band,
        "width and reach": np.array([width, reach]),
    }


def corrector(domain: TimeDomain, learned: Learned) -> Callable[[Array], tuple[Array, Array]]:
    """From some rows to the shifts and phases for `domain.shifted`; real rows keep their phase."""
    width, reach = learned["width and reach"]
    comparison = ComparedBand(domain, learned["band"].astype(bool), width, reach)
    templates = as_complex(learned["templates"])

    def corrections(spectra: Array) -> tuple[Array, Array]:
        shifts, phases, weights = comparison.best_fit(comparison.decays(spectra), templates)
        flips = False if domain.real else upside_down(weights, learned["anchors"])
        return shifts, phases + np.pi * flips

    return corrections


def spread_rows(count: int, most: int) -> Array:
    """At most `most` row numbers. A fixed stride could keep to a few columns of a grid."""
    if count <= most:
        return np.arange(count)
    return np.sort(np.random.default_rng(0).choice(count, most, replace=False))


def _begin(spectra: Array, comparison: ComparedBand) -> _Sample:
    """Huge mixtures, such as voxels on the scalp, must not decide for the rest.

    Nor may empty ones be raised to the size of the rest, even where they are the majority.
    """
    decays, zeros = comparison.decays(spectra), np.zeros(len(spectra))
    norms = np.linalg.norm(comparison.values(decays), axis=1)
    noise = np.median(noise_levels(spectra / (float(np.abs(spectra).max()) or 1.0)))
    noise *= np.sqrt(np.mean(comparison.window**2) * len(comparison.points))
    middling, strong = np.quantile(norms, [0.5, 0.9])
    ceiling = max(middling, min(strong, 2.5 * noise)) or strong or 1.0
    decays /= np.maximum(norms, ceiling)[:, None]
    return _Sample(comparison, decays, zeros, zeros)


def _grow_model(state: _Sample, highest_rank: int, monitor: Monitor) -> tuple[_Sample, Subspace]:
    """A high rank counts only if it is exact, or moves most mixtures little.

    Where line shapes vary, the extra components resemble phase errors and let the phases wander.
    """
    model = None
    for rank in range(1, max(2, min(highest_rank + 1, len(state.decays)))):
        monitor.check()
        state, model = _refine(state, rank, model)
        rest = model.values[rank:]
        if rank <= _SAFE_RANK:
            safe = state.phases
        exact = not len(rest) or model.values[rank - 1] > _CLIFF * rest[0]
        if exact or np.quantile(np.abs(np.sin(state.phases - safe)), 0.8) < _SLIGHT_TURN:
            trusted = state, model.leading(rank)
        if not len(rest) or (len(rest) > 1 and rest[0] <= _ABOVE_NOISE * rest[-1]):
            break
    return trusted


def _refine(state: _Sample, rank: int, start: Subspace | None) -> tuple[_Sample, Subspace]:
    comparison = state.comparison
    free = np.array([not comparison.domain.real, comparison.reach > 0])
    for number in range(_STEPS_A_RANK + 1):
        values = as_real(state.corrected())
        start = model = tracked_subspace(values, rank + _SPARE_VALUES, start)
        if number == 1:  # free any mixture that has settled on the wrong peak
            explained = np.sum((model.left * model.values)[:, :rank] ** 2, axis=1)
            settled = explained > _WELL_EXPLAINED * np.linalg.norm(values, axis=1) ** 2
            to_beat = np.where(settled, np.inf, _CLEARLY_BETTER * explained)
            state = state.searched(as_complex(model.right[:rank]), to_beat)
            continue
        slopes = as_real(state.corrected(slope=True))
        turn, move = gauss_newton(values, slopes, model.leading(rank), free).T
        shifts = state.shifts + comparison.width * move
        state = replace(state, phases=state.phases + turn, shifts=shifts)
    return state, model
