"""Cautions and a verdict on a fitted law."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mrsunmix.methods.hard_models.misfit import Misfit
from mrsunmix.methods.hard_models.projection import Projection
from mrsunmix.methods.hard_models.spectra import NEGATIVE, Candidate, dependences, differing
from mrsunmix.methods.hard_models.standard_errors import Precision
from mrsunmix.model.progress import StopReason
from mrsunmix.model.trust import Caution, Verdict
from mrsunmix.preprocess.wording import in_words

_LEVELS = ("low", "medium", "high")
# Shares of the change along the series. Instruments drift by a few parts in a thousand.
SLIGHT_TREND, _CLEAR_TREND, _WRONG_TREND = 0.001, 0.005, 0.015
_SLIGHT_SCATTER, _CLEAR_SCATTER, _WILD_SCATTER = 0.02, 0.1, 0.25
_ROUGH_ERROR, _VERY_NEGATIVE = 0.15, 0.25


@dataclass(frozen=True)
class Finding:
    """`confidence` is the most that the result can have. Without a `kind` it is no warning."""

    confidence: str
    kind: str
    what: str
    remedy: str = ""


def concluded(findings: Sequence[Finding], all_well: str) -> tuple[tuple[Caution, ...], Verdict]:
    ranked = sorted(findings, key=lambda each: _LEVELS.index(each.confidence))
    cautions = tuple(Caution(f.kind, f"{f.what} {f.remedy}".strip()) for f in ranked if f.kind)
    if not ranked or ranked[0].confidence == "high":
        return cautions, Verdict("high", all_well)
    return cautions, Verdict(ranked[0].confidence, ranked[0].what, ranked[0].remedy)


def findings_on(
    projection: Projection,
    ranked: list[Candidate],
    precision: Precision,
    misfit: Misfit,
    labels: Sequence[str],
    told: bool,
) -> Iterator[Finding]:
    """`ranked` has the chosen constants first; `told` says that the user's guess chose them."""
    of_fit = list(_fit(projection, misfit, labels))
    if wrong := [each for each in of_fit if each.confidence == "low"]:
        yield wrong[0]  # all else that could be said of a wrong model would distract from this
        return
    yield from of_fit
    yield from _constants(projection, ranked[0], precision)
    yield from _rivals(projection, ranked, precision, told)
    yield from _spectra(projection, ranked[0], precision)
    if ranked[0].trace.stop_reason is not StopReason.CONVERGED:
        what = "The constants were still moving when the fit stopped."
        yield Finding("medium", "not-converged", what, projection.law.remedy)


def _fit(projection: Projection, misfit: Misfit, labels: Sequence[str]) -> Iterator[Finding]:
    rethink, share = projection.law.rethink, "of the change along the series"
    if misfit.lone is not None and np.hypot(misfit.trend, misfit.scatter) > _CLEAR_TREND:
        what = f"Mixture {labels[misfit.lone]} alone holds most of the misfit."
        yield Finding("medium", "outlier", what, "Check it, or leave it out.")
    if misfit.trend > max(min(_WRONG_TREND, misfit.weakest / 2), _CLEAR_TREND):
        what = (
            "The model does not fit: the data departs from its curves steadily, by "
            f"{misfit.trend:.1%} {share}."
        )
        yield Finding("low", "poor-fit", what, rethink)
    elif misfit.trend > SLIGHT_TREND:
        what = (
            "The data departs from the model's curves slightly but steadily, by "
            f"{misfit.trend:.1%} "
            f"{share}. Drift does that, and so does a model that is not quite right."
        )
        yield Finding("medium", "poor-fit" * (misfit.trend > _CLEAR_TREND), what, rethink)
    if misfit.scatter > _SLIGHT_SCATTER and misfit.lone is None:
        what = (
            f"The mixtures scatter about the model's curves by {misfit.scatter:.0%} {share}, more "
            "than their noise. The standard errors allow for scatter, but it could hide a "
            "wrong model."
        )
        level = "low" if misfit.scatter > _WILD_SCATTER else "medium"
        kind = "scatter" * (misfit.scatter > _CLEAR_SCATTER)
        yield Finding(level, kind, what, f"Look at the points about the curves. {rethink}")


