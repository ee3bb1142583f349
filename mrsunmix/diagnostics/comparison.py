"""Several runs side by side: which of their components correspond, and how each run scores.

Costs are left to `shared_cost`, since most methods minimise different quantities.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.optimize import linear_sum_assignment

from mrsunmix.diagnostics.matching import where_known
from mrsunmix.diagnostics.measures import alpha, gamma, sir
from mrsunmix.diagnostics.peak_differences import PeakDifference, peak_differences
from mrsunmix.model.arrays import Array
from mrsunmix.model.result import Result
from mrsunmix.numerics.pairing import cosines, pair_rows

_MOST_POINTS = 4096  # enough to tell which components correspond, however large an image is
_LEAST_OVERLAP = 3
_SAME_COSINE, _SAME_PEAKS = 0.999, 0.05


@dataclass(frozen=True)
class Scores:
    """One run against its references; NaN where the references do not say.

    The means are over the `paired` components only, of `references` in all.
    """

    similarity: float = math.nan
    alpha: float = math.nan
    gamma: float = math.nan
    sir: float = math.nan
    paired: int = 0
    references: int = 0


def score(result: Result) -> Scores:
    if (known := result.data.references) is None or not known.names:
        return Scores()
    figures = {}
    if known.spectra is not None:
        found, true = _shortened(result.spectra, known.spectra)
        if true.size:
            similarity = float(np.mean(pair_rows(true, found)[2]))
            figures = {
                "similarity": similarity,
                "gamma": gamma(true, found),
                "sir": sir(true, found),
            }
    if known.concentrations is not None:
        found, true = _shortened(result.concentrations.T, known.concentrations.T)
        if true.size:
            figures["alpha"] = alpha(true.T, found.T)
    count = len(known.names)
    return Scores(**figures, paired=min(result.rank, count), references=count)


def _shortened(found: Array, true: Array) -> tuple[Array, Array]:
    """Short rows at the same angles to each other, which is all that the measures depend on.

    It takes three products instead of a dozen passes over a million pixels.
    """
    if found.shape[1] <= _MOST_POINTS or np.iscomplexobj(true) or not np.isfinite(true).all():
        return where_known(found, true)
    true = np.asarray(true, float)
    cross = found @ true.T
    gram = np.block([[found @ found.T, cross], [cross.T, true @ true.T]])
    sizes = np.sqrt(np.where(np.diag(gram) > 0, np.diag(gram), 1.0))
    values, vectors = np.linalg.eigh(gram / np.outer(sizes, sizes))
    rows = vectors * np.sqrt(np.maximum(values, 0))
    return rows[: len(found)], rows[len(found) :]


def on_shared_points(first: Result, second: Result) -> tuple[Array, Array] | None:
    """Both runs' spectra where both have data, or None if they cannot be compared."""
    moved = _moved_onto(first, second)
    return None if moved is None else (first.spectra[:, moved[0]], moved[1])


def _moved_onto(first: Result, second: Result) -> tuple[Array | slice, Array] | None:
    """The points of the first run that the second has too, and the second's spectra there.

    Runs differ in their axes when the preparation was changed between them.
    """
    one, other = first.data, second.data
    if (one.image_shape, one.axis_units) != (other.image_shape, other.axis_units):
        return None
    count = len(one.axis)
    # Steps of the golden ratio cover the points evenly and never fall in with an image's rows.
    spread = (np.arange(_MOST_POINTS) * (math.sqrt(5) - 1) / 2 % 1 * count).astype(int)
    points = slice(None) if count <= _MOST_POINTS or not one.image_shape else spread
    if one.image_shape or np.array_equal(one.axis, other.axis):
        return points, second.spectra[:, points]
    order = np.argsort(other.axis)
    axis = other.axis[order]
    if len(axis) < _LEAST_OVERLAP:
        return None
    after = np.clip(np.searchsorted(axis, one.axis), 1, len(axis) - 1)
    distance = np.minimum(np.abs(axis[after] - one.axis), np.abs(axis[after - 1] - one.axis))
    shared = distance <= np.median(np.diff(axis)) * 0.75
    if shared.sum() < _LEAST_OVERLAP:
        return None
    moved = [np.interp(one.axis[shared], axis, spectrum[order]) for spectrum in second.spectra]
    return shared, np.array(moved)


