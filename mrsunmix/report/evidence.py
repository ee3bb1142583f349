"""What is known about one component, in sentences."""

from mrsunmix.model.project import Run
from mrsunmix.model.trust import Identity
from mrsunmix.report.words import shortened

_SAME = 0.99  # cosine
_NARROW, _WIDE = 0.1, 0.3  # area of the band over that of the spectrum
_CANDIDATES = 3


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
        verdict = "Stable: the same from" if lowest >= _SAME else "Unstable: it differs between"
        sentences.append(f"{verdict} the starts that fit as well (similarity {lowest:.3f}).")
    if result.bands is not None:
        width = float(result.bands.width[row])
        verdict = "Well" if width < _NARROW else "Fairly well" if width < _WIDE else "Poorly"
        sentences.append(f"{verdict} determined: answers that fit as well differ by {width:.0%}.")
    return sentences


def _identity(identity: Identity) -> str:
    best = identity.candidates[:_CANDIDATES]
    scores = ", ".join(f"{shortened(name, 30)} {score:.2f}" for name, score in best)
    if identity.name is None:
        nearest = f" Nearest: {scores}." if best else ""
        return f"Like no single spectrum in {identity.library}.{nearest}"
    return f"Best matches in {identity.library}: {scores}."
