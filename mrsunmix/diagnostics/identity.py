"""What each component is, according to a library of spectra."""

import re
from collections.abc import Sequence

import numpy as np

from mrsunmix.diagnostics.library_search import library_scores
from mrsunmix.diagnostics.matching import NAMING_SCORE, Pairing, likeness, where_known
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.model.trust import Identity
from mrsunmix.spin.metabolites import FULL_NAMES, NAMES, metabolite_spectra

REFERENCES, BUILT_IN = "the references", "the built-in metabolites"

_CANDIDATES = 5
_BUILT_IN_SCORE = 0.9  # stricter, since a tissue can look much like its strongest metabolite
_BUILT_IN_LEAD = 0.03
_LIBRARY_LEAD = 0.02  # among thousands, a near tie names nothing
_LINEWIDTHS_HZ = (1.0, 1.5, 2.2, 3.3, 5.0, 7.5, 11.0, 17.0, 25.0)
_METABOLITE_PPM = (0.5, 4.3)
_FEWEST_POINTS, _MOST_POINTS = 32, 2048


def identify(spectra: Array, data: Dataset, monitor: Monitor) -> tuple[Identity, ...]:
    """By the references where one fits, else by the library, else by the built-in metabolites."""
    found = _by_references(spectra, data)
    for search in (_by_library, _by_metabolites):
        if found and all(identity.name for identity in found):
            break
        if further := search(spectra, data, monitor):
            # Even without a name, a library's candidates say more than references that failed.
            found = tuple(
                second if not first.name and (second.name or search is _by_library) else first
                for first, second in zip(found or further, further, strict=True)
            )
    return found


def named_by_library(names: Sequence[str], identities: Sequence[Identity]) -> tuple[str, ...]:
    """A method's own names, with each "Unknown 1" replaced by what it was identified as."""
    named = list(names)
    for row, identity in sorted(enumerate(identities), key=lambda item: -item[1].candidates[0][1]):
        if (
            identity.name
            and identity.name not in named
            and re.fullmatch(r"Unknown \d+", named[row])
        ):
            named[row] = identity.name
    return tuple(named)


def component_names(
    rank: int, pairings: Sequence[Pairing], identities: Sequence[Identity]
) -> tuple[str, ...]:
    """A similar reference's name, else the identity, else a number; no name is used twice."""
    offers = [(pairing.match.component, pairing.name) for pairing in pairings]
    surest_first = sorted(enumerate(identities), key=lambda item: -item[1].candidates[0][1])
    offers += [(row, identity.name) for row, identity in surest_first]
    names: dict[int, str] = {}
    for row, name in offers:
        if name and row not in names and name not in names.values():
            names[row] = name
    return tuple(names.get(row, f"Component {row + 1}") for row in range(rank))


def _by_references(spectra: Array, data: Dataset) -> tuple[Identity, ...]:
    references = data.references
    if references is None or references.spectra is None:
        return ()
    found, known = where_known(spectra, references.spectra)
    if not known.size:
        return ()
    return tuple(
        _identity(scores, references.names, REFERENCES, NAMING_SCORE, 0.0)
        for scores in likeness(found, known)
    )


def _by_library(spectra: Array, data: Dataset, monitor: Monitor) -> tuple[Identity, ...]:
    if (library := data.library) is None:
        return ()
    scores = library_scores(spectra, data.axis, library, monitor)
    if not scores.size:
        return ()
    # Several spectra of one substance are one candidate.
    names, kinds = np.unique(library.names, return_inverse=True)
    best = np.full((len(names), len(spectra)), -1.0)
    np.maximum.at(best, kinds, scores.T)
    title = f"the library {library.name}".strip()
    return tuple(
        _identity(row, names.tolist(), title, NAMING_SCORE, _LIBRARY_LEAD) for row in best.T
    )


def _by_metabolites(spectra: Array, data: Dataset, monitor: Monitor) -> tuple[Identity, ...]:
    """One line width serves all the components: that at which they match best."""
    scan = data.acquisition
    if scan is None or scan.nucleus != "1H" or "ppm" not in data.axis_units.lower():
        return ()
    inside = np.flatnonzero((data.axis > _METABOLITE_PPM[0]) & (data.axis < _METABOLITE_PPM[1]))
    if len(inside) < _FEWEST_POINTS:
        return ()
    inside = inside[:: 1 + len(inside) // (_MOST_POINTS + 1)]
    # What lies outside the metabolites' range, such as water, counts against every name.
    whole = np.linalg.norm(spectra, axis=1)
    within = np.linalg.norm(spectra[:, inside.min() : inside.max() + 1], axis=1)
    share = np.minimum(1.1 * within / np.where(whole > 0, whole, 1), 1)[:, None]
    trials = []
    for width in _LINEWIDTHS_HZ:
        monitor.check()
        library = metabolite_spectra(data.axis[inside], scan.spectrometer_mhz, width)
        trials.append(likeness(spectra[:, inside], library) * share)
    best = max(trials, key=lambda scores: float(scores.max(axis=1).sum()))
    names = [FULL_NAMES[name] for name in NAMES]
    return tuple(_identity(row, names, BUILT_IN, _BUILT_IN_SCORE, _BUILT_IN_LEAD) for row in best)


def _identity(
    scores: Array, names: Sequence[str], library: str, least: float, lead: float
) -> Identity:
    order = np.argsort(-scores, kind="stable")[:_CANDIDATES]
    candidates = tuple((names[row], float(scores[row])) for row in order)
    runner_up = candidates[1][1] if len(candidates) > 1 else -1.0
    fits = candidates[0][1] >= max(least, runner_up + lead)
    return Identity(candidates[0][0] if fits else None, candidates, library)
