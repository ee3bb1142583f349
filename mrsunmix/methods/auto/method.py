"""Choosing between the readings, and saying so in words."""

from dataclasses import replace

import numpy as np

from mrsunmix.jdc.registry import get_solver
from mrsunmix.methods.auto.readings import (
    INDEPENDENT,
    OWN_PEAKS,
    PURE_MIXTURES,
    Reading,
    Readings,
)
from mrsunmix.methods.base import Family, Method, Problem, Solution
from mrsunmix.methods.geometry.entries import (
    GEOMETRIC_METHODS,
    NEGATIVE_INPUT,
    SEARCH_OPTIONS,
    search_seconds,
)
from mrsunmix.methods.geometry.reduction import Reduction
from mrsunmix.methods.geometry.search import Searches
from mrsunmix.model.options import Option
from mrsunmix.model.result import Alternative
from mrsunmix.model.trust import Caution
from mrsunmix.numerics.pairing import pair_rows

_STATEMENTS = {
    OWN_PEAKS: "components have peaks of their own",
    PURE_MIXTURES: "some mixtures are nearly pure, or lack a component",
    INDEPENDENT: "components are independent in their fine detail",
}
_ASSUME = Option(
    "assume",
    "What you know",
    "Mixtures alone never settle the answer. Say what holds for yours, or leave it to the data.",
    "choice",
    "nothing",
    choices=("nothing", OWN_PEAKS, PURE_MIXTURES, INDEPENDENT),
    choice_labels=(
        "Nothing: let the data decide",
        "Components have peaks of their own",
        "Some mixtures are nearly pure",
        "Components are independent",
    ),
)

_WEAK_SUPPORT = 0.02
_CLEAR_LEAD = 2.0
_CLOSE_CALL = 0.6
_SIMPLEX_LIKE = 0.06
_WORTH_OFFERING = 0.04
_DISTINCT = 0.03  # 1 - cos^2 of the component that differs most


def solve(
    problem: Problem, *, assume: str, spectra_sign: str, starts: int, max_iter: int, tol: float
) -> Solution:
    """Read the data by its mixtures and by its spectra, and keep the better supported.

    One pass over the data fits the concentrations; all else works on bounded samples of the
    two clouds, at O(P^3) a member. See `support` for the measure.
    """
    reduced = Reduction(problem, spectra_sign)
    readings = Readings(Searches(reduced, max_iter, tol))
    if problem.rank == 1:
        solution = readings.searches.purest_mixtures().run(1).solution()
        return replace(solution, explanation="A single component needs no assumption.")
    if assume != "nothing":
        chosen = readings.assuming(assume, starts)
        return replace(
            chosen.search.solution(),
            explanation=f"Assumed, as you stated, that {_STATEMENTS[assume]}{_sign_clause(reduced)}.",
            assumes_independence=assume == INDEPENDENT,
        )
    chosen, other = _ranked(readings, starts)
    return _explained(chosen, other)


def _ranked(readings: Readings, starts: int) -> tuple[Reading, Reading]:
    """The better reading first.

    Mixtures that fill a simplex win outright: that shape is no accident, whereas blends of a
    few sparse spectra, as tissues are, can always be taken further apart. With no evidence for
    either, the mixtures' reading is safer too, as it stays closest to what was measured.
    """
    mixtures, spectra = readings.pure_mixtures(1), readings.by_spectra(min(starts, 2))
    if mixtures.support > min(spectra.support / _CLEAR_LEAD, _WORTH_OFFERING):
        mixtures = readings.pure_mixtures(starts)
    if spectra.support * _CLEAR_LEAD > mixtures.support or mixtures.support < _WORTH_OFFERING:
        spectra = readings.by_spectra(starts)
    if mixtures.decisive or mixtures.support >= spectra.support:
        return mixtures, spectra
    return spectra, mixtures


def _explained(chosen: Reading, other: Reading) -> Solution:
    solution = chosen.search.solution()
    sketch = other.search.reduced.sketch
    cosines = pair_rows(solution.spectra[:, sketch], other.search.spectra(points=sketch))[2]
    distinct = bool(np.max(1 - cosines**2) > _DISTINCT)
    doubt = _doubt(chosen, other) if distinct else None
    offered = distinct and (doubt is not None or other.support >= _WORTH_OFFERING)
    assumed, rival = _STATEMENTS[chosen.assumption], _STATEMENTS[other.assumption]
    alternative = Alternative(f"Assume instead that {rival}", {"assume": other.assumption})
    weak = chosen.support < _WEAK_SUPPORT
    reason = "with little evidence either way" if weak else "which the data supports best"
    return replace(
        solution,
        explanation=f"Assumed that {assumed}, {reason}{_sign_clause(chosen.search.reduced)}.",
        cautions=solution.cautions if doubt is None else (doubt,),
        alternative=alternative if offered else None,
    )


def _doubt(chosen: Reading, other: Reading) -> Caution | None:
    if chosen.support < _WEAK_SUPPORT:
        return Caution(
            "weak-evidence",
            "The data shows no clear sign of pure mixtures, of peaks that belong to one "
            "component, or of independence, so this is one of many answers that fit. Say what "
            "you know, add references, or measure more varied mixtures.",
        )
    # Well separated spectra are no proof against tissues, which are blends of such spectra.
    tissue_like = other.assumption == PURE_MIXTURES and other.support >= _SIMPLEX_LIKE
    if tissue_like or other.support >= _CLOSE_CALL * chosen.support:
        return Caution(
            "second-reading",
            f"A second reading, that {_STATEMENTS[other.assumption]}, is about as plausible and "
            "gives other components. Look at both, and keep the one that suits your sample.",
        )
    if not chosen.partial:
        return None
    if chosen.assumption == PURE_MIXTURES:
        return Caution(
            "weak-evidence",
            "Few mixtures lack one of the components, as happens along a reaction, so a component "
            "that is never pure is poorly fixed. Add its reference, or constraints (MCR-ALS).",
        )
    return Caution(
        "weak-evidence",
        f"The data only partly confirms that {_STATEMENTS[chosen.assumption]}. If yours share "
        "most of their peaks, as tissues do, the true components are blends of those shown. "
        "Check them against references, or include some nearly pure samples.",
    )


def _sign_clause(reduced: Reduction) -> str:
    if not reduced.signed:
        return ""
    because = ", as the mixtures are" if reduced.spectra_sign == "auto" else ""
    return f"; spectra may be negative in places{because}"


AUTO = Method(
    "auto",
    "Automatic",
    Family.AUTOMATIC,
    "Start here: it tries the strategies that suit the data and says which it chose.",
    "; ".join(part.citation for part in (*GEOMETRIC_METHODS, get_solver("lm-sym"))),
    solve,
    (_ASSUME, *SEARCH_OPTIONS),
    NEGATIVE_INPUT,
    seconds=lambda *size: 3 * search_seconds(*size),
)
