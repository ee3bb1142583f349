"""What is wrong with each fit, if anything, and how far the whole can be relied on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import mode

import numpy as np

from mrsunmix.methods.mrs_fit.names import TOTALS
from mrsunmix.methods.mrs_fit.plan import FitPlan
from mrsunmix.methods.mrs_fit.quantities import Quantities
from mrsunmix.methods.mrs_fit.settings import USUAL_SEQUENCE
from mrsunmix.methods.mrs_fit.voxel import VoxelFit
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import Parameter
from mrsunmix.model.trust import Caution, Verdict
from mrsunmix.preprocess.wording import name_mixtures
from mrsunmix.spin.sequences import SEQUENCES

_SEQUENCE_ASSUMED = "sequence-assumed"
_OF_A_WRONG_BASIS = ("poor fit", "unexplained peak", "rough baseline")
_SHARE_WORTH_SAYING = 0.1
_PLAUSIBLE_MM = 2, 45
_TOO_MANY = 4  # lesser faults, which together are grave


@dataclass(frozen=True)
class Fault:
    """`name` is a few words for a table. With a `grave` fault, no amount should be used."""

    kind: str
    name: str
    text: str
    remedy: str
    grave: bool


@dataclass(frozen=True, eq=False)
class Judgement:
    faults: tuple[str, ...]
    usable: Array
    cautions: tuple[Caution, ...]
    verdict: Verdict


def faults_of(fit: VoxelFit, plan: FitPlan) -> Iterator[Fault]:
    """Sizes are against the highest point of the fitted metabolites."""
    if fit.snr < 8:
        text = f"The signal-to-noise ratio of the metabolites is only {fit.snr:.1f}."
        remedy = "Go by the error bounds; more averages or a larger voxel would narrow them."
        yield Fault("low-snr", "low SNR", text, remedy, fit.snr < 4)
    if plan.protons and fit.width > 0.1 and fit.snr >= 4:
        text = (
            f"The lines are {fit.width * plan.sampling.mhz:.0f} Hz ({fit.width:.2f} ppm) wide, "
            "so neighbouring metabolites are hard to tell apart."
        )
        yield Fault("wide-lines", "wide lines", text, "Use the totals only.", fit.width > 0.15)
    left = np.sqrt(max(fit.misfit**2 - 1, 0)) / max(fit.snr, 1e-9)
    if fit.misfit > 1.4 and left > 0.015:
        text = f"The residual is {fit.misfit:.1f} times the noise."
        remedy = "Look for artefacts in the fit, and check that the basis suits sequence and TE."
        yield Fault("poor-fit", "poor fit", text, remedy, left > 0.04)
    if np.isfinite(fit.unexplained_ppm) and left <= 0.04:
        text = f"A peak at {fit.unexplained_ppm:.2f} ppm is not explained by the basis."
        remedy = "Look at the residual: it may be another compound or an artefact."
        yield Fault("unexplained-peak", "unexplained peak", text, remedy, False)
    if fit.lipid > 3 and fit.snr >= 4:
        text = f"Lipid is {fit.lipid:.0f} times as high as the metabolites clear of it."
        remedy = "Do not rely on Lac, Ala, NAA or Glx, which lie under it."
        yield Fault("strong-lipid", "strong lipid", text, remedy, fit.lipid > 15)
    if fit.ripple > 0.12 and fit.snr >= 4:
        text = "The baseline has structure that could be taken for metabolites, or hide them."
        remedy = "Look at the fit, and check that the basis suits the sequence and TE."
        yield Fault("rough-baseline", "rough baseline", text, remedy, fit.ripple > 0.35)
    if np.isfinite(fit.stray_ppm):
        text = f"A strong line at {fit.stray_ppm:.2f} ppm was taken for stray water and removed."
        remedy = "Do not rely on the weak metabolites near it."
        yield Fault("stray-water", "stray water", text, remedy, False)


def judged(
    fits: Sequence[VoxelFit],
    quantities: Quantities,
    plan: FitPlan,
    data: Dataset,
    general: Sequence[Caution],
) -> Judgement:
    """`general` are doubts about all the spectra alike."""
    found = [list(faults_of(fit, plan)) for fit in fits]
    if "tCr" in quantities.names:
        text, remedy = "Creatine is not well measured.", "Do not rely on the ratios to tCr."
        for row in np.flatnonzero(
            ~(quantities.crlb_percent[:, quantities.names.index("tCr")] < 25)
        ):
            found[row].append(Fault("weak-creatine", "weak creatine", text, remedy, False))
    usable = np.array([len(each) < _TOO_MANY and not any(f.grave for f in each) for each in found])
    general = [*general, *[_assumption(plan.if_unnamed)] * plan.sequence_assumed]
    everything = sorted((fault for faults in found for fault in faults), key=lambda f: not f.grave)
    cautions, leading = [], None
    for kind in dict.fromkeys(fault.kind for fault in everything):
        rows = np.flatnonzero([any(fault.kind == kind for fault in faults) for faults in found])
        fault = next(fault for fault in everything if fault.kind == kind)
        text = f"{fault.text} {fault.remedy}"
        if len(fits) > 1:
            where = f", at {name_mixtures(data, rows)}" * (2 * len(rows) < len(fits))
            marked = f"{len(rows):,} of {len(fits):,} spectra are marked for {fault.name}"
            text = f"{marked}{where}. {fault.remedy}"
        if len(rows) >= _SHARE_WORTH_SAYING * len(fits):
            cautions.append(Caution(kind, text))
            leading = leading or fault
    names = tuple(", ".join(fault.name for fault in faults) for faults in found)
    verdict = _verdict(usable, found, leading, general)
    return Judgement(names, usable, (*cautions, *general), verdict)


def _assumption(kind: str) -> Caution:
    why = "" if kind == USUAL_SEQUENCE else ", as it fits best"
    return Caution(
        _SEQUENCE_ASSUMED,
        f"The file does not name its sequence, so {SEQUENCES[kind]} was assumed{why}. If it was "
        "another, Ins and Glx can change by a third: say which in the option sequence.",
    )


def implausible_scale(quantities: Quantities) -> list[Caution]:
    """For amounts in mM. A reference with another gain or number of averages scales them all."""
    if not quantities.totals:
        return []
    largest = float(np.median(quantities.amounts[:, quantities.totals].max(axis=1)))
    if _PLAUSIBLE_MM[0] < largest < _PLAUSIBLE_MM[1]:
        return []
    text = (
        f"The largest of the totals is {largest:.3g} mM, which is not plausible in brain. Check "
        "that the water reference is unsuppressed and scaled like the spectrum, or go by ratios."
    )
    return [Caution("implausible-millimolar", text)]


def _verdict(
    usable: Array, faults: list[list[Fault]], leading: Fault | None, general: Sequence[Caution]
) -> Verdict:
    count, marked = len(usable), sum(map(bool, faults))
    if count == 1 and leading:
        return Verdict("medium" if usable[0] else "low", leading.text, leading.remedy)
    if usable.mean() < 0.5 or marked > 2 * _SHARE_WORTH_SAYING * count:
        usual = mode(fault.name for each in faults for fault in each)
        reason = f"{marked:,} of {count:,} spectra have a fault, most often “{usual}”"
        grave = count - usable.sum()
        reason += f", and {grave:,} cannot be used." if grave else "."
        step = next(fault.remedy for each in faults for fault in each if fault.name == usual)
        if usual in _OF_A_WRONG_BASIS and any(each.kind == _SEQUENCE_ASSUMED for each in general):
            step = "The sequence was assumed, and may be wrong: say which in the option sequence."
        return Verdict("low" if usable.mean() < 0.5 else "medium", reason, step)
    if general:
        return Verdict("medium", *general[0].text.replace(". ", ".\n", 1).split("\n"))
    which = "The spectrum has" if count == 1 else f"{count - marked:,} of {count:,} spectra have"
    reason = f"{which} enough signal and narrow lines, and the fit leaves little but noise."
    return Verdict("high", reason, "Judge each metabolite by its own error bound.")


def parameters_of(
    fits: Sequence[VoxelFit], quantities: Quantities, plan: FitPlan, units: str, shown: Array
) -> dict[str, Parameter]:
    """Each has one value a spectrum. Totals and ratios are NaN where not `shown`."""
    found = np.array([(fit.found.shift, fit.found.phase, fit.found.slope) for fit in fits]).T
    errors = np.array([fit.errors for fit in fits]).T
    snr, width, misfit = np.array([(fit.snr, fit.width, fit.misfit) for fit in fits]).T
    middle, unknown = plan.sampling.middle, float("nan")
    phase = np.degrees(np.angle(np.exp(1j * found[1])))
    parameters = {
        "snr": Parameter(snr, label="Highest point of the metabolites over the noise"),
        "width": Parameter(width * plan.sampling.mhz, unknown, "Hz", "Line width at half height"),
        "shift": Parameter(found[0], errors[0], "ppm", "Shift from the basis"),
        "phase0": Parameter(phase, np.degrees(errors[1]), "degrees", f"Phase at {middle:.3g} ppm"),
        "phase1": Parameter(
            np.degrees(found[2]), np.degrees(errors[2]), "degrees/ppm", "First-order phase"
        ),
        "misfit": Parameter(misfit, label="Residual over noise"),
    }
    for column in quantities.totals:
        name = quantities.names[column]
        parts = " + ".join(TOTALS[name][:2])
        amount, error = quantities.amounts[:, column], quantities.errors[:, column]
        parameters[name] = Parameter(np.where(shown, amount, np.nan), error, units, parts)
        if name != "tCr" and "tCr" in quantities.names:
            ratio, error = quantities.ratios[:, column], quantities.ratio_errors[:, column]
            parameters[f"{name}/tCr"] = Parameter(
                np.where(shown, ratio, np.nan), error, label="Ratio to total creatine"
            )
    return parameters
