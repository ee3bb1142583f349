"""Scoring the answers of one rank: a network forecasts each one's error from the evidence."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import expit

from mrsunmix.methods.auto.candidates import CANDIDATES, Candidates
from mrsunmix.methods.auto.evidence import evidence_on
from mrsunmix.methods.base import Problem
from mrsunmix.methods.geometry.reduction import Reduction
from mrsunmix.methods.geometry.search import Search, Searches
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.network import Evidence, network
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.numerics.weighting import noise_weights, unevenness, weighted_subspace
from mrsunmix.rank.estimate import rank_chances

HIGHEST_FITTED_RANK, FEWEST_FITTED_POINTS = 20, 30
_UNFAMILIAR = 0.05  # of the evidence
_WORTH_WEIGHTING = 1.6
_SPARE_TRIPLETS = 2


@dataclass(frozen=True)
class Forecast:
    """`log_error` is that of the error over its limit, so a right answer is below 0. `chance` is
    the probability of that, as far as the problem `is_familiar` from the simulations.
    `rank_odds` are the log odds that the answer has too few components, and too many."""

    log_error: float
    chance: float
    is_familiar: bool
    rank_odds: tuple[float, ...] = ()


@dataclass(frozen=True, eq=False)
class Answer:
    """One of `CANDIDATES`."""

    name: str
    shortlist: "Shortlist"
    unmixing: Array
    forecast: Forecast

    @property
    def assumption(self) -> str:
        return CANDIDATES[self.name]

    @property
    def is_weighted(self) -> bool:
        return self.shortlist.reduced.weights is not None

    @property
    def search(self) -> Search:
        return self.shortlist.candidates.search(self.name)

    @cached_property
    def sketch(self) -> Array:
        """The spectra, at enough points to compare them."""
        return self.shortlist.reduced.spectra(self.unmixing, self.shortlist.reduced.sketch)


@dataclass(frozen=True, eq=False)
class Shortlist:
    """The candidates under one weighting, as their searches stood when it was first asked."""

    candidates: Candidates
    chances: Array

    @property
    def reduced(self) -> Reduction:
        return self.candidates.searches.reduced

    @cached_property
    def unmixings(self) -> Array:
        return self.candidates.unmixings()

    def evidence(self, *others: Array) -> Evidence:
        """On the candidates, then on any other unmixings."""
        stack = np.array([*self.unmixings, *map(unit_rows, others)])
        return evidence_on(self.reduced, self.candidates.derivatives, stack, self.chances)

    def forecasts(self, *others: Array) -> list[Forecast]:
        evidence, scorer = self.evidence(*others), network("answer")
        rank, points = self.reduced.right.shape
        in_range = rank <= HIGHEST_FITTED_RANK and points >= FEWEST_FITTED_POINTS
        familiar = in_range & (scorer.unfamiliar(evidence) < _UNFAMILIAR)
        return [
            Forecast(error, float(expit(odds)), bool(known), tuple(rank_odds))
            for (error, odds, *rank_odds), known in zip(
                scorer(evidence).tolist(), familiar, strict=True
            )
        ]

    @cached_property
    def answers(self) -> list[Answer]:
        parts = zip(CANDIDATES, self.unmixings, self.forecasts(), strict=True)
        answers = [Answer(name, self, unmixing, forecast) for name, unmixing, forecast in parts]
        return [answer for answer, ok in zip(answers, self.candidates.available, strict=True) if ok]


def shortlists_for(
    problem: Problem,
    *,
    weighted: bool | None = None,
    spectra_sign: str = "auto",
    starts: int = 2,
    max_iter: int = 500,
    tol: float = 1e-5,
) -> list[Shortlist]:
    """The data as it is and, where the noise is uneven along the axis, weighted by it."""
    mixtures, subspace, monitor = problem.mixtures, problem.subspace, problem.monitor
    chances = problem.rank_chances
    if chances is None:
        chances = rank_chances(mixtures, subspace, monitor)
    reductions = [] if weighted else [Reduction(problem, spectra_sign)]
    if weighted or (weighted is None and problem.data.image_shape is None):
        weights = noise_weights(mixtures, subspace, min(problem.rank + 1, len(subspace.values)))
        if weighted or unevenness(weights) > _WORTH_WEIGHTING:
            count = problem.rank + _SPARE_TRIPLETS
            subspace = weighted_subspace(mixtures, subspace, weights, count, monitor)
            reductions.append(Reduction(replace(problem, subspace=subspace), spectra_sign, weights))
    return [
        Shortlist(Candidates(Searches(each, max_iter, tol), starts), chances) for each in reductions
    ]


def ranked(shortlists: list[Shortlist]) -> list[Answer]:
    """The likeliest first."""
    answers = [answer for shortlist in shortlists for answer in shortlist.answers]
    return sorted(answers, key=lambda answer: answer.forecast.log_error)
