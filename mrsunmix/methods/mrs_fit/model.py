"""The fit of a data set, as a result stores it."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.mrs_fit.lineshape import LineModel
from mrsunmix.methods.mrs_fit.many import fit_all
from mrsunmix.methods.mrs_fit.plan import FitPlan, plan_for
from mrsunmix.methods.mrs_fit.quality import implausible_scale, judged, parameters_of
from mrsunmix.methods.mrs_fit.quantities import Quantities, quantities_of
from mrsunmix.methods.mrs_fit.settings import FitSettings, echo_time_ms, open_questions
from mrsunmix.methods.mrs_fit.voxel import FILL, VoxelFit
from mrsunmix.methods.mrs_fit.water import relaxation_factor, water_amplitude
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import Estimate, FittedModel
from mrsunmix.model.progress import Monitor
from mrsunmix.model.trust import Caution

MILLIMOLAR = "mM"
ARBITRARY = "arbitrary units"


@dataclass(frozen=True, eq=False)
class MetaboliteFit(FittedModel):
    """Each spectrum has its own line shapes, so the result's `spectra` are only typical ones.

    One row a spectrum: `theta` and `time_scale` as in `LineModel`, `scale` from the basis's
    amounts to `units`, the `fits` and `baselines`, and in `faults` what is wrong, if anything.
    `usable` is False where a fault is grave.
    """

    kind: ClassVar[str] = "metabolite-fit"

    plan: FitPlan
    units: str
    theta: Array
    time_scale: Array
    scale: Array
    fits: Array
    baselines: Array
    quantities: Quantities
    faults: tuple[str, ...]
    usable: Array

    def predict(self, concentrations: Array, spectra: Array, rows: slice) -> Array:
        return self.fits[rows]

    def baseline(self, rows: slice) -> Array:
        return self.baselines[rows]

    def contributions(self, concentrations: Array, spectra: Array, row: int) -> Array:
        return concentrations[row, :, None] * self.shapes(row)

    def shapes(self, row: int) -> Array:
        """(P, N): one of `units` of each term, as it appears in this spectrum."""
        lines = LineModel(self.plan.basis, self.plan.sampling, self.time_scale[row], FILL)
        return lines.terms(self.theta[row]).spectra.real / (self.scale[row] or np.inf)

    def estimate(self, data: Dataset, spectra: Array, monitor: Monitor) -> Estimate:
        """A simulated basis is simulated afresh if the new header says enough."""
        plan = self.plan
        if self.units == MILLIMOLAR and data.water is None:
            raise UnmixError(
                "The fit is in mM, and the new data has no water reference. Open it with its "
                "own, or unmix it by itself."
            )
        if plan.sequence and data.acquisition and not open_questions(data, vars(plan.settings)):
            fresh = plan_for(data, plan.settings)
            plan = fresh if fresh.basis.names == plan.basis.names else plan
        return measure(data, plan, monitor, self.units == MILLIMOLAR)[0]


def measure(
    data: Dataset, plan: FitPlan, monitor: Monitor, in_millimolar: bool = True
) -> tuple[Estimate, list[VoxelFit]]:
    """Fit each spectrum. Amounts are in mM if that is wanted and the water reference allows."""
    count, water = len(data.mixtures), _water_decays(data, plan)
    fits = fit_all(plan, plan.decays(data.mixtures, data.axis), water, monitor)
    scale, units, cautions = np.ones(count), ARBITRARY, list[Caution]()
    if water is not None and in_millimolar and data.acquisition is not None:
        found, cautions = _water_scale(water, plan, data.acquisition)
        scale, units = (scale, units) if found is None else (found, MILLIMOLAR)

    def stacked(name: str) -> Array:
        return np.array([getattr(fit, name) for fit in fits])

    amounts = stacked("amounts") * scale[:, None]
    covariance = stacked("covariance") * scale[:, None, None] ** 2
    quantities = quantities_of(plan.basis.names, amounts, covariance)
    cautions += implausible_scale(quantities) if units == MILLIMOLAR else []
    judgement = judged(fits, quantities, plan, data, cautions)
    model = MetaboliteFit(
        plan,
        units,
        stacked("theta"),
        stacked("time_scale"),
        scale,
        stacked("fit"),
        stacked("baseline"),
        quantities,
        judgement.faults,
        judgement.usable,
    )
    shown = replace(
        data,
        mixtures=stacked("spectrum"),
        axis=plan.sampling.window(FILL)[1],
        references=data.references and replace(data.references, spectra=None),
        water=None,
    )
    if shown.references is not None and shown.references.concentrations is None:
        shown = replace(shown, references=None)
    snr = stacked("snr") * judgement.usable
    typical = int(np.argsort(snr)[(count + np.count_nonzero(snr == 0) - 1) // 2])
    parameters = parameters_of(
        fits, quantities, plan, units, judgement.usable | (count == 1) | (data.grid is None)
    )
    estimate = Estimate(
        amounts,
        model,
        parameters,
        judgement.cautions,
        shown,
        judgement.verdict,
        model.shapes(typical),
    )
    return estimate, fits


def relaxation_used(scan: Acquisition, settings: FitSettings) -> float:
    echo = echo_time_ms(scan, settings)
    return settings.relaxation_factor or relaxation_factor(
        replace(scan, echo_time_s=echo and echo / 1e3)
    )


def _water_decays(data: Dataset, plan: FitPlan) -> Array | None:
    if data.water is None or not plan.protons:
        return None
    count, points = data.mixtures.shape
    if data.water.shape not in ((1, points), (count, points)) or not np.isfinite(data.water).all():
        raise UnmixError(
            "The water reference has gaps, or no longer matches the spectra. Fit before any step "
            "that changes the axis, or open the scan without the reference."
        )
    return np.broadcast_to(plan.decays(data.water, data.axis), (count, plan.sampling.points))


def _water_scale(
    water: Array, plan: FitPlan, scan: Acquisition
) -> tuple[Array | None, list[Caution]]:
    """mM for a unit amount of the basis, or why there are none; 0 for a voxel with no water."""
    sizes = np.array([water_amplitude(decay) for decay in water])
    if np.isnan(sizes).all() or np.isnan(plan.basis.proton):
        cause = "The water reference holds no signal"
        if not np.isnan(sizes).all():
            cause = "The basis has no singlet of creatine or NAA to show its scale"
        return None, [Caution("no-millimolar", f"{cause}, so the amounts are not in mM.")]
    seen = plan.settings.water_mm * relaxation_used(scan, plan.settings)
    scale = np.nan_to_num(2 * plan.basis.proton * seen / sizes)
    if echo_time_ms(scan, plan.settings) or plan.settings.relaxation_factor:
        return scale, []
    text = (
        "TE is not known, so the mM are not corrected for T2. Give it in the option echo_time_ms."
    )
    return scale, [Caution("no-relaxation", text)]
