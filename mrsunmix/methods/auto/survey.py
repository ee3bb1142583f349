"""The settings that are worth a try, neighbouring ranks and the offset, and the best of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mrsunmix.methods.base import Problem
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.recipe import Step
from mrsunmix.numerics.network import logged
from mrsunmix.numerics.weighting import representative_rows
from mrsunmix.preprocess.general.offset import OFFSET
from mrsunmix.preprocess.prepare import prepare
from mrsunmix.rank.estimate import leading_subspace, rank_chances
from mrsunmix.rank.noise_floor import NoiseFloor

_PLAUSIBLE, _LIKELIEST_RANKS = 0.08, 3
_LEVELLING = ("baseline", "level")
_NOTICEABLE = 0.1  # of the weakest component's singular value


@dataclass(frozen=True, eq=False)
class Setting:
    """A rank, with or without the offset step. `problem` holds a sample of the mixtures, and
    `facts` are what the choice among settings rests on, besides each one's best forecast."""

    problem: Problem
    removes_offset: bool
    facts: Mapping[str, float]

    @property
    def steps(self) -> tuple[Step, ...]:
        return (Step(OFFSET.name),) * self.removes_offset


def settings_for(problem: Problem, any_rank: bool, any_offset: bool) -> list[Setting]:
    """`problem` has the stated rank, or else the likeliest by its `rank_chances`."""
    chances = np.asarray(problem.rank_chances)
    subspace, monitor, rank = problem.subspace, problem.monitor, problem.rank
    floor = NoiseFloor(subspace)
    following = floor.values[rank] if rank < len(floor.values) else 0.0
    weakest = subspace.values[rank - 1]
    only_noise = following <= _NOTICEABLE**2 * weakest or floor.is_white(rank)
    ranks = _plausible(chances, rank, following > _NOTICEABLE * weakest and not only_noise)
    is_level = any(record.step.name in _LEVELLING for record in problem.data.preparation)
    any_offset = any_offset and problem.data.image_shape is None and not (only_noise or is_level)
    plain = problem
    if any_offset or (any_rank and len(ranks) > 1):
        plain = _sampled(plain)
    trials, offset = [(plain, False, ranks)], np.zeros(len(plain.mixtures))
    if any_offset:
        data = prepare(plain.data, [Step(OFFSET.name)], monitor)
        offset = (plain.mixtures[:, 0] - data.mixtures[:, 0]) * np.sqrt(subspace.shape[1])
        if np.linalg.norm(offset) > _NOTICEABLE * plain.subspace.values[rank - 1]:
            level = leading_subspace(data.mixtures, monitor)
            own = rank_chances(data.mixtures, level, monitor)
            levelled = replace(plain, data=data, subspace=level, rank_chances=own)
            trials.append((levelled, True, _plausible(own, int(own.argmax()) + 1, False)))
    both = [np.asarray(trial[0].rank_chances) for trial in (trials[0], trials[-1])]
    return [
        Setting(replace(trial, rank=each), removes, _facts(plain, offset, both, each, removes))
        for trial, removes, plausible in trials
        for each in (plausible if any_rank else [rank])
        if each <= len(trial.subspace.values)
    ]


def _plausible(chances: Array, likeliest: int, one_more: bool) -> list[int]:
    """A missed species costs more than a spare component, so a high rank is tried too. With
    `one_more`, so is a spare one that can take up a strong artefact."""
    order = np.argsort(-chances)[:_LIKELIEST_RANKS]
    ranks = [likeliest, *(int(each) + 1 for each in order if chances[each] > _PLAUSIBLE)]
    ranks.append(int(np.searchsorted(np.cumsum(chances), 1 - _PLAUSIBLE)) + 1)
    return list(dict.fromkeys(ranks + [likeliest + 1] * bool(one_more)))[: _LIKELIEST_RANKS + 1]


def _sampled(problem: Problem) -> Problem:
    rows = representative_rows(problem.subspace, problem.rank + 1)
    if len(rows) == len(problem.mixtures):
        return replace(problem, data=replace(problem.data, references=None))
    data = Dataset(problem.mixtures[rows], image_shape=problem.data.image_shape)
    return replace(problem, data=data, subspace=leading_subspace(data.mixtures, problem.monitor))


def _facts(
    plain: Problem, offset: Array, chances: list[Array], rank: int, removes: bool
) -> dict[str, float]:
    subspace = plain.subspace
    left, weakest = subspace.left[:, :rank], subspace.values[:rank][-1] + 1e-9 * subspace.values[0]
    flat = logged(1 - np.cumsum(subspace.right[: rank + 1].sum(axis=1) ** 2) / subspace.shape[1])
    facts = {
        "removes offset": removes,
        "rank": np.log(rank),
        "offset": logged(np.linalg.norm(offset) / weakest, 0.01),
        "offset share": logged(np.linalg.norm(offset) / subspace.values[0], 1e-3),
        "own offset": logged(np.linalg.norm(offset - left @ (left.T @ offset)) / weakest, 0.01),
        "flat outside": flat[:rank][-1],
        "flat in last": np.diff(flat[:rank], prepend=0)[-1],
        "flat in next": flat[-1] - flat[:rank][-1],
    }
    for name, each in zip(("as it is", "levelled"), chances, strict=True):
        facts[f"chance {name}"] = logged(each[rank - 1 : rank].sum(), 0.01)
        facts[f"chance of more {name}"] = each[rank:].sum()
        facts[f"excess {name}"] = np.clip(rank - each @ np.arange(1, len(each) + 1), -3, 3)
    return {name: float(value) for name, value in facts.items()}


def settings_evidence(facts: Sequence[Mapping[str, float]], forecasts: Array) -> dict[str, Array]:
    """`forecasts` has, for each setting's best answer, its log error and then its `rank_odds`."""
    table = {name: np.array([each[name] for each in facts]) for name in facts[0]}
    twins, (errors, too_few, too_many) = table["rank"][:, None] == table["rank"], forecasts.T
    wrong_rank = np.logaddexp(too_few, too_many)
    return {
        **table,
        "error": errors,
        "best error": np.full(len(errors), errors.min()),
        "over best": np.sqrt(errors - errors.min()),
        "over twin": errors - twins @ errors / twins.sum(axis=1),
        "too few": np.arcsinh(too_few),
        "too many": np.arcsinh(too_many),
        "wrong rank over best": np.sqrt(wrong_rank - wrong_rank.min()),
    }
