"""The fit of one spectrum, from the search for a start to its Cramér-Rao bounds."""

from dataclasses import dataclass, replace

import numpy as np

from mrsunmix.methods.mrs_fit import baseline as curves
from mrsunmix.methods.mrs_fit import lineshape as at
from mrsunmix.methods.mrs_fit.adaptation import adapted
from mrsunmix.methods.mrs_fit.evidence import covariance_of, linearised, log_evidence
from mrsunmix.methods.mrs_fit.names import is_metabolite
from mrsunmix.methods.mrs_fit.plan import FitPlan
from mrsunmix.methods.mrs_fit.priors import shape_prior, ties_of
from mrsunmix.methods.mrs_fit.residuals import ripple_of, unexplained_peak
from mrsunmix.methods.mrs_fit.sampling import noise_of
from mrsunmix.methods.mrs_fit.start import Start, StartSearch
from mrsunmix.methods.mrs_fit.varpro import Objective, Point, descend
from mrsunmix.methods.mrs_fit.water import eddy_corrected, residual_water
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import UNWATCHED, Monitor, StopReason
from mrsunmix.numerics.iteration import Trace, iterate

FILL = 2  # spectra are shown zero-filled, which puts all of the data into the real part

_ROUGH_STEPS = 7
_STEPS_A_ROUND = 6, 6, 18
_SLIGHT_EVIDENCE = 3.0
_CLEAR_OF_LIPID = 2.9  # ppm
_LOOSE = np.array([1, 0.1, 0.003, 1, 0.002])  # each group of the baseline, of the highest point


@dataclass(frozen=True, eq=False)
class VoxelFit:
    """`found` is the whole shift and phase; `theta` has none left in it.

    `spectrum`, `fit` and `baseline` are real, phased and zero-filled. `noise` is that of one
    point, `misfit` the residual over it, and `errors` those of shift, phase and slope. `lipid`
    and the baseline's `ripple` are heights over that of the metabolites. `evidence` is the log
    of the marginal likelihood.
    """

    amounts: Array
    covariance: Array
    theta: Array
    time_scale: float
    found: Start
    errors: Array
    spectrum: Array
    fit: Array
    baseline: Array
    noise: float
    misfit: float
    snr: float
    width: float
    cost: Array
    stop_reason: StopReason
    evidence: float
    lipid: float
    ripple: float
    unexplained_ppm: float
    stray_ppm: float = float("nan")
    eddy_corrected: bool = False


