"""The automatic method at one rank: run the candidates, and keep the one forecast to be best."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from mrsunmix.errors import UnmixError
from mrsunmix.jdc.registry import get_solver
from mrsunmix.methods.auto.arbiter import Answer, Shortlist, ranked, shortlists_for
from mrsunmix.methods.auto.candidates import (
    CANDIDATES,
    INDEPENDENT,
    LABELS,
    OWN_PEAKS,
    PURE_MIXTURES,
)
from mrsunmix.methods.base import Family, Method, Problem, Solution
from mrsunmix.methods.geometry.entries import (
    GEOMETRIC_METHODS,
    NEGATIVE_INPUT,
    SEARCH_OPTIONS,
    search_seconds,
)
from mrsunmix.methods.sparse_ica.derivatives import NO_DETAIL
from mrsunmix.model.options import Option

NOTHING, BEST = "nothing", "best"
STATEMENTS = {
    OWN_PEAKS: "components have peaks of their own",
    PURE_MIXTURES: "some mixtures are nearly pure, or lack a component",
    INDEPENDENT: "components are independent in their fine detail",
    "": "the truth lies midway between the extreme answers that fit",
}
_OPTIONS = (
    Option(
        "assume",
        "What you know",
        "Mixtures alone never settle the answer. Say what holds for yours, if you know.",
        "choice",
        NOTHING,
        choices=(NOTHING, OWN_PEAKS, PURE_MIXTURES, INDEPENDENT),
        choice_labels=(
            "Nothing: let the data decide",
            "Components have peaks of their own",
            "Some mixtures are nearly pure",
            "Components are independent",
        ),
    ),
    Option(
        "candidate",
        "Candidate",
        "Which of the answers that the method weighs to keep. Alternatives are chosen by this.",
        "choice",
        BEST,
        choices=(BEST, *CANDIDATES),
        choice_labels=("The likeliest", *LABELS.values()),
        advanced=True,
    ),
    Option(
        "weighted",
        "Weight by noise",
        "Let the noisier parts of the axis count for less. By default both ways are tried.",
        "bool",
        advanced=True,
    ),
    *SEARCH_OPTIONS,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class ChosenSolution(Solution):
    """Carries the answers that were weighed, the likeliest first, and the one that was kept."""

    answers: list[Answer]
    chosen: Answer


def solve(problem: Problem, **options: Any) -> ChosenSolution:
    """The candidate whose forecast error is least, among those that the options allow.

    One pass over the data fits the concentrations, and two more weight it; all else works on
    bounded samples of the scores, at O(P^3) a member. Only the winner gets all its `starts`.
    """
    shortlists = shortlists_with(problem, options)
    chosen = likeliest(shortlists, options)
    before = chosen.search.traces[0]
    if chosen.search.run(options["starts"]).traces[0] is not before:
        shortlists = [
            replace(shortlist) if shortlist is chosen.shortlist else shortlist
            for shortlist in shortlists
        ]
        chosen = likeliest(shortlists, options)
    solution, stated = chosen.search.solution(chosen.unmixing), options["assume"] != NOTHING
    solution = replace(
        solution,
        explanation=_explanation(chosen, stated),
        cautions=solution.cautions if stated else (),
        assumes_independence=options["assume"] == INDEPENDENT,
    )
    return ChosenSolution(**vars(solution), answers=ranked(shortlists), chosen=chosen)


def shortlists_with(problem: Problem, options: Mapping[str, Any]) -> list[Shortlist]:
    names = ("weighted", "spectra_sign", "starts", "max_iter", "tol")
    return shortlists_for(problem, **{name: options[name] for name in names})


def likeliest(shortlists: list[Shortlist], options: Mapping[str, Any]) -> Answer:
    """What the user assumes comes before a named candidate, which a recipe may still hold."""
    answers = [
        each for each in ranked(shortlists) if options["assume"] in (NOTHING, each.assumption)
    ]
    if not answers:
        raise UnmixError(NO_DETAIL)
    return next((each for each in answers if each.name == options["candidate"]), answers[0])


def _explanation(chosen: Answer, stated: bool) -> str:
    reduced, statement = chosen.shortlist.reduced, STATEMENTS[chosen.assumption]
    text = f"Assumed{', as you stated,' * stated} that {statement}"
    if reduced.rank == 1:
        text = "A single component needs no assumption"
    if reduced.signed:
        because = ", as the mixtures are" if reduced.spectra_sign == "auto" else ""
        text += f"; spectra may be negative in places{because}"
    return f"{text}." + " The noisier parts of the axis counted for less." * chosen.is_weighted


AUTO = Method(
    "auto",
    "Automatic",
    Family.AUTOMATIC,
    "Start here: it tries the strategies that suit the data and says which it chose.",
    "; ".join(part.citation for part in (*GEOMETRIC_METHODS, get_solver("lm-sym"))),
    solve,
    _OPTIONS,
    NEGATIVE_INPUT,
    seconds=lambda *size: 4 * search_seconds(*size),
    takes_init=True,
)
