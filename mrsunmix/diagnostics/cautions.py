"""Warnings in plain words: each says what was seen, what it means and what to do."""

from collections.abc import Iterator

import numpy as np

from mrsunmix.diagnostics.dependence import DEPENDENT_SHARE, dependence
from mrsunmix.diagnostics.wording import listed
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.model.progress import StopReason
from mrsunmix.model.result import Result
from mrsunmix.model.trust import Caution
from mrsunmix.numerics.noise import noise_from_differences
from mrsunmix.numerics.pairing import cosines
from mrsunmix.rank.estimate import NO_SIGNAL

_DUPLICATE_COSINE = 0.998
_EMPTY_SHARE = 1e-6  # of the data's norm
_UNSTABLE_COSINE = 0.98
_NOISY_SHARE = 0.1  # of a spectrum's energy
_NEGATIVE_SHARE = 0.01
_POOR_FIT_RATIO = 1.5
_NEGLIGIBLE_MISFIT = 0.01  # of the data's norm
_MISSED_SIGNAL = 0.15  # of the energy that can be explained
_NOTHING = 0.05  # of the energy
_NO_CHANCE = 0.004
_SETTLED = 0.01  # change in the cost over the last tenth of the iterations


def cautions_for(problem: Problem, solution: Solution, result: Result) -> Iterator[Caution]:
    if solution.is_blind:
        yield from _rank(problem, result)
        yield from _noisy(result)
    yield from _redundancy(problem, result, solution.is_blind)
    yield from _convergence(result)
    yield from _poor_fit(problem, result, solution.is_blind)
    if solution.assumes_independence and result.rank > 1:
        yield from _dependence(problem, result)
    if result.fit.negativity > _NEGATIVE_SHARE:
        text = (
            f"Negative concentrations make up {result.fit.negativity:.0%} of the total, and no "
            "real mixture has them. This method allows them; choose one that does not."
        )
        yield Caution("negative-concentrations", text)


def _rank(problem: Problem, result: Result) -> Iterator[Caution]:
    """A rank is questioned only where it has next to no chance of being right."""
    evidence, rank = result.rank_evidence, result.rank
    chances, suggested = np.asarray(evidence.chances), evidence.rank
    apart = int(np.sum(evidence.singular_values > evidence.threshold))
    if evidence.explanation == NO_SIGNAL:
        yield Caution("no-signal", f"{NO_SIGNAL} Check the file, and the range that is kept.")
    elif rank < suggested and chances[:rank].sum() < _NO_CHANCE:
        text = (
            f"The rank is too low: the data suggests {suggested} components, and with {rank} "
            f"some are blended together. Try a rank of {suggested}."
        )
        yield Caution("rank-low", text)
    elif max(suggested, apart) < rank and chances[rank - 1 :].sum() < _NO_CHANCE:
        text = (
            f"The rank is too high: the data suggests {suggested}, so the other components "
            f"are noise or pieces of real ones. Try a rank of {suggested}."
        )
        yield from [Caution("rank-high", text)] * (suggested < len(problem.mixtures))


def _noisy(result: Result) -> Iterator[Caution]:
    amounts, spectra = result.concentrations, result.spectra
    if result.rank > result.rank_evidence.rank:
        return  # the rank is the likelier fault
    sizes = np.linalg.norm(amounts, axis=0) * np.linalg.norm(spectra, axis=1)
    # Components whose amounts rise and fall together amplify each other's noise.
    gains = np.diag(np.linalg.pinv(cosines(amounts.T, amounts.T), hermitian=True))
    noise = result.rank_evidence.noise**2 * spectra.shape[1] * gains
    if (noisy := (noise > _NOISY_SHARE * sizes**2) & (sizes > 0)).any():
        text = (
            f"Much of the spectrum of {listed(result.names, noisy)} is noise, and the separation "
            "may follow it. Smooth or bin the data, crop empty ranges, or lower the rank."
        )
        yield Caution("noisy", text)


def _redundancy(problem: Problem, result: Result, is_blind: bool) -> Iterator[Caution]:
    sizes = np.linalg.norm(result.concentrations, axis=0) * np.linalg.norm(result.spectra, axis=1)
    empty = sizes <= _EMPTY_SHARE * np.sqrt(problem.subspace.energy)
    if is_blind and empty.any():
        text = f"Nothing of the data went to {listed(result.names, empty)}. Lower the rank."
        yield Caution("empty-component", text)
    spectra = result.spectra * ~(empty & is_blind)[:, None]
    centred = spectra - spectra.mean(axis=1, keepdims=True)
    alike = np.triu(np.abs(cosines(centred, centred)), 1) > _DUPLICATE_COSINE
    if alike.any():
        remedy = "Lower the rank." if is_blind else "Remove one of these references."
        text = (
            f"{listed(result.names, (alike | alike.T).sum(axis=0) > 0)} have duplicate "
            f"spectra, so only the sum of their concentrations can be trusted. {remedy}"
        )
        yield Caution("duplicates", text)


