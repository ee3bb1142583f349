"""The evidence and the true errors for one simulated experiment."""

from dataclasses import dataclass, replace

import numpy as np

from benchmarks.training.problems import Experiment, draw
from mrsunmix.errors import UnmixError
from mrsunmix.methods.auto.arbiter import Shortlist, shortlists_for
from mrsunmix.methods.auto.survey import Setting, settings_for
from mrsunmix.methods.base import Problem
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.model.recipe import Step
from mrsunmix.numerics.network import tabulated
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.preprocess.prepare import prepare
from mrsunmix.rank.estimate import examine, highest_rank, leading_subspace
from mrsunmix.rank.triplets import rank_evidence_table

_STRANGERS = 2


@dataclass(frozen=True, eq=False)
class RankCase:
    names: tuple[str, ...]
    table: Array
    rank: int


@dataclass(frozen=True, eq=False)
class SettingCase:
    """A row of `table` for each answer. `misses` forgive a spectrum's level once the offset step
    has removed it; `strict_misses` only if the level was lost anyway."""

    names: tuple[str, ...]
    table: Array
    misses: Array
    strict_misses: Array
    is_candidate: Array
    facts: dict[str, float]
    spare: int  # components more than there are species
    is_surveyed: bool


def rank_case(seed: int) -> RankCase | None:
    experiment = draw(seed)
    data = experiment.data
    if seed % 4 == 0 and data.image_shape is None:
        data = prepare(data, [Step("offset")])
    subspace = leading_subspace(data.mixtures, UNWATCHED)
    if not experiment.rank <= (highest := highest_rank(subspace)) > 1:
        return None
    evidence = rank_evidence_table(data.mixtures, subspace, highest, UNWATCHED)
    table = tabulated(evidence, tuple(evidence)).astype(np.float32)
    return RankCase(tuple(evidence), table, experiment.rank)


def setting_cases(seed: int) -> list[SettingCase]:
    """Every setting that the automatic method would try, and one that a user might state."""
    experiment, rng = draw(seed), np.random.default_rng(seed)
    subspace, evidence = examine(experiment.data.mixtures, UNWATCHED)
    problem = Problem(
        experiment.data, evidence.rank, subspace, 0, UNWATCHED, None, evidence.chances
    )
    surveyed = settings_for(problem, any_rank=True, any_offset=True)
    rank = experiment.rank + rng.choice([0, -1, 1, 2], p=[0.82, 0.07, 0.08, 0.03])
    stated = []
    if 0 < rank <= len(subspace.values) and all(each.problem.rank != rank for each in surveyed):
        stated = settings_for(replace(problem, rank=int(rank)), False, True)
    try:
        return [_case(experiment, each, each in surveyed, rng) for each in surveyed + stated]
    except (UnmixError, np.linalg.LinAlgError):
        return []


def _case(
    experiment: Experiment, setting: Setting, is_surveyed: bool, rng: np.random.Generator
) -> SettingCase:
    tables, misses, is_candidate = [], [], []
    data = prepare(experiment.data, setting.steps)
    for shortlist in shortlists_for(setting.problem):
        strangers = _strangers(shortlist, rng)
        evidence = shortlist.evidence(*strangers)
        tables.append(tabulated(evidence, tuple(evidence)))
        is_candidate += [*shortlist.candidates.available, *[False] * len(strangers)]
        # The setting may hold only a sample of the mixtures, and the truth is of them all.
        whole = replace(shortlist.reduced, problem=replace(setting.problem, data=data))
        for unmixing in (*shortlist.unmixings, *strangers):
            spectra = shortlist.reduced.spectra(unmixing)
            amounts = whole.concentrations(spectra)
            strict = experiment.miss(amounts, spectra)
            forgiven = setting.removes_offset and not experiment.has_offset
            misses.append(
                (experiment.miss(amounts, spectra, False) if forgiven else strict, strict)
            )
    return SettingCase(
        tuple(evidence),
        np.vstack(tables).astype(np.float32),
        *np.transpose(misses),
        np.array(is_candidate),
        dict(setting.facts),
        setting.problem.rank - experiment.rank,
        is_surveyed,
    )


def _strangers(shortlist: Shortlist, rng: np.random.Generator) -> list[Array]:
    """Answers such as other methods give: a candidate, more or less rotated."""
    rank, strangers = shortlist.reduced.rank, []
    for _ in range(_STRANGERS):
        turn = rng.standard_normal((rank, rank)) * rng.lognormal(-2, 0.9) / np.sqrt(rank)
        turn = (turn, np.abs(turn), -np.abs(turn))[rng.integers(3)]
        unmixing = unit_rows((np.eye(rank) + turn) @ rng.choice(shortlist.unmixings))
        if rng.random() < 0.4:
            unmixing = shortlist.reduced.feasible(unmixing[None])[0]
        strangers.append(unmixing)
    return strangers
