"""Whether the data singles out the answer.

Nonnegativity alone seldom does, so wide bands are no fault in themselves: a right answer often
rests on an assumption that the data bears out. The automatic method weighs that evidence, and is
asked for a second opinion on any other method's answer.
"""

from dataclasses import replace

import numpy as np

from mrsunmix.diagnostics.ambiguity.bands import MAX_BAND_RANK, Ambiguity
from mrsunmix.diagnostics.wording import listed
from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.methods.auto.method import AUTO
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.model.options import resolve_options
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.trust import Caution
from mrsunmix.numerics.pairing import pair_rows

DIFFERENT = 0.03  # 1 - cos^2 at which two spectra no longer pass for the same
_DEFAULTS = resolve_options(AUTO.options, {}, AUTO.name)
_DOUBTS = ("weak-evidence", "second-reading")
_MORE_KNOWLEDGE = "Add references or constraints (MCR-ALS), or measure more varied mixtures."


def uniqueness_cautions(
    problem: Problem,
    solution: Solution,
    recipe: Recipe,
    ambiguity: Ambiguity | None,
    names: tuple[str, ...],
) -> list[Caution]:
    if ambiguity is None:
        if solution.is_blind and problem.rank > MAX_BAND_RANK:
            text = (
                f"Above a rank of {MAX_BAND_RANK} there are no bands, so other answers may fit as "
                "well. Compare several methods."
            )
            return [Caution("unchecked", text)]
        return []
    loose = ambiguity.distances > DIFFERENT
    if not loose.any():
        return []
    if recipe.method == AUTO.name and recipe.options["assume"] == _DEFAULTS["assume"]:
        opinion: Solution | None = solution
    else:
        opinion = _second_opinion(problem)
    if opinion is None or any(caution.kind in _DOUBTS for caution in opinion.cautions):
        text = (
            f"The answer is not unique: other spectra for {listed(names, loose)} fit as well, as "
            f"the bands show. {_MORE_KNOWLEDGE}"
        )
        return [Caution("not-unique", text)]
    differing = loose & (1 - pair_rows(solution.spectra, opinion.spectra)[2] ** 2 > DIFFERENT)
    if not differing.any():
        return []
    text = (
        f"The answer is not unique: the automatic method finds other spectra for "
        f"{listed(names, differing)}, which fit as well and which the data supports. Compare the "
        "two before relying on this one."
    )
    return [Caution("not-unique", text)]


def _second_opinion(problem: Problem) -> Solution | None:
    try:
        opinion = AUTO.solve(replace(problem, monitor=problem.monitor.quiet()), **_DEFAULTS)
    except Cancelled:
        raise
    except UnmixError:
        return None
    return opinion if np.isfinite(opinion.spectra).all() else None
