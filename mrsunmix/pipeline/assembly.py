"""From a solution to a result, with all the evidence on how far to trust it."""

from dataclasses import replace

from mrsunmix.diagnostics.ambiguity.bands import bands_of, find_ambiguity
from mrsunmix.diagnostics.cautions import cautions_for, explains_nothing
from mrsunmix.diagnostics.confidence import capped
from mrsunmix.diagnostics.fit import measure_fit
from mrsunmix.diagnostics.identity import component_names, identify, named_by_library
from mrsunmix.diagnostics.matching import pair_with_references
from mrsunmix.diagnostics.shift import shift_cautions
from mrsunmix.diagnostics.stability import stability_of
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.methods.bilinear import Bilinear
from mrsunmix.methods.mcr.constraints import constraints_of
from mrsunmix.model.fitted import FittedModel
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.result import Result
from mrsunmix.model.trust import LOW, RankEvidence, Verdict
from mrsunmix.pipeline.judging import judged
from mrsunmix.pipeline.scaling import in_reference_units
from mrsunmix.pipeline.settling import Settled
from mrsunmix.version import __version__


def assess(settled: Settled, solution: Solution, recipe: Recipe) -> tuple[Solution, Result]:
    """The solution in its final units, and the result. Reads the whole matrix once, for the fit."""
    problem, evidence = settled.problem, settled.evidence
    data, monitor = problem.data, problem.monitor.at("Checking the result")
    problem = replace(problem, monitor=monitor)
    if solution.model is not None:
        result = _modelled(problem, solution, solution.model, recipe, evidence)
        if nothing := tuple(explains_nothing(result)):
            result = replace(result, cautions=nothing + result.cautions)
            result = replace(result, verdict=capped(Verdict(LOW, ""), result))
        return solution, result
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
        matches=tuple(pairing.match for pairing in pairings),
        identities=identities,
        stability=stability_of(solution),
        bands=None if ambiguity is None else bands_of(ambiguity, solution, monitor),
        software_version=__version__,
        model=model,
        convergence=solution.convergence,
    )
    cautions = [
        *shift_cautions(data, problem.subspace.leading(evidence.rank), monitor),
        *cautions_for(problem, solution, result),
        *solution.cautions,
    ]
    result = replace(result, cautions=tuple(cautions))
    return solution, judged(replace(settled, problem=problem), solution, result, ambiguity)


def _modelled(
    problem: Problem, solution: Solution, model: FittedModel, recipe: Recipe, evidence: RankEvidence
) -> Result:
    """The result of a method that answers for itself."""
    data = problem.data if solution.data is None else solution.data
    concentrations, spectra = solution.concentrations, solution.spectra
    noise = evidence.noise if solution.data is None else 0.0
    identities = identify(spectra, data, problem.monitor) if data.library else ()
    settings = {"method": recipe.method, "rank": recipe.rank, "steps": recipe.steps}
    others = filter(None, [solution.alternative])
    return Result(
        concentrations=concentrations,
        spectra=spectra,
        cost=solution.cost,
        stop_reason=solution.stop_reason,
        names=named_by_library(solution.names, identities),
        identities=identities,
        units=solution.units,
        data=replace(data, library=None),
        recipe=recipe,
        fit=measure_fit(data.mixtures, model, concentrations, spectra, noise, problem.monitor),
        rank_evidence=evidence,
        cautions=solution.cautions,
        alternative=solution.alternative,
        alternatives=tuple(replace(each, options={**settings, **each.options}) for each in others),
        explanation=solution.explanation,
        software_version=__version__,
        model=model,
        parameters=solution.parameters,
        verdict=solution.verdict,
        prepared_axis=None if solution.data is None else problem.data.axis,
    )
