"""How far to rely on a result, in one word, with the reason and the step that would help most."""

from dataclasses import dataclass, replace

import numpy as np

from mrsunmix.diagnostics.ambiguity.bands import Ambiguity
from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.methods.auto.arbiter import (
    HIGHEST_FITTED_RANK,
    Answer,
    Forecast,
    ranked,
    shortlists_for,
)
from mrsunmix.methods.auto.method import ChosenSolution
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.methods.hard_models.law import variable
from mrsunmix.methods.mcr.constraints import constraints_of
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.result import Result
from mrsunmix.model.trust import HIGH, LOW, MEDIUM, Verdict
from mrsunmix.numerics.pairing import cosines

DIFFERENT = 0.03  # 1 - cos^2 at which two spectra no longer pass for the same
CONFIRMING = 0.99  # cosine to a reference
# The least chance of being right, and with known spectra the most error that the misfit allows.
_CHANCES = {HIGH: 0.93, MEDIUM: 0.7}
_ERROR_BOUNDS = {HIGH: 0.02, MEDIUM: 0.3}
# Faults that the forecast cannot see, and the most that each leaves.
_CEILINGS = {
    "no-signal": LOW,
    "duplicates": LOW,
    "empty-component": LOW,
    "rank-low": LOW,
    "reference-shift": LOW,
    "transmittance": LOW,
    "rank-high": MEDIUM,
    "background": MEDIUM,
    "noisy": MEDIUM,
}
_CEILINGS_OF_OTHER_METHODS = {"poor-fit": MEDIUM, "not-converged": MEDIUM, "unstable": MEDIUM}
_ORDER = (LOW, MEDIUM, HIGH)
_VOID = 0.25  # a poor fit that misses this much of the data
_CONDITION = 1e8
_FEW_TO_LABEL = 14
_MODELLED = ("pH", "guest", "b")  # no model follows a depth or a temperature
_FAULTY = 0.3  # what is left besides noise, over the weakest component


@dataclass(frozen=True, eq=False)
class Weighing:
    """A blind answer's forecast, if one could be made, and the candidates of its rank."""

    forecast: Forecast | None
    answers: list[Answer]
    is_faulty: bool = False


def weigh(problem: Problem, solution: Solution) -> Weighing:
    """Another method's answer is judged by the same evidence as the automatic method's own."""
    if isinstance(solution, ChosenSolution):
        return _weighing(solution.chosen.forecast, solution.answers)
    if not solution.is_blind or problem.rank > min(HIGHEST_FITTED_RANK, *problem.subspace.shape):
        return Weighing(None, [])
    blind = replace(problem, init=None, monitor=problem.monitor.quiet())
    try:
        (shortlist,) = shortlists_for(blind, weighted=False)
        unmixing = shortlist.reduced.unmixing_of(solution.spectra)
        spans = np.linalg.cond(unmixing) < _CONDITION
        forecast = shortlist.forecasts(unmixing)[-1] if spans else Forecast(np.inf, 0.0, True)
        return _weighing(forecast, ranked([shortlist]))
    except Cancelled:
        raise
    except (UnmixError, np.linalg.LinAlgError):
        return Weighing(None, [])


def _weighing(forecast: Forecast, answers: list[Answer]) -> Weighing:
    reduced = answers[0].shortlist.reduced
    return Weighing(forecast, answers, reduced.unexplained > _FAULTY * reduced.values[-1])


def verdict_on(
    result: Result, solution: Solution, weighing: Weighing, ambiguity: Ambiguity | None
) -> Verdict:
    if not solution.is_blind:
        verdict = _with_known_spectra(result)
    elif _is_settled_by_constraints(solution, ambiguity):
        verdict = _with_constraints(weighing, result.data)
    else:
        verdict = _blind(result, weighing)
    others = {} if isinstance(solution, ChosenSolution) else _CEILINGS_OF_OTHER_METHODS
    return capped(verdict, result, others)


def capped(verdict: Verdict, result: Result, others: dict[str, str] | None = None) -> Verdict:
    """A warning of a plain fault sets a ceiling, and is then the reason."""
    ceilings = _CEILINGS | (others or {})
    for caution in reversed(result.cautions):
        is_void = caution.kind == "poor-fit" and result.fit.lack_of_fit > _VOID
        ceiling = LOW if is_void else ceilings.get(caution.kind)
        if caution.kind == "background" and verdict.confidence == LOW:
            ceiling = LOW  # whatever else is in doubt, removing it comes first
        if ceiling and _ORDER.index(ceiling) <= _ORDER.index(verdict.confidence):
            reason, _, remedy = caution.text.partition(". ")
            verdict = Verdict(ceiling, f"{reason}.", remedy)
    return verdict


