"""Rotational ambiguity in words, for an answer that the evidence does not bear out.

Nonnegativity alone seldom settles an answer, so wide feasible bands are no fault in themselves.
"""

from collections.abc import Iterator

from mrsunmix.diagnostics.ambiguity.bands import MAX_BAND_RANK, Ambiguity
from mrsunmix.diagnostics.confidence import DIFFERENT
from mrsunmix.diagnostics.wording import listed
from mrsunmix.methods.auto.method import AUTO, NOTHING
from mrsunmix.model.result import Result
from mrsunmix.model.trust import HIGH, LOW, Caution

_CLOSE_CALL = 0.2  # the chance that the other answer is right


def doubts(result: Result, ambiguity: Ambiguity | None, rival_chance: float) -> Iterator[Caution]:
    """The parts of a blind result's verdict, as the warnings that programs look for."""
    recipe, evidence = result.recipe, result.rank_evidence
    if recipe.bands and result.rank > MAX_BAND_RANK:
        text = f"Above a rank of {MAX_BAND_RANK} there are no bands round the answers that fit."
        yield Caution("unchecked", text)
    is_high, has_spare = result.confidence == HIGH, result.rank < len(result.concentrations)
    if result.rank == evidence.rank and not evidence.certain and not (is_high and has_spare):
        yield Caution("rank-uncertain", f"The rank is uncertain. {evidence.explanation}")
    if is_high:
        return
    is_automatic = recipe.method == AUTO.name
    if is_automatic and recipe.options["assume"] != NOTHING:
        return  # the user knows what the data cannot show
    if is_automatic and rival_chance > _CLOSE_CALL:
        text = "A second answer is about as plausible. Keep the one that suits your sample."
        yield Caution("second-reading", text)
    elif is_automatic and result.confidence == LOW:
        text = (
            "The data shows no clear sign of pure mixtures, of selective peaks or of independence, "
            "so this is one of many answers that fit."
        )
        yield Caution("weak-evidence", text)
    if ambiguity is not None and (loose := ambiguity.distances > DIFFERENT).any():
        which = "" if loose.all() else f" for {listed(result.names, loose)}"
        text = (
            f"The answer is not unique (rotational ambiguity): other spectra{which} fit as well, "
            "as the bands show."
        )
        yield Caution("not-unique", text)
        if recipe.bootstrap:
            text = (
                "The intervals cover noise only, not the other answers that fit. Go by the bands."
            )
            yield Caution("intervals", text)