def _convergence(result: Result) -> Iterator[Caution]:
    cost, reason = result.cost, result.stop_reason
    causes = {
        StopReason.ITERATION_LIMIT: "it reached the iteration limit. Raise the limit",
        StopReason.STALLED: "it could take no further step. Try more starts",
        StopReason.DIVERGED: "its cost grew without bound. Lower the rank",
    }
    earlier = cost[-1 - max(len(cost) // 10, 1)] if len(cost) >= 50 else np.inf
    settled = reason != StopReason.DIVERGED and abs(earlier - cost[-1]) <= _SETTLED * abs(cost[-1])
    if reason in causes and not settled:
        text = (
            f"The method had not converged when it stopped: {causes[reason]} or try another method."
        )
        yield Caution("not-converged", text)
    stability = result.stability
    if stability is not None and (unstable := stability.similarity < _UNSTABLE_COSINE).any():
        text = (
            f"Starts that fit equally well gave different spectra for "
            f"{listed(result.names, unstable)}, so the answer is not unique. Lower the rank, or "
            "add references or constraints."
        )
        yield Caution("unstable", text)


def explains_nothing(result: Result, best: float = 0.0) -> Iterator[Caution]:
    """`best` is the least lack of fit that any model of this size could have."""
    explained, possible = result.fit.explained_variance, 1 - best**2
    if explained < _NOTHING or (best and explained < possible / 2):
        text = (
            f"The fit explains little: it misses {result.fit.lack_of_fit:.0%} of the data. Check "
            "the sign, phase and axis of the data and of any references, and that there is signal."
        )
        yield Caution("poor-fit", text)


def _poor_fit(problem: Problem, result: Result, is_blind: bool) -> Iterator[Caution]:
    """Judged against the best that any model of this rank can do, which needs no noise level."""
    subspace, misfit = problem.subspace, result.fit.lack_of_fit
    rank = result.rank if is_blind else result.rank_evidence.rank
    best = np.sqrt(subspace.residual_energy(rank) / subspace.energy)
    if rank >= min(subspace.shape):
        noise = noise_from_differences(subspace.values[:, None] * subspace.right)
        best = max(best, np.linalg.norm(noise) * np.sqrt(subspace.shape[1] / subspace.energy))
    elif not is_blind:  # free spectra take up a share of the noise, and known ones cannot
        best = min(best / np.sqrt(1 - rank / subspace.shape[0]), 1.0)
    if nothing := list(explains_nothing(result, max(best, _NEGLIGIBLE_MISFIT))):
        lacking = "" if is_blind else " The mixtures may hold something that the references lack."
        yield Caution("poor-fit", nothing[0].text + lacking)
        return
    # Where spectra vary in shape, a free model follows the variation and a sound one cannot.
    varies = rank < np.sum(result.rank_evidence.singular_values > result.rank_evidence.threshold)
    allowed = max(_POOR_FIT_RATIO * (1 + varies) * best, best + _NEGLIGIBLE_MISFIT * (1 + varies))
    # In strong noise even a gross error adds little to the misfit, so it is set against the signal.
    if misfit <= allowed and misfit**2 - best**2 <= _MISSED_SIGNAL * (1 - best**2):
        return
    cause = "The method or its constraints do not suit this data; try another."
    if not is_blind:
        cause = "The mixtures hold something that the references lack, or differ in line shape."
    text = f"The fit is poor: it misses {misfit:.1%} of the data, where {best:.1%} is possible."
    yield Caution("poor-fit", f"{text} {cause}")


def _dependence(problem: Problem, result: Result) -> Iterator[Caution]:
    shape = result.data.image_shape or result.spectra.shape[1:]
    if (shared := dependence(result.spectra, shape, problem.monitor)) > DEPENDENT_SHARE:
        text = (
            f"The components are too dependent for ICA: up to {shared:.0%} of their cumulants is "
            "still shared, so they are probably blends. Use the automatic method or MCR-ALS."
        )
        yield Caution("dependent", text)
