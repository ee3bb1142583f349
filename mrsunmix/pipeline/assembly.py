"""From a solution to a result, with all the evidence on how far to trust it."""

from dataclasses import replace

from mrsunmix.diagnostics.ambiguity.bands import bands_of, find_ambiguity
from mrsunmix.diagnostics.cautions import cautions_for
from mrsunmix.diagnostics.fit import measure_fit
from mrsunmix.diagnostics.identity import component_names, identify
from mrsunmix.diagnostics.matching import pair_with_references
from mrsunmix.diagnostics.shift import shift_cautions
from mrsunmix.diagnostics.stability import stability_of
from mrsunmix.diagnostics.uniqueness import uniqueness_cautions
from mrsunmix.methods.auto.method import AUTO
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.methods.bilinear import Bilinear
from mrsunmix.methods.mcr.constraints import constraints_of
from mrsunmix.model.fitted import FittedModel
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.result import Result
from mrsunmix.model.trust import Caution, RankEvidence
from mrsunmix.pipeline.scaling import in_reference_units
from mrsunmix.version import __version__


def assess(
    problem: Problem, solution: Solution, recipe: Recipe, evidence: RankEvidence
) -> tuple[Solution, Result]:
    """The solution in its final units, and the result. Reads the whole matrix once, for the fit."""
    data, monitor = problem.data, problem.monitor.at("Checking the result")
    problem = replace(problem, monitor=monitor)
    if solution.model is not None:
        return solution, _modelled(problem, solution, solution.model, recipe, evidence)
    pairings = pair_with_references(solution.concentrations, solution.spectra, data.references)
    solution, units = in_reference_units(solution, pairings, recipe.reference_scale)
    concentrations, spectra = solution.concentrations, solution.spectra
    identities = identify(spectra, data, monitor)
    ambiguity = find_ambiguity(problem.subspace, solution, monitor) if recipe.bands else None
    factor = constraints_of(solution).concentrations
    model = Bilinear(factor.nonnegative and bool((concentrations >= 0).all()), factor.closure)
    result = Result(
        concentrations=concentrations,
        spectra=spectra,
        cost=solution.cost,
        stop_reason=solution.stop_reason,
        names=component_names(problem.rank, pairings, identities),
        units=units,
        data=replace(data, library=None),
        recipe=recipe,
        fit=measure_fit(data.mixtures, model, concentrations, spectra, evidence.noise, monitor),
        rank_evidence=evidence,
        explanation=solution.explanation,
        alternative=solution.alternative,
        matches=tuple(pairing.match for pairing in pairings),
        identities=identities,
        stability=stability_of(solution),
        bands=None if ambiguity is None else bands_of(ambiguity, solution, monitor),
        software_version=__version__,
        model=model,
    )
    cautions = [
        *shift_cautions(data, problem.subspace.leading(evidence.rank), monitor),
        *cautions_for(problem, solution, result),
        *solution.cautions,
    ]
    if recipe.bands and all(caution.kind != "not-unique" for caution in cautions):
        doubts = uniqueness_cautions(problem, solution, recipe, ambiguity, result.names)
        if ambiguity is not None and not doubts and recipe.method != AUTO.name:
            # The bands or a second opinion bear the answer out, so dependence did no harm.
            cautions = [caution for caution in cautions if caution.kind != "dependent"]
        cautions += doubts
    if recipe.bootstrap and any(caution.kind == "not-unique" for caution in cautions):
        text = "The intervals cover noise only, not the other answers that fit. Go by the bands."
        cautions.append(Caution("intervals", text))
    return solution, replace(result, cautions=tuple(cautions))


def _modelled(
    problem: Problem, solution: Solution, model: FittedModel, recipe: Recipe, evidence: RankEvidence
) -> Result:
    """The result of a method that answers for itself."""
    data = problem.data if solution.data is None else solution.data
    concentrations, spectra = solution.concentrations, solution.spectra
    noise = evidence.noise if solution.data is None else 0.0
    return Result(
        concentrations=concentrations,
        spectra=spectra,
        cost=solution.cost,
        stop_reason=solution.stop_reason,
        names=solution.names,
        units=solution.units,
        data=replace(data, library=None),
        recipe=recipe,
        fit=measure_fit(data.mixtures, model, concentrations, spectra, noise, problem.monitor),
        rank_evidence=evidence,
        cautions=solution.cautions,
        explanation=solution.explanation,
        software_version=__version__,
        model=model,
        parameters=solution.parameters,
        verdict=solution.verdict,
        prepared_axis=None if solution.data is None else problem.data.axis,
    )
