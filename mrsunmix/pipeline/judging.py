"""A result's verdict, its doubts, and the other answers to offer with it."""

from dataclasses import replace

import numpy as np

from mrsunmix.diagnostics import alternatives
from mrsunmix.diagnostics.alternatives import Rival
from mrsunmix.diagnostics.ambiguity.bands import Ambiguity
from mrsunmix.diagnostics.confidence import Weighing, verdict_on, weigh
from mrsunmix.diagnostics.suitability import MissingStep, missing_step
from mrsunmix.diagnostics.uniqueness import doubts
from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.methods.auto.arbiter import ranked, shortlists_for
from mrsunmix.methods.auto.method import ChosenSolution
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.recipe import Step
from mrsunmix.model.result import Alternative, Result
from mrsunmix.model.trust import HIGH
from mrsunmix.numerics.weighting import representative_rows
from mrsunmix.pipeline.inspection import inspect
from mrsunmix.pipeline.settling import Settled
from mrsunmix.preprocess.prepare import resolve_steps

_PREVIEW_MIXTURES = 150


def judged(
    settled: Settled, solution: Solution, result: Result, ambiguity: Ambiguity | None
) -> Result:
    problem = settled.problem
    weighing, missing = weigh(problem, solution), missing_step(problem.data)
    if missing is not None:
        result = replace(result, cautions=(missing.caution, *result.cautions))
    result = replace(result, verdict=verdict_on(result, solution, weighing, ambiguity))
    if not solution.is_blind:
        return result
    chance = weighing.forecast.chance if weighing.forecast else 0.0
    rivals = alternatives.distinct_rivals(result, _rivals(settled, weighing, result), chance)
    offered = [alternatives.as_alternative(rival, result) for rival in rivals]
    if missing is not None:
        offered = [*_after(missing, problem, result), *offered][: alternatives.MOST]
    cautions = result.cautions
    if isinstance(solution, ChosenSolution):
        other = alternatives.other_assumption(result, solution.chosen, solution.answers)
        result = replace(result, alternative=alternatives.as_assumption(other) if other else None)
    elif result.confidence == HIGH:  # the evidence bears it out, so dependence did no harm
        cautions = tuple(caution for caution in cautions if caution.kind != "dependent")
    rival_chance = max((rival.answer.forecast.chance for rival in rivals), default=0.0)
    cautions += tuple(doubts(result, ambiguity, rival_chance))
    return replace(result, cautions=cautions, alternatives=tuple(offered))


def _rivals(settled: Settled, weighing: Weighing, result: Result) -> list[Rival]:
    steps = result.recipe.steps or ()
    given = steps[: len(steps) - len(settled.steps)]
    rivals = [Rival(answer, steps) for answer in weighing.answers]
    for tried in settled.tried[1:]:
        own = given + resolve_steps(tried.setting.steps)
        remark = "" if own == steps else "offset removed" if tried.setting.steps else "offset kept"
        share = tried.chance / settled.tried[0].chance
        rivals += [Rival(answer, own, share, remark) for answer in tried.answers]
    return rivals


def _after(missing: MissingStep, problem: Problem, result: Result) -> list[Alternative]:
    """The likeliest answer once the step is taken, judged on a sample of the mixtures."""
    steps: tuple[Step, ...] = result.recipe.steps or ()
    rows = representative_rows(problem.subspace, problem.rank)
    rows = rows[:: 1 + len(rows) // _PREVIEW_MIXTURES]
    sample, monitor = Dataset(problem.mixtures[rows], problem.data.axis), problem.monitor.quiet()
    try:
        seen = inspect(sample, (missing.step,), monitor)
        if not (seen.evidence and seen.subspace):
            return []
        trial = Problem(seen.prepared, seen.evidence.rank, seen.subspace, problem.seed, monitor)
        best = ranked(shortlists_for(replace(trial, rank_chances=seen.evidence.chances)))[0]
    except Cancelled:
        raise
    except (UnmixError, np.linalg.LinAlgError):
        return []
    offer = alternatives.as_alternative(Rival(best, steps + seen.steps), result)
    settings = {name: offer.options[name] for name in ("rank", "steps")}
    return [replace(offer, label=missing.label, options=settings)]
