"""What is known about one component, in sentences."""

from mrsunmix.model.project import Run
from mrsunmix.model.trust import Identity
from mrsunmix.report.words import closeness, shortened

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
        verdict = "the same from every start" if lowest >= _SAME else "it differs between starts"
        word = "Stable" if lowest >= _SAME else "Unstable"
        sentences.append(f"{word}: {verdict} that fitted as well ({closeness(lowest)}).")
    if result.bands is not None:
        sentences.append(_ambiguity(float(result.bands.width[row])))
    return sentences


def _ambiguity(width: float) -> str:
    spread = f"{width:.0%} of its area" if width < 1 else "more than its whole area"
    if width < _NARROW:
        return f"Well fixed by the data: other answers differ by {spread}."
    if width < _WIDE:
        return f"Partly fixed by the data: other answers differ by {spread}."
    return f"Rests on the method's assumption: other answers fit as well and differ by {spread}."


def _identity(identity: Identity) -> str:
    best = identity.candidates[:_CANDIDATES]
    scores = ", ".join(f"{shortened(name, 30)} {score:z.2f}" for name, score in best)
    if identity.name is None:
        nearest = f" Nearest: {scores}." if best else ""
        return f"Like no single spectrum in {identity.library}.{nearest}"
    return f"Best matches in {identity.library}: {scores}."
