"""How far a fit of references and unknown components can be relied on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mrsunmix.io.describe import listed
from mrsunmix.methods.calibration.adapting import outside
from mrsunmix.methods.calibration.unknowns import Remainder
from mrsunmix.model.arrays import Array
from mrsunmix.model.trust import Caution, Verdict
from mrsunmix.numerics.noise import noise_from_differences

_GOOD_FIT, _POOR_FIT = 0.05, 0.2  # beyond the noise, of the signal above the baseline
_AGREE, _DISAGREE = 0.1, 0.5
_ABSENT = 0.003


@dataclass(frozen=True, eq=False)
class Reading:
    """One way to share out the signal: each reference's `signals` (I, R) above the baseline."""

    signals: Array
    size: float
    lack_of_fit: float

    @classmethod
    def of(cls, left: Remainder, unknown: Array) -> "Reading":
        spectra = np.vstack([left.known, unknown])
        amounts, shapes = left.concentrations(spectra), outside(spectra, left.baseline)
        mixtures = outside(left.mixtures, left.baseline)
        residual, size = mixtures - amounts @ shapes, float(np.linalg.norm(mixtures)) or 1.0
        noise = np.sum(noise_from_differences(residual) ** 2) * residual.shape[1]
        signals = (amounts * np.linalg.norm(shapes, axis=1))[:, : len(left.known)]
        return cls(signals, size, float(np.sqrt(max(np.sum(residual**2) - noise, 0))) / size)


def judged(
    readings: Sequence[Reading], names: Sequence[str], has_own_peaks: bool
) -> tuple[Verdict, tuple[Caution, ...]]:
    """The first reading is the answer, and a second is the other way to find the unknowns."""
    chosen, cautions = readings[0], []
    sizes = np.linalg.norm(chosen.signals, axis=0)
    absent = sizes < _ABSENT * chosen.size
    if absent.any():
        which = listed([name for name, gone in zip(names, absent, strict=True) if gone])
        cautions.append(Caution("reference-absent", f"Little or no {which} was found."))
    moved = np.linalg.norm(chosen.signals - readings[-1].signals, axis=0)
    moved = moved / np.maximum(sizes, 10 * _ABSENT * chosen.size)
    remedy = "Add the missing spectra, or calibrate on a few known samples."
    if is_open := bool(moved.max() > _AGREE and not has_own_peaks):
        which = listed([name for name, far in zip(names, moved > _AGREE, strict=True) if far])
        text = (
            f"The unknown components overlap {which}. An answer that fits about as well changes "
            f"those concentrations by up to {moved.max():.0%}. {remedy}"
        )
        cautions.append(Caution("not-unique", text))
    misfit = f"The fit leaves {chosen.lack_of_fit:.0%} of the signal, beyond the noise."
    advice = "Raise the rank, or check that the references were measured as the mixtures were."
    if chosen.lack_of_fit > _POOR_FIT:
        return Verdict("low", misfit, advice), (
            Caution("poor-fit", f"{misfit} {advice}"),
            *cautions,
        )
    if is_open:
        reason = "The data does not settle how much of the signal is the references'."
        verdict = Verdict("low" if moved.max() > _DISAGREE else "medium", reason, remedy)
    elif chosen.lack_of_fit > _GOOD_FIT:
        verdict = Verdict("medium", misfit, advice)
    elif len(readings) == 1:
        verdict = Verdict("high", "The references alone describe the mixtures.")
    elif has_own_peaks and moved.max() <= _AGREE:
        verdict = Verdict("high", "The fit is close, and two ways to find the unknowns agree.")
    else:
        verdict = Verdict(
            "medium", "The fit is close, but the unknowns rest on an assumption.", remedy
        )
    return verdict, tuple(cautions)
