"""The registry entry of mrs-fit."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.base import Family, Method, Problem, Solution
from mrsunmix.methods.mrs_fit.model import MILLIMOLAR, MetaboliteFit, measure, relaxation_used
from mrsunmix.methods.mrs_fit.names import is_lipid, is_macromolecule
from mrsunmix.methods.mrs_fit.plan import plan_for
from mrsunmix.methods.mrs_fit.sequence_choice import likeliest_plan
from mrsunmix.methods.mrs_fit.settings import OPTIONS, FitSettings, holds_editing
from mrsunmix.methods.mrs_fit.voxel import VoxelFit
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import StopReason
from mrsunmix.preprocess.defaults import spectra_after_averaging, steps_before_fit
from mrsunmix.preprocess.step_type import is_complex, is_proton

_A_FEW = 4
_SECONDS_A_SPECTRUM = 0.08


def solve(problem: Problem, **options: Any) -> Solution:
    """Fit each spectrum with a linear combination of basis spectra; see `varpro` for the cost.

    After Provencher, Magn Reson Med 1993;30:672-679. Departures: the complex spectrum is fitted,
    the line shape is a Voigt times a smooth function of time, and the marginal likelihood sets
    how free it and the baseline are.
    """
    plan = likeliest_plan(problem.data, FitSettings(**options), problem.monitor)
    found, fits = measure(problem.data, plan, problem.monitor)
    model = found.model
    assert isinstance(model, MetaboliteFit) and found.spectra is not None
    settled = np.mean([fit.stop_reason is StopReason.CONVERGED for fit in fits]) > 0.9
    return Solution(
        found.concentrations,
        found.spectra,
        fits[0].cost if len(fits) == 1 else np.array([sum(fit.cost[-1] for fit in fits)]),
        StopReason.CONVERGED if settled else StopReason.ITERATION_LIMIT,
        _explanation(model, problem.data, fits),
        found.cautions,
        is_blind=False,
        model=model,
        parameters=found.parameters,
        names=plan.basis.names,
        units=(model.units,) * len(plan.basis.names),
        verdict=found.verdict,
        data=found.data,
    )


def _explanation(model: MetaboliteFit, data: Dataset, fits: list[VoxelFit]) -> str:
    plan, basis, scan = model.plan, model.plan.basis, data.acquisition
    source = f"metabolites simulated for {plan.sequence}, with ideal pulses"
    text = (
        f"Fitted from {plan.sampling.low:.3g} to {plan.sampling.high:.3g} ppm with {basis.given} "
        f"{source if plan.sequence else 'spectra of the given basis'}."
    )
    kinds = (("lipids", is_lipid), ("macromolecules", is_macromolecule))
    if added := [kind for kind, belongs in kinds if any(map(belongs, basis.names[basis.given :]))]:
        text += f" Terms were added for {' and '.join(added)}."
    if data.water is not None and plan.protons and plan.settings.eddy_currents != "never":
        corrected = sum(fit.eddy_corrected for fit in fits)
        some = f" in {corrected:,} of {len(fits):,} spectra" if corrected < len(fits) else ""
        text += (
            f" Eddy currents were corrected with the water reference{some}."
            if corrected
            else " The fit was no better with a correction of eddy currents, so none was made."
        )
    if model.units != MILLIMOLAR or scan is None:
        return text + " Compare ratios: amounts are in mM only with a water reference."
    factor = f"a relaxation factor of {relaxation_used(scan, plan.settings):.3g}"
    if plan.settings.relaxation_factor is None:
        factor += " from typical values for brain"
        factor += "" if scan.repetition_time_s else " (T2 only, as TR is not known)"
    return text + (
        f" The mM assume {plan.settings.water_mm:,.0f} mM of water, no CSF in the voxel, {factor}, "
        "and the same gain and scaling for the reference. The error bounds do not cover these."
    )


def _term_count(data: Dataset, options: Mapping[str, Any], asked: int | None, _: int) -> int:
    if not is_complex(data):
        raise UnmixError(
            "The method mrs-fit needs complex MR spectra. Open the scan itself (NIfTI-MRS, RAW or "
            "jMRUI), and leave out any step that takes the real part."
        )
    count = len(plan_for(data, FitSettings(**options)).basis.names)
    if asked not in (None, count):
        raise UnmixError(
            f"The method mrs-fit fits all {count} terms of its basis, so the rank cannot be "
            f"{asked}. Leave the rank out."
        )
    return count


def _claims(data: Dataset) -> bool:
    """One or a few raw 1H spectra, once repeats are averaged."""
    scan = data.acquisition
    if scan is None or scan.is_basis or not (is_proton(data) and is_complex(data)):
        return False
    if holds_editing(data) and data.reference_spectra is None:
        return False
    return spectra_after_averaging(data) <= _A_FEW


MRS_METHODS: tuple[Method, ...] = (
    Method(
        "mrs-fit",
        "Metabolite fit (MRS)",
        Family.MODELS,
        "Measures the metabolites in each MR spectrum, with your basis or a simulated one.",
        "Provencher, Magn Reson Med 1993;30:672-679",
        solve,
        OPTIONS,
        rank_may_exceed_mixtures=True,
        seconds=lambda count, points, rank: _SECONDS_A_SPECTRUM * count,
        needs="Raw MR spectra, with a basis as references or else the sequence and echo time.",
        takes_complex=True,
        rank_of=_term_count,
        default_steps=steps_before_fit,
        claims=_claims,
    ),
)