def _constants(
    projection: Projection, chosen: Candidate, precision: Precision
) -> Iterator[Finding]:
    law, errors, point = projection.law, precision.errors, chosen.trace.state.point
    lost, free = np.isinf(errors), law.free
    if lost.any():
        names = [each.name for each, is_lost in zip(free, lost, strict=True) if is_lost]
        what = f"{in_words(names)} {'is' if len(names) == 1 else 'are'} not determined by this data"
        values = np.array([each.value(at) for each, at in zip(free, point, strict=True)])
        alike = len({(each.units, each.step) for each in np.array(free)[lost]}) == 1
        if len(names) > 1 and alike and not free[lost.argmax()].step:
            total = values[lost].sum()
            if (error := precision.error_of(lost * values / total)) < _ROUGH_ERROR:
                what += (
                    f". Their sum is: {total:.4g} ± {total * error:.2g} {free[lost.argmax()].units}"
                )
        if len(names) == 1:
            at, (low, high) = point[lost][0], projection.visible[:, lost][:, 0]
            if not low < at < high:
                what += f": it seems too {'large' if at > low else 'small'} to show in this range"
        yield Finding("low", "undetermined", f"{what}.", law.remedy)
    if rough := [
        c.name for c, error in zip(free, errors, strict=True) if _ROUGH_ERROR < error < np.inf
    ]:
        what = f"{in_words(rough)} {'is' if len(rough) == 1 else 'are'} only roughly determined."
        yield Finding("medium", "imprecise", what, law.remedy)


def _rivals(
    projection: Projection, ranked: list[Candidate], precision: Precision, told: bool
) -> Iterator[Finding]:
    if len(ranked) == 1:
        return
    law, (chosen, rival) = projection.law, ranked[:2]
    ours, theirs = chosen.trace.state.point, rival.trace.state.point
    moved = np.flatnonzero(differing(chosen.trace, rival.trace, precision.errors))
    if not moved.size:
        return
    names = [law.free[at].name for at in moved]
    values = ", ".join(f"{law.free[at].name}={law.free[at].value(theirs[at]):.3g}" for at in moved)
    if len(moved) > 1 and np.allclose(
        np.sort(ours[moved]), np.sort(theirs[moved]), 0, 0.02 + 3 * precision.errors[moved].max()
    ):
        kind, what = "swappable", f"{in_words(names)} can be swapped: {values} fits equally well"
    else:
        kind, what = "rival", f"Other constants fit equally well: {values}"
    if told:
        yield Finding("high", kind, f"{what}. The set nearest to what you gave is shown.")
    elif not chosen.is_negative and all(each.is_negative for each in ranked[1:]):
        name = law.names[rival.negativity.argmax()]
        yield Finding("high", kind, f"{what}, but would give {name} a negative spectrum.")
    else:
        remedy = "Choose by the spectra that you expect, and give your choice in the option guess."
        more = sum(not each.is_negative for each in ranked[2:])
        level = "medium" if kind == "swappable" and not more else "low"
        also = f" So do {more} more sets." if more > 1 else " So does one more set." * more
        yield Finding(level, kind, f"{what}, with other spectra.{also}", remedy)


def _spectra(projection: Projection, chosen: Candidate, precision: Precision) -> Iterator[Finding]:
    law, trial = projection.law, chosen.trace.state
    names = np.array(law.names)
    unknown = names[~projection.known]
    if trial.basis.shape[1] < len(unknown):
        tied = np.linalg.norm(dependences(trial.amounts[:, ~projection.known]), axis=1) > 1e-3
        what = (
            f"The spectra of {in_words(list(unknown[tied]))} cannot be told apart, because their "
            "concentrations are tied to each other. Those shown are one choice of many; the "
            "constants do not depend on it."
        )
        remedy = (
            "Say which species gives no signal or has a known spectrum, or add a run with other "
            "starting amounts."
        )
        yield Finding("medium", "not-unique", what, remedy)
    elif len(precision.strengths) < min(len(unknown), len(projection.directions)):
        what = (
            f"The model has {len(unknown)} spectra to find, but the data shows only "
            f"{len(precision.strengths)} different ones above its noise."
        )
        remedy = "If a species gives no signal, say so: the constants will be more precise."
        yield Finding("medium", "rank-high", what, remedy)
    if projection.extra:
        what = (
            "What is unmodelled could include any of the model's curves, so the species' spectra "
            "may hold a part of its spectrum. The constants do not depend on that."
        )
        yield Finding("medium", "not-unique", what, "Add its reaction to the model if you can.")
    elif chosen.is_negative and np.isfinite(precision.errors).all():
        below = list(names[chosen.negativity > NEGATIVE])
        what = (
            "The data is positive, but the model needs a partly negative spectrum for "
            f"{in_words(below)}."
        )
        level = "low" if chosen.negativity.max() > _VERY_NEGATIVE else "medium"
        yield Finding(level, "negative-spectra", what, law.rethink)
