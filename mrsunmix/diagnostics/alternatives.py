"""The next likeliest answers that really differ from the one given, and from each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from mrsunmix.methods.auto.arbiter import Answer
from mrsunmix.methods.auto.candidates import LABELS
from mrsunmix.methods.auto.method import AUTO, STATEMENTS
from mrsunmix.model.arrays import Array
from mrsunmix.model.recipe import Step
from mrsunmix.model.result import Alternative, Result
from mrsunmix.numerics.pairing import centred_rows, cosines
from mrsunmix.preprocess.sketches import sample_rows
from mrsunmix.preprocess.wording import counted

MOST = 3
_LIMITS = (0.03, 0.05)  # of a right answer: mean 1 - cos^2 of spectra, and 1 - r^2 of amounts
_DISTINCT = 0.7  # of those
_LIKELY_SETTING = 0.15
_LEAST_SHARE = 0.02  # of the given answer's chance of being right
_PICTURE_POINTS = 400


@dataclass(frozen=True, eq=False)
class Rival:
    """An answer with the `steps` that lead to it; `share` is the chance that those and its rank
    are the best, over that of the result's own."""

    answer: Answer
    steps: tuple[Step, ...]
    share: float = 1.0
    remark: str = ""

    @property
    def cost(self) -> float:
        return self.answer.forecast.log_error - 0.25 * float(np.log(self.share + 1e-9))


@dataclass(frozen=True, eq=False)
class _Look:
    """An answer on a sample of the points and mixtures. The level of a spectrum is left out of
    its amounts, so that answers with and without the offset step can be compared."""

    spectra: Array
    rows: Array

    @cached_property
    def centred(self) -> Array:
        return centred_rows(self.spectra)

    @cached_property
    def amounts(self) -> Array:
        return centred_rows(np.linalg.pinv(self.centred).T @ self.rows.T)

    def distance(self, other: "_Look") -> float:
        """Over the components that pair up, in the limits of a right answer."""
        shapes = 1 - cosines(self.centred, other.centred) ** 2
        amounts = 1 - cosines(self.amounts, other.amounts) ** 2
        pairs = linear_sum_assignment(shapes + amounts)
        return float(max(shapes[pairs].mean() / _LIMITS[0], amounts[pairs].mean() / _LIMITS[1]))


def distinct_rivals(result: Result, rivals: Sequence[Rival], chance: float) -> list[Rival]:
    """The likeliest first. `chance` is that of the result being right."""
    kept: list[Rival] = []
    looks = [_look(result, rivals[0])] if rivals else []
    for rival in sorted(rivals, key=lambda each: each.cost):
        if len(kept) == MOST or rival.answer.forecast.chance < _LEAST_SHARE * chance:
            continue
        look = _Look(rival.answer.sketch, looks[0].rows)
        likely = rival.share > _LIKELY_SETTING
        alike = (each for each in looks if len(each.spectra) == len(look.spectra) or not likely)
        if all(look.distance(each) > _DISTINCT for each in alike):
            kept.append(rival)
            looks.append(look)
    return kept


def _look(result: Result, rival: Rival) -> _Look:
    points = rival.answer.shortlist.reduced.sketch
    return _Look(result.spectra[:, points], sample_rows(result.data.mixtures[:, points]))


def as_alternative(rival: Rival, result: Result) -> Alternative:
    answer, recipe = rival.answer, result.recipe
    rank = len(answer.unmixing)
    parts = [rival.remark, counted(rank, "component") * (rank != result.rank)]
    parts += ["weighted by noise"] * answer.is_weighted
    label = ", ".join(filter(None, [LABELS[answer.name], *parts]))
    kept = ("spectra_sign", "starts", "max_iter", "tol") if recipe.method == AUTO.name else ()
    defaults = {option.name: option.default for option in AUTO.options}
    options: Mapping[str, Any] = {
        "rank": rank,
        "steps": rival.steps,
        "candidate": answer.name,
        "weighted": answer.is_weighted,
        **{name: recipe.options[name] for name in kept if recipe.options[name] != defaults[name]},
        **({"seed": recipe.seed} if recipe.seed else {}),
    }
    return Alternative(label, options, _picture(answer.sketch))


def _picture(spectra: Array) -> Array:
    """Each bin's value that is farthest from zero, so that no narrow peak is lost."""
    edges = np.unique(np.linspace(0, spectra.shape[1], _PICTURE_POINTS, False).astype(int))
    high, low = (each.reduceat(spectra, edges, axis=1) for each in (np.maximum, np.minimum))
    picture = np.where(high > -low, high, low)
    return np.asarray(picture / (np.abs(picture).max(axis=1, keepdims=True) + 1e-300))


def other_assumption(result: Result, chosen: Answer, answers: Sequence[Answer]) -> Answer | None:
    """What `assume` would give, for the likeliest other assumption that changes the answer."""
    best = {answer.assumption: answer for answer in reversed(answers)}
    rivals = [Rival(each, ()) for name, each in best.items() if name not in ("", chosen.assumption)]
    found = distinct_rivals(result, rivals, chosen.forecast.chance / 10)
    return found[0].answer if found else None


def as_assumption(answer: Answer) -> Alternative:
    label = f"Assume instead that {STATEMENTS[answer.assumption]}"
    return Alternative(label, {"assume": answer.assumption})
