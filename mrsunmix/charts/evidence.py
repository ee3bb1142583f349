"""What is known about a run and its components, in sentences."""

import re
from collections.abc import Sequence

from mrsunmix.charts.components import similarity_to_reference
from mrsunmix.charts.words import closeness, shortened
from mrsunmix.diagnostics.confidence import CONFIRMING
from mrsunmix.methods.bilinear import Bilinear
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.project import Run
from mrsunmix.model.result import Result
from mrsunmix.model.trust import Caution, Identity

MOST_TERMS = 16  # beyond this, a model's own figures and tables say more than its components
_SAME = 0.99  # cosine
_NARROW = 0.1  # area of the band over that of the spectrum
_CANDIDATES = 3
_REASONS_FOR_DOUBT = ("unstable", "weak-evidence", "second-reading")


def is_modelled(result: Result) -> bool:
    """Whether the components come from a model of the method's own, and not from the rank."""
    return result.model is not None and not isinstance(result.model, Bilinear)


def is_applied(result: Result) -> bool:
    """Whether these are new mixtures, measured with the components of an earlier result."""
    return result.residual_check is not None


def rank_matters(result: Result) -> bool:
    """Whether the singular values say anything about this result's components."""
    if is_applied(result):
        return False
    method = METHODS.get(result.recipe.method)
    has_enough = len(result.concentrations) > result.rank
    return not is_modelled(result) or (has_enough and not (method and method.takes_complex))


def suggested_name(run: Run, row: int) -> str | None:
    """The library's name for a component, unless it has that name already."""
    name = run.result.identities[row].name if run.result.identities else None
    return None if name == run.components[row].name else name


def component_evidence(run: Run, row: int) -> list[str]:
    result, sentences = run.result, []
    if result.identities:
        sentences.append(_identity(result.identities[row]))
    if (stability := result.stability) is not None and stability.starts > 1:
        lowest = float(stability.similarity[row])
        verdict = "the same from every start" if lowest >= _SAME else "it differs between starts"
        word = "Stable" if lowest >= _SAME else "Unstable"
        sentences.append(f"{word}: {verdict} that fitted as well ({closeness(lowest)}).")
    if result.bands is not None:
        sentences.append(_ambiguity(run, row, float(result.bands.width[row])))
    return sentences


def headlines(cautions: Sequence[Caution]) -> list[str]:
    """The first clause of each warning; those that only say why it is not unique are left out."""
    implied = _REASONS_FOR_DOUBT if any(each.kind == "not-unique" for each in cautions) else ()
    texts = (each.text for each in cautions if each.kind not in implied)
    return list(dict.fromkeys(re.split(r"[.:] |\.$|, so ", text)[0] + "." for text in texts))


def _ambiguity(run: Run, row: int, width: float) -> str:
    """Wide bands are no fault where an assumption that the data bears out picks the answer."""
    spread = f"{width:.0%} of its area" if width < 1 else "more than its whole area"
    if width < _NARROW:
        return f"Fixed by the fit alone, to within {spread}."
    if similarity_to_reference(run, row) >= CONFIRMING:
        verdict = "The method's assumption chose this shape, and the reference confirms it."
    elif any(each.kind in ("not-unique", *_REASONS_FOR_DOUBT) for each in run.result.cautions):
        verdict = "This shape is one of several that the data allows."
    else:
        verdict = "The method's assumption chose this shape."
    return f"{verdict} The fit alone would let it change by {spread}."


def _identity(identity: Identity) -> str:
    best = identity.candidates[:_CANDIDATES]
    scores = ", ".join(f"{shortened(name, 30)} {score:z.2f}" for name, score in best)
    if identity.name is None:
        nearest = f" Nearest: {scores}." if best else ""
        return f"Like no single spectrum in {identity.library}.{nearest}"
    return f"Best matches in {identity.library}: {scores}."


def further_cautions(result: Result) -> tuple[Caution, ...]:
    """Those to show beside the verdict, which has not said them already."""
    return result.verdict.further(result.cautions) if result.verdict else result.cautions
