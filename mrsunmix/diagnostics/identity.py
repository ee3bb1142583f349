"""What each component is, according to a library of spectra."""

from collections.abc import Sequence

import numpy as np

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
_LINEWIDTHS_HZ = (1.0, 1.5, 2.2, 3.3, 5.0, 7.5, 11.0, 17.0, 25.0)
_METABOLITE_PPM = (0.5, 4.3)
_FEWEST_POINTS, _MOST_POINTS = 32, 2048


def identify(spectra: Array, data: Dataset, monitor: Monitor) -> tuple[Identity, ...]:
    """By the references where one fits, else by the built-in metabolites if the data is 1H MRS."""
    given = _by_references(spectra, data)
    if given and all(identity.name for identity in given):
        return given
    built_in = _by_metabolites(spectra, data, monitor)
    if not (given and built_in):
        return given or built_in
    return tuple(
        second if second.name and not first.name else first
        for first, second in zip(given, built_in, strict=True)
    )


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
