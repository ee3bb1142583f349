"""Pairing components with the user's references."""

from dataclasses import dataclass

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import References
from mrsunmix.model.trust import Match
from mrsunmix.numerics.pairing import cosines, pair_rows

NAMING_SCORE = 0.85
_SCALING_COSINE = 0.95
_FEWEST_CONCENTRATIONS = 6  # fewer known amounts than this agree with a profile by chance


@dataclass(frozen=True)
class Pairing:
    """A match, and what it is good enough for.

    `name` is the reference's, if the two are alike. `scale` multiplies the spectrum, and divides
    the concentrations, to put them in the reference's units, if they are very alike.
    """

    match: Match
    name: str | None
    scale: float | None


def likeness(first: Array, second: Array) -> Array:
    """The lesser of cosine and correlation between rows.

    Any two positive, broad spectra have a high cosine; their correlation tells them apart.
    """
    centred = (rows - rows.mean(axis=1, keepdims=True) for rows in (first, second))
    return np.minimum(cosines(first, second), cosines(*centred))


def pair_with_references(
    concentrations: Array, spectra: Array, references: References | None
) -> tuple[Pairing, ...]:
    """Pair by spectra or, where only amounts are known, by concentrations."""
    if references is None or not references.names:
        return ()
    by_spectra = references.spectra is not None
    if references.spectra is not None:
        found, known = where_known(spectra, references.spectra)
    elif references.concentrations is not None:
        found, known = where_known(concentrations.T, references.concentrations.T)
    else:
        return ()
    if not known.size:
        return ()
    telling = by_spectra or known.shape[1] >= _FEWEST_CONCENTRATIONS
    scores = likeness(found, known)
    pairings = []
    for row, partner, cosine in zip(*pair_rows(found, known), strict=True):
        score = scores[row, partner]
        # The pairing uses each reference once, so it can force a second-best partner.
        alike = telling and score >= max(NAMING_SCORE, scores[row].max() - 0.02)
        scale = None
        if alike and cosine >= _SCALING_COSINE:
            scale = float(np.linalg.norm(known[partner]) / np.linalg.norm(found[row]))
            scale = scale if by_spectra else 1 / scale
        match = Match(int(row), int(partner), float(cosine))
        pairings.append(Pairing(match, references.names[partner] if alike else None, scale))
    return tuple(pairings)


def where_known(found: Array, known: Array) -> tuple[Array, Array]:
    """Both sets of rows, at the columns where no known row is missing a value."""
    columns = np.isfinite(known).all(axis=0)
    return found[:, columns], np.real(known[:, columns]).astype(float)