class VoxelFitter:
    """Holds what the spectra of a data set share."""

    def __init__(self, plan: FitPlan) -> None:
        basis, sampling = plan.basis, plan.sampling
        self.plan, self.basis, self.sampling = plan, basis, sampling
        self._signal = (-0.2, 5.8) if plan.protons else (sampling.low, sampling.high)
        self._search = StartSearch(basis, sampling, plan.protons)
        self._baseline = curves.Baseline(sampling, plan.protons)
        self._prior = shape_prior(basis, sampling)
        self._ties = ties_of(basis, plan.settings.soft_ratios)
        self._metabolite = np.array([is_metabolite(name) for name in basis.names])

    def fit(
        self, decay: Array, water: Array | None = None, monitor: Monitor = UNWATCHED
    ) -> VoxelFit:
        """Some scanners correct eddy currents in the spectrum alone, so both forms are tried."""
        choice = "never" if water is None else self.plan.settings.eddy_currents
        fits = [] if choice == "always" else [self._fit(decay, monitor)]
        if water is not None and choice != "never":
            corrected = self._fit(eddy_corrected(decay, water, self.sampling), monitor)
            fits.append(replace(corrected, eddy_corrected=True))
        return max(fits, key=lambda fit: fit.evidence + _SLIGHT_EVIDENCE * fit.eddy_corrected)

    def _fit(self, decay: Array, monitor: Monitor) -> VoxelFit:
        stray = float("nan")
        if self.plan.protons and self.sampling.high < curves.WATER_PPM:
            water, stray = residual_water(decay, self.sampling)
            decay = decay - water
        noise = noise_of(decay, self.sampling, self._signal)
        tried = [self._rough(decay, start, noise, monitor) for start in self._search.starts(decay)]
        start, objective, point = min(tried, key=lambda each: each[2].cost * each[1].noise ** 2)
        model = at.LineModel(self.basis, self.sampling, objective.model.singlet_width(point.theta))
        objective, costs = replace(objective, model=model), list[float]()
        for turn, most in enumerate(_STEPS_A_ROUND):
            objective = adapted(objective, point, self._prior, noise, shapes=turn > 0)
            objective = replace(objective, ties=self._tied(objective, point))
            point = objective.at(point.theta, point.terms)
            trace = self._descend(objective, point, len(point.theta), monitor, most)
            point = trace.state
            for cost in trace.cost:
                costs.append(cost)
                monitor.cost(len(costs), cost)
        fit = self._finished(start, objective, replace(trace, cost=np.array(costs)), noise)
        return replace(fit, stray_ppm=stray - fit.found.shift)

    def _descend(
        self, objective: Objective, point: Point, moving: int, monitor: Monitor, most: int
    ) -> Trace[Point]:
        steps = descend(objective, point, np.arange(moving))
        return iterate(steps, monitor.quiet(), max_iter=most, tol=1e-5)

    def _rough(
        self, decay: Array, found: Start, noise: float, monitor: Monitor
    ) -> tuple[Start, Objective, Point]:
        """A Voigt line common to all terms, over a loose baseline."""
        start = found.in_whole_points(self.sampling)
        spectrum = start.removed(decay, self.sampling)
        height, unit = float(np.abs(spectrum).max()) or 1.0, self.sampling.unit
        theta, count = self._prior.mean.copy(), len(self.basis.names)
        theta[at.SHIFT] = found.shift - start.shift
        theta[at.LORENTZ], theta[at.GAUSS] = 0.02 * unit - self.basis.width, (0.03 * unit) ** 2
        freedom = height * _LOOSE[self._baseline.group]
        model = at.LineModel(self.basis, self.sampling, 0.05 * unit)
        noise = max(noise, 0.005 * height)
        objective = Objective(
            spectrum, noise, model, self._prior, np.zeros((count, count)), self._baseline, freedom
        )
        point = objective.at(theta)
        objective = replace(objective, ties=self._tied(objective, point))
        point = objective.at(theta, point.terms)
        return (
            start,
            objective,
            self._descend(objective, point, at.SHAPE.start, monitor, _ROUGH_STEPS).state,
        )

    def _tied(self, objective: Objective, point: Point, metabolites: bool = True) -> Array:
        return self._ties.precision(
            point.amounts, point.terms.spectra, objective.noise, metabolites
        )

    def _finished(
        self, start: Start, objective: Objective, trace: Trace[Point], noise: float
    ) -> VoxelFit:
        point, sampling, count = trace.state, self.sampling, len(self.basis.names)
        linear = linearised(objective, point)
        covariance, used = covariance_of(linear, self._tied(objective, point, metabolites=False), 3)
        shift, phase, slope = point.theta[:3]
        found = Start(
            start.shift + shift,
            start.phase + phase + (start.slope + slope) * shift,
            start.slope + slope,
        )
        theta = np.r_[0, 0, 0, point.theta[3:]]
        shown = at.LineModel(self.basis, sampling, objective.model.width, FILL)
        spectra, ppm = shown.terms(theta).spectra.real, sampling.window(FILL)[1] + shift
        turn, sizes = (
            np.exp(-1j * (phase + slope * (ppm - sampling.middle))),
            objective.baseline_sizes(point),
        )
        baseline = (sizes @ self._baseline.at(ppm) * turn).real
        residual = sampling.refined(point.residual - sizes @ self._baseline.curves, shift, FILL)
        metabolites = point.amounts * self._metabolite
        weights = metabolites * np.abs(spectra).max(axis=1)
        own = weights @ theta[at.own_widths(count)] / (weights.sum() or 1.0)
        noise = noise or objective.noise
        fit = point.amounts @ spectra + baseline
        spectrum = fit + (residual * turn).real
        height = float(np.abs(metabolites @ spectra).max())
        clear = float(np.abs(metabolites @ spectra)[ppm > _CLEAR_OF_LIPID].max(initial=0)) or height
        width, least = shown.singlet_width(theta, own), max(height, noise)
        return VoxelFit(
            amounts=point.amounts,
            covariance=covariance[:count, :count],
            theta=theta,
            time_scale=objective.model.width,
            found=found,
            errors=np.sqrt(covariance.diagonal()[count:]) * objective.prior.spread[:3],
            spectrum=spectrum,
            fit=fit,
            baseline=baseline,
            noise=noise,
            misfit=linear.residual(used) / noise,
            snr=height / noise,
            width=width,
            cost=trace.cost,
            stop_reason=trace.stop_reason,
            evidence=log_evidence(linear, objective, point),
            lipid=float(np.abs((point.amounts * shown.lipid) @ spectra).max()) / max(clear, noise),
            ripple=ripple_of(baseline, ppm, sampling.unit, self.plan.protons) / least,
            unexplained_ppm=unexplained_peak(spectrum - fit, ppm - shift, width, noise, height),
        )
