"""Pairing components with the user's references."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import References
from mrsunmix.model.trust import Match
from mrsunmix.numerics.pairing import centred_rows, cosines

NAMING_SCORE = 0.85
_SCALING_COSINE = 0.95
_TIE_BREAK = 0.1
_SCALING_BINS = 200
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
    return np.minimum(cosines(first, second), cosines(centred_rows(first), centred_rows(second)))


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
    alikeness = cosines(found, known)
    agreement = alikeness**2 + _TIE_BREAK * _amounts_agree(concentrations, references)
    for row, partner in zip(*linear_sum_assignment(-agreement), strict=True):
        score, cosine = scores[row, partner], alikeness[row, partner]
        # The pairing uses each reference once, so it can force a second-best partner.
        alike = telling and score >= max(NAMING_SCORE, scores[row].max() - 0.02)
        scale = None
        if alike and cosine >= _SCALING_COSINE:
            amount = _amount_in(found[row], known[partner], with_offset=by_spectra)
            scale = 1 / amount if by_spectra else amount
        match = Match(int(row), int(partner), float(cosine))
        pairings.append(Pairing(match, references.names[partner] if alike else None, scale))
    return tuple(pairings)


def _amounts_agree(concentrations: Array, references: References) -> Array | float:
    """Correlations with the known amounts, which tell apart references whose spectra are alike."""
    if references.spectra is None or references.concentrations is None:
        return 0.0
    found, known = where_known(concentrations.T, references.concentrations.T)
    if known.shape[1] < _FEWEST_CONCENTRATIONS:
        return 0.0
    return cosines(centred_rows(found), centred_rows(known))


def _amount_in(found: Array, known: Array, with_offset: bool) -> float:
    """How many times `known` is in `found`.

    A spectrum is regressed in bins with an intercept, so that neither noise, a baseline nor a
    slightly different line width counts as signal.
    """
    whole = float(found @ known / (known @ known))
    if not with_offset:
        return whole
    edges = np.arange(0, len(known), max(1, len(known) // _SCALING_BINS))
    binned, model = (np.add.reduceat(row - row.mean(), edges) for row in (found, known))
    # Fine structure can cancel within the bins, and then they say nothing.
    if model @ model < 0.1 * len(known) * known.var():
        return whole
    amount = float(binned @ model / (model @ model))
    return amount if amount > 0 else whole


def where_known(found: Array, known: Array) -> tuple[Array, Array]:
    """Both sets of rows, at the columns where no known row is missing a value."""
    columns = np.isfinite(known).all(axis=0)
    return found[:, columns], np.real(known[:, columns]).astype(float)
