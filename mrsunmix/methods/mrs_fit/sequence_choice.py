"""Which sequence to simulate for a scan whose header names none."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from mrsunmix.methods.mrs_fit.many import fit_all
from mrsunmix.methods.mrs_fit.plan import FitPlan, plan_for
from mrsunmix.methods.mrs_fit.quality import faults_of
from mrsunmix.methods.mrs_fit.settings import FitSettings, MissingSettingsError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_RIVALS = ("slaser", "j-refocused", "steam")
_MOST_SPECTRA = 4
_DECISIVE = 10.0  # gain in the log of the evidence, for each spectrum
_MOST_RESIDUAL = 0.95


class _Trial(NamedTuple):
    plan: FitPlan
    evidence: float
    misfit: float
    poor_share: float


def likeliest_plan(data: Dataset, settings: FitSettings, monitor: Monitor) -> FitPlan:
    """For PRESS, the commonest, unless another sequence fits a few of the spectra much better."""
    usual = plan_for(data, settings)
    if not usual.sequence_assumed:
        return usual
    monitor, count = monitor.at("Comparing sequences").quiet(), len(data.mixtures)
    # The middle of each stretch, since the first and last voxels of a grid lie at its edge.
    rows = np.unique(((np.arange(_MOST_SPECTRA) + 0.5) * count / _MOST_SPECTRA).astype(int))
    decays = usual.decays(data.mixtures[rows], data.axis)

    plans = []
    for kind in _RIVALS:
        with suppress(MissingSettingsError):  # STEAM, whose shapes turn on the mixing time
            plans.append(plan_for(data, settings, kind))
    best = max((_trial(plan, decays, monitor) for plan in plans), key=lambda each: each.evidence)
    press = _trial(usual, decays, monitor)
    # Lipid and artefacts move the evidence too, but no sequence takes them out of the residual.
    is_cured = best.misfit < _MOST_RESIDUAL * press.misfit and best.poor_share < 0.5
    return best.plan if is_cured and best.evidence > press.evidence + _DECISIVE else usual


def _trial(plan: FitPlan, decays: Array, monitor: Monitor) -> _Trial:
    scores = [
        (fit.evidence, fit.misfit, any(each.kind == "poor-fit" for each in faults_of(fit, plan)))
        for fit in fit_all(plan, decays, None, monitor)
    ]
    return _Trial(plan, *np.mean(scores, axis=0))