@dataclass(frozen=True)
class Group:
    """Components taken for the same one: `members` maps a run's index to its row.

    `agreement` is the lowest cosine between any two of them; NaN if there is only one.
    `peak` is the one that differs most between them; images have none.
    """

    members: dict[int, int]
    agreement: float
    peak: PeakDifference | None = None


@dataclass(frozen=True)
class Comparison:
    """`agreement` has, for each run, the mean cosine of its components to their partners.

    Runs that share no points with the leading run are in no group. Runs with the same number in
    `answers` reach one answer: every two of them agree on every component and every peak.
    """

    groups: tuple[Group, ...]
    agreement: tuple[float, ...]
    answers: tuple[int, ...]


def compare(results: Sequence[Result], leading: int = 0) -> Comparison:
    """Group components across runs, in the order of the `leading` run's.

    Each further run is paired one to one with the groups so far; components left over, where
    it has a higher rank, start groups of their own.
    """
    alike: dict[tuple[int, int], Array] = {}
    for one, other in combinations(range(len(results)), 2):
        if (shared := on_shared_points(results[one], results[other])) is not None:
            alike[one, other] = cosines(*shared)
            alike[other, one] = alike[one, other].T
    groups = [{leading: row} for row in range(results[leading].rank)]
    others = [run for run in range(len(results)) if (leading, run) in alike]
    for run in sorted(others, key=lambda run: -results[run].rank):
        _join(groups, run, results[run].rank, alike)
    links = [
        {
            (one, other): float(alike[one, other][group[one], group[other]])
            for one, other in combinations(group, 2)
            if (one, other) in alike
        }
        for group in groups
    ]
    own = (
        [cosine for link in links for pair, cosine in link.items() if run in pair]
        for run in range(len(results))
    )
    peaks, shares = _peaks(results, leading, groups)
    matched = np.zeros(shares.shape, dtype=int)
    for link in links:
        for (one, other), cosine in link.items():
            matched[[one, other], [other, one]] += cosine >= _SAME_COSINE
    ranks = [result.rank for result in results]
    return Comparison(
        tuple(
            Group(group, min(link.values(), default=math.nan), peak)
            for group, link, peak in zip(groups, links, peaks, strict=True)
        ),
        tuple(sum(values) / len(values) if values else math.nan for values in own),
        _answers((shares <= _SAME_PEAKS) & (matched == np.maximum.outer(ranks, ranks))),
    )


def _peaks(
    results: Sequence[Result], leading: int, groups: list[dict[int, int]]
) -> tuple[list[PeakDifference | None], Array]:
    """Each group's most different peak, and the largest difference between each two runs."""
    first, largest = results[leading], np.zeros((len(results),) * 2)
    if first.data.image_shape:
        return [None] * len(groups), largest
    spectra = {}
    for run, result in enumerate(results):
        if (moved := _moved_onto(first, result)) is not None:
            spectra[run] = np.full((result.rank, len(first.data.axis)), np.nan)
            spectra[run][:, moved[0]] = np.real(moved[1])
    peaks = []
    for group in groups:
        rows = np.array([spectra[run][row] for run, row in group.items()])
        sizes = np.linalg.norm(rows[:, np.isfinite(rows).all(axis=0)], axis=1, keepdims=True)
        peak, shares = peak_differences(first.data.axis, rows / np.where(sizes > 0, sizes, 1))
        among = np.ix_(list(group), list(group))
        largest[among] = np.maximum(largest[among], shares)
        peaks.append(peak if len(group) > 1 else None)
    return peaks, largest


def _answers(same: Array) -> tuple[int, ...]:
    """Each run joins the first answer whose every run it matches."""
    answers: list[int] = []
    for run in range(len(same)):
        unlike = {answer for other, answer in enumerate(answers) if not same[run, other]}
        answers.append(min(set(range(run + 1)) - unlike))
    return tuple(answers)


def _join(
    groups: list[dict[int, int]], run: int, rank: int, alike: dict[tuple[int, int], Array]
) -> None:
    closeness = np.zeros((len(groups), rank))
    for index, group in enumerate(groups):
        known = [
            alike[other, run][row] ** 2 for other, row in group.items() if (other, run) in alike
        ]
        closeness[index] = np.mean(known, axis=0) if known else 0
    indices, rows = linear_sum_assignment(-closeness)
    for index, row in zip(indices, rows, strict=True):
        groups[index][run] = int(row)
    groups += [{run: row} for row in range(rank) if row not in rows]