def _blind(result: Result, weighing: Weighing) -> Verdict:
    forecast, step = weighing.forecast, next_step(result.data)
    if forecast is None:
        return Verdict(LOW, "This answer could not be checked against others that fit.", step)
    word = next((word for word, least in _CHANCES.items() if forecast.chance >= least), LOW)
    if word == HIGH and forecast.rank_odds[1] > 0:
        reason = "The main components are clear, but one is probably an artefact and no species."
        return Verdict(MEDIUM, reason, "Try one component fewer.")
    if word == HIGH and forecast.is_familiar:
        reason = "The data singles out this answer from the others that fit."
        if sum(match.similarity >= CONFIRMING for match in result.matches) == result.rank:
            return Verdict(HIGH, f"{reason} Your references confirm it.")
        return Verdict(HIGH, reason, "To confirm it, compare a component with a pure spectrum.")
    if word == HIGH:
        reason = "The evidence is good, but this data is unlike any that it was tested on."
        return Verdict(MEDIUM, reason, step)
    chances, best = result.rank_evidence.chances, weighing.answers[0].forecast
    if best.chance >= max(_CHANCES[MEDIUM], forecast.chance + 0.2):
        reason = "The data points to other components, which fit as well."
        return Verdict(word, reason, "Look at the first of the other answers.")
    if chances is not None and chances[result.rank - 1 : result.rank].sum() < 0.5:
        reason = "The number of components is not clear from the data."
    elif result.rank == 1:
        reason = "The mixtures differ too little in shape to be separated: this is what they share."
        step = "Measure mixtures of other proportions, or with less noise."
    elif weighing.is_faulty:
        reason = "The spectra change shape between mixtures, which blurs the weaker components."
    elif word == MEDIUM:
        reason = "The data favours this answer, but does not rule out others that fit as well."
    else:
        reason = "Other spectra fit as well, and the data does not say which are right."
    return Verdict(word, reason, step)


def next_step(data: Dataset) -> str:
    """The knowledge that this kind of data can most easily be given."""
    if data.image_shape is not None:
        return "Add more mixtures of these images, in other proportions."
    if data.grid is not None:
        return "Check each map against what you know is there, or add a pure spectrum."
    if data.times is not None or any(variable(data, name) for name in _MODELLED):
        return "Give a model of the series: a reaction, a titration or decays."
    if len(data.mixtures) >= _FEW_TO_LABEL:
        return "Give the concentrations of a few mixtures, or add a pure spectrum."
    return "Add a pure spectrum, or mixtures that lack a component."


def _is_settled_by_constraints(solution: Solution, ambiguity: Ambiguity | None) -> bool:
    known = constraints_of(solution)
    has_more = known.sets_order or known.concentrations.unimodal_spans
    return bool(has_more and ambiguity and ambiguity.distances.max() < DIFFERENT)


def _with_constraints(weighing: Weighing, data: Dataset) -> Verdict:
    reason = "Your constraints leave only one answer that fits"
    if weighing.is_faulty or weighing.forecast is None:
        return Verdict(MEDIUM, f"{reason}, but the data holds more than this.", next_step(data))
    return Verdict(HIGH, f"{reason}.", "Make sure that each constraint is true of your sample.")


def _with_known_spectra(result: Result) -> Verdict:
    bound = error_bound(result)
    word = next((word for word, most in _ERROR_BOUNDS.items() if bound <= most), LOW)
    if word == HIGH:
        return Verdict(HIGH, "The references describe the mixtures, and differ enough.")
    reason = "What the references miss is enough to shift the smaller or more alike amounts."
    step = "Add any missing reference, remove the baseline, or give a few known concentrations."
    return Verdict(word, reason, step)


def error_bound(result: Result) -> float:
    """The mean squared relative error of the amounts, if as much misfit lay within the spectra's
    span as is seen outside it. A reference that is absent counts as a tenth of the largest."""
    spectra, (count, points) = result.spectra, result.data.mixtures.shape
    sizes = np.linalg.norm(result.concentrations, axis=0) * np.linalg.norm(spectra, axis=1)
    gains = np.diag(np.linalg.pinv(cosines(spectra, spectra), hermitian=True))
    sample = slice(None, None, 1 + count // 200)
    residual = result.data.mixtures[sample] - result.concentrations[sample] @ spectra
    total = np.sum(residual**2) * count / len(residual)
    # Noise spreads over all the points, and smooth misfit over about as many as there are spectra.
    rough = np.sum(np.diff(residual) ** 2) / 2 * count / len(residual)
    misfit = max(total - rough, 0) / len(spectra) + rough / points
    return float(
        np.mean(np.minimum(misfit * gains / (sizes**2 + (sizes.max() / 10) ** 2 + 1e-300), 1))
    )
