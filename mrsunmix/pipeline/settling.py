"""What the automatic method settles before it solves: the rank, and whether the offset goes."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from mrsunmix.diagnostics.suitability import missing_step
from mrsunmix.methods.auto.choice import Tried, best_settings
from mrsunmix.methods.auto.survey import settings_for
from mrsunmix.methods.base import Problem
from mrsunmix.model.recipe import Step
from mrsunmix.model.trust import RankEvidence
from mrsunmix.pipeline.inspection import inspect
from mrsunmix.rank.estimate import rank_evidence


@dataclass(frozen=True, eq=False)
class Settled:
    """`steps` were added to the recipe's. `tried` holds every setting, the chosen one first."""

    problem: Problem
    evidence: RankEvidence
    steps: tuple[Step, ...] = ()
    tried: tuple[Tried, ...] = ()


def settle(
    problem: Problem,
    evidence: RankEvidence,
    options: Mapping[str, Any],
    *,
    any_rank: bool,
    any_offset: bool,
) -> Settled:
    """The problem that comes out is the one that a recipe with this rank and these steps gives."""
    any_offset = any_offset and missing_step(problem.data) is None  # it would hide the greater need
    monitor = problem.monitor.at("Trying ranks and preparations")
    settings = settings_for(replace(problem, monitor=monitor.quiet()), any_rank, any_offset)
    tried = best_settings(settings, options, monitor)
    best = tried[0].setting
    steps: tuple[Step, ...] = ()
    settled = replace(problem, rank=best.problem.rank)
    if best.removes_offset:
        again = inspect(problem.data, best.steps, monitor)
        if not (again.evidence and again.subspace) or len(again.subspace.values) < settled.rank:
            return Settled(problem, evidence)  # there was nothing but offsets
        evidence, steps = again.evidence, again.steps
        settled = replace(
            settled, data=again.prepared, subspace=again.subspace, rank_chances=evidence.chances
        )
    if any_rank and settled.rank != evidence.rank and evidence.chances is not None:
        evidence = rank_evidence(settled.subspace, evidence.chances, settled.rank)
    return Settled(settled, evidence, steps, tuple(tried))
