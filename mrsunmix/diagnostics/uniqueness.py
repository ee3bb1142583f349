"""Whether the data singles out the answer.

Nonnegativity alone seldom does, so wide bands are no fault in themselves: a right answer often
rests on an assumption that the data bears out. The automatic method weighs that evidence, and is
asked for a second opinion on any other method's answer.
"""

from dataclasses import replace

import numpy as np

from mrsunmix.diagnostics.ambiguity.bands import MAX_BAND_RANK, Ambiguity
from mrsunmix.diagnostics.dependence import DEPENDENT_SHARE, dependence
from mrsunmix.diagnostics.wording import listed
from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.methods.auto.method import AUTO
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.model.arrays import Array
from mrsunmix.model.options import resolve_options
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.trust import Caution
from mrsunmix.numerics.pairing import pair_rows

DIFFERENT = 0.03  # 1 - cos^2 at which two spectra no longer pass for the same
_DEFAULTS = resolve_options(AUTO.options, {}, AUTO.name)
_ABSENT, _PEDESTAL = 0.04, 0.1  # of the mean component
_PILE = 0.07  # of the mixtures: about twice what an even spread puts there
_STRONG = 0.1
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
    automatic = recipe.method == AUTO.name
    stated = automatic and recipe.options["assume"] != _DEFAULTS["assume"]
    opinion = solution if automatic and not stated else _second_opinion(problem)
    if opinion is None or _is_doubtful(opinion, problem):
        if stated:
            return []  # the user knows what the data cannot show
        which = "" if loose.all() else f" for {listed(names, loose)}"
        text = f"The answer is not unique: other spectra{which} fit as well, as the bands show."
        advised = any(caution.kind in _DOUBTS for caution in solution.cautions)
        return [Caution("not-unique", text if advised else f"{text} {_MORE_KNOWLEDGE}")]
    differing = loose & (1 - pair_rows(solution.spectra, opinion.spectra)[2] ** 2 > DIFFERENT)
    if not differing.any():
        return []
    text = (
        f"The answer is not unique: the automatic method finds other spectra for "
        f"{listed(names, differing)}, which fit as well and which the data supports. Compare the "
        "two before relying on this one."
    )
    return [Caution("not-unique", text)]


def _is_doubtful(opinion: Solution, problem: Problem) -> bool:
    """By its own account, or because it only wraps the mixtures.

    Any cloud of blends has extremes, and may by chance seem to fill the space between them.
    Those are real components only if mixtures pile up where a component is absent.
    """
    if any(caution.kind in _DOUBTS for caution in opinion.cautions):
        return True
    areas, rank = np.abs(opinion.spectra).sum(axis=1), problem.rank
    amounts = _shares(opinion.concentrations * areas)
    absences = np.sum(amounts < _ABSENT, axis=0)
    piled_up = np.mean(absences - (rank - 1)) >= _PILE * len(amounts)
    lowest = _shares(opinion.spectra.T / np.where(areas > 0, areas, 1)).min(axis=0)
    if piled_up or not absences.all() or lowest.max() < _PEDESTAL:
        return False
    shape = problem.data.image_shape or opinion.spectra.shape[1:]
    return dependence(opinion.spectra, shape, problem.monitor) > DEPENDENT_SHARE


def _shares(rows: Array) -> Array:
    """For the strong rows (M, P), each component over their mean."""
    means = np.abs(rows).mean(axis=1)
    strong = means > _STRONG * np.quantile(means, 0.95)
    return rows[strong] / means[strong, None]


def _second_opinion(problem: Problem) -> Solution | None:
    try:
        opinion = AUTO.solve(replace(problem, monitor=problem.monitor.quiet()), **_DEFAULTS)
    except Cancelled:
        raise
    except (UnmixError, np.linalg.LinAlgError):
        return None
    return opinion if np.isfinite(opinion.spectra).all() else None
