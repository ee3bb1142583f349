"""The columns of the Compare tab's table: scores, or what each answer cost its solver."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from string import ascii_uppercase

import numpy as np

from mrsunmix.charts.words import MISSING, number, percent
from mrsunmix.diagnostics.comparison import Scores
from mrsunmix.gui.views.table import ShownColumn
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import StopReason
from mrsunmix.model.project import Project
from mrsunmix.model.result import Result

_TIPS = {
    "Answer": "Ticked runs with the same letter reach the same answer, to 5% at every peak.",
    "Similarity": "Mean cosine between the components and their references. 1 is perfect.",
    "Alpha": "Error of the concentrations against the references. 0 is perfect.",
    "Gamma": "Error of the spectra against the references. 0 is perfect.",
    "SIR (dB)": "Signal to interference ratio of the spectra. Higher is better.",
    "Agreement": "Mean similarity of its components to those of the other ticked runs.",
    "Lack of fit": "What is left over, against the data. A low value does not prove a run right.",
    "Negativity": "The share of the concentrations that is below zero. It should be none.",
    "Time (s)": "How long the run took.",
    "Iterations": "Of the best start. “Limit” means that it was stopped before it converged.",
    "Solver (s)": "The processor time of those iterations alone.",
    "Operations": "Multiplications in those iterations, by the count in the solver's paper.",
    "Final cost": "It can be compared only between runs that are drawn in one plot.",
}


def naming_columns(project: Project, answers: Array) -> list[ShownColumn]:
    names = [("Outdated: " if project.is_outdated(run) else "") + run.name for run in project.runs]
    return [
        ShownColumn("Run", np.arange(len(names)), names.__getitem__, "Tick the runs to draw."),
        _figures("Answer", answers, lambda answer: ascii_uppercase[int(answer)]),
    ]


def score_columns(
    results: Sequence[Result], scores: Sequence[Scores], agreement: Array
) -> list[ShownColumn]:
    return [
        _figures("Rank", [result.rank for result in results], str),
        _similarity(scores),
        _figures("Alpha", [own.alpha for own in scores], "{:.5f}".format),
        _figures("Gamma", [own.gamma for own in scores], "{:.5f}".format),
        _figures("SIR (dB)", [own.sir for own in scores], "{:.1f}".format),
        _figures("Agreement", agreement, "{:.3f}".format),
        _figures("Lack of fit", [result.fit.lack_of_fit for result in results], percent),
        _figures("Negativity", [result.fit.negativity for result in results], percent),
        _figures("Time (s)", [result.seconds for result in results], lambda s: number(s, 2)),
    ]


def work_columns(results: Sequence[Result], scores: Sequence[Scores]) -> list[ShownColumn]:
    def work(result: Result) -> tuple[float, ...]:
        if (record := result.convergence) is None:
            return (math.nan,) * 4
        return len(result.cost), record.seconds[-1], record.operations, result.cost[-1]

    counts, seconds, operations, costs = zip(*map(work, results), strict=True)
    iterations = _figures("Iterations", counts, "{:,.0f}".format)

    def with_limit(at: int) -> str:
        cut_short = (
            results[at].convergence and results[at].stop_reason is StopReason.ITERATION_LIMIT
        )
        return iterations.text(at) + (" (limit)" if cut_short else "")

    return [
        replace(iterations, text=with_limit),
        _figures("Solver (s)", seconds, lambda value: number(value, 2)),
        _figures("Operations", operations, lambda value: f"{value:.1e}".replace("e+0", "e+")),
        _figures("Final cost", costs, lambda value: number(value, 5)),
        _figures("Gamma", [own.gamma for own in scores], "{:.5f}".format),
    ]


def _figures(
    title: str, values: Sequence[float] | Array, text: Callable[[float], str]
) -> ShownColumn:
    texts = [MISSING if math.isnan(value) else text(value) for value in values]
    return ShownColumn(title, np.array(values, float), texts.__getitem__, _TIPS.get(title, ""))


def _similarity(scores: Sequence[Scores]) -> ShownColumn:
    similarity = _figures("Similarity", [own.similarity for own in scores], "{:.4f}".format)

    def with_coverage(at: int) -> str:
        """A run of too low a rank is scored on fewer references, which flatters it."""
        paired, known = scores[at].paired, scores[at].references
        return similarity.text(at) + (f" ({paired} of {known})" if paired < known else "")

    return replace(similarity, text=with_coverage)
