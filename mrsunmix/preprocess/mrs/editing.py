"""Edited MRS: making the conditions agree in shift, phase and sign, and subtracting them."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.general.selection import within
from mrsunmix.preprocess.mrs.comparison import ComparedBand
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.peaks import line_width, signal_band
from mrsunmix.preprocess.mrs.registration_steps import as_real
from mrsunmix.preprocess.mrs.series import DIFFERENCE, EDIT, EDIT_ON, groups_along, merged
from mrsunmix.preprocess.step_type import StepType, coil_count, is_complex, is_proton

_UNEDITED_PPM = (2.7, 4.0)  # creatine, choline and inositol, which the editing pulses spare
_EDITED_PPM = ((2.7, 3.12), (3.62, 3.86))  # GABA and glutathione under creatine, and Glx
_NAA_PPM = (1.85, 2.15)
_REACH_IN_WIDTHS = 4
_SATURATED = 0.6  # of NAA; a pulse at 1.9 ppm, for GABA, leaves less
_REFINEMENTS = 20


def aligned_conditions(data: Dataset) -> Dataset:
    """Each edit condition moved and turned onto the first, which also settles its sign."""
    if EDIT not in data.variables or not is_complex(data):
        return data
    domain, spectra = TimeDomain.of(data.mixtures, data.axis), data.mixtures.copy()
    band = signal_band(data, [_UNEDITED_PPM] if is_proton(data) else ())
    band = band if band.sum() >= 8 else signal_band(data, ())
    width, inverted = line_width(data, band), False
    comparison = ComparedBand(domain, band, width, _REACH_IN_WIDTHS * width)
    spared = ~(is_proton(data) & within(comparison.short.axis[comparison.points], _EDITED_PPM))
    for first, *others in groups_along(data, EDIT):
        for row in others:
            shift, phase = _onto(comparison, spared, *comparison.decays(spectra[[first, row]]))
            spectra[row] = domain.shifted(spectra[[row]], np.array([shift]), phase)[0]
            inverted |= bool(np.cos(phase) < 0)
    note = "The edit conditions were stored with opposite signs, so one was inverted."
    return replace(data, mixtures=spectra).with_notes(*[note] * inverted)


def _onto(
    comparison: ComparedBand, spared: Array, target: Array, decay: Array
) -> tuple[float, float]:
    """Refined on the `spared` points by least absolute differences, to leave edited peaks be."""
    wanted, short = comparison.values(target[None]), comparison.short
    (shift,), (phase,), _ = comparison.best_fit(decay[None], wanted)
    moves = np.array([np.ones(len(decay)), 1j * np.ones(len(decay)), 2j * np.pi * short.time])
    tails = comparison.baselines  # of the edited peaks, fitted again on the spared points alone
    for _ in range(_REFINEMENTS):
        now, *tangents = comparison.values(decay * short.turns(np.array([shift]), phase) * moves)
        left = wanted[0] - now
        trust = spared / np.sqrt(np.abs(left) + 0.3 * np.median(np.abs(left)) + 1e-12)
        terms = np.vstack([*tangents, tails, 1j * tails]).astype(complex) * trust
        steps = np.linalg.lstsq(as_real(terms).T, as_real(left.astype(complex) * trust))[0]
        turn, move = steps[:2]
        shift, phase = shift + move, phase + turn
    return float(shift), float(phase)


def subtract_conditions(data: Dataset, monitor: Monitor) -> Dataset:
    monitor.fraction(0.0)
    pairs = groups_along(data, EDIT)
    if (most := max(map(len, pairs))) != 2:
        raise UnmixError(
            f"Subtracting needs two edit conditions, and there are {most}. Open the file with all "
            "its conditions, or switch the step off."
        )
    data, pairs = aligned_conditions(data), [pair for pair in pairs if len(pair) == 2]
    first, second = np.transpose([pair[np.argsort(data.variables[EDIT][pair])] for pair in pairs])
    sign, note = _order(data, first, second)
    spectra = sign * (data.mixtures[first] - data.mixtures[second])
    done = merged(data, pairs, spectra, EDIT, EDIT_ON).with_notes(note)
    done = replace(done, variables={**done.variables, DIFFERENCE: np.ones(len(pairs))})
    return replace(done, labels=("Difference",)) if len(pairs) == 1 else done


def _order(data: Dataset, first: Array, second: Array) -> tuple[int, str]:
    """1 if the first condition is ON, and how that is known."""
    if EDIT_ON in data.variables:
        return 1 if data.variables[EDIT_ON][first[0]] else -1, "Subtracted OFF from ON."
    domain, band = TimeDomain.of(data.mixtures, data.axis), within(data.axis, [_NAA_PPM])
    means = np.array([data.mixtures[rows].mean(axis=0) for rows in (first, second)])
    naa = np.linalg.norm(domain.sharpened(means, 0.05, 1)[:, band], axis=1)
    if is_proton(data) and naa.min() < _SATURATED * naa.max():
        on = int(naa.argmin())
        return 1 - 2 * on, f"Subtracted OFF from ON. Condition {on + 1} is ON, as it lacks NAA."
    return 1, "Subtracted condition 2 from 1. The file does not say which is ON: check the sign."


SUBTRACT_CONDITIONS = StepType(
    "subtract-conditions",
    "Subtract edit conditions",
    "Align the two conditions of an edited scan, check their signs, and take ON minus OFF.",
    (),
    lambda data: is_complex(data) and coil_count(data) == 1 and EDIT in data.variables,
    subtract_conditions,
    "complex spectra opened with all their edit conditions",
    spreads_gaps=True,
)
