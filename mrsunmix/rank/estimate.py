"""The likeliest rank, how sure that is, and what the singular values after it are made of."""

import numpy as np
from scipy.special import softmax

from mrsunmix.limits import MAX_RANK
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.model.trust import RankEvidence
from mrsunmix.numerics.network import network
from mrsunmix.numerics.subspace import Subspace, signal_subspace
from mrsunmix.rank.noise_floor import TAIL, NoiseFloor, looks_like_noise, peakedness, smoothness
from mrsunmix.rank.triplets import rank_evidence_table, shapes

TRIPLETS = 24
NO_SIGNAL = "No singular value stands out from the noise: the data may hold no signal."
_SHOWN = 20
_ALONE = 0.75  # of a singular vector's energy, in one value
_CERTAIN = 0.85
_LOOKED_AHEAD = 3
_MOSTLY = np.log(0.25)  # of a vector is left, once an artefact is allowed for
_ARTEFACTS = {
    "beyond offset": "a constant offset",
    "beyond slope": "a sloping or curved baseline",
    "beyond shift": "peaks that shift",
    "beyond width": "peaks that shift or change width",
    "beyond products": "a response that is not linear",
}


def examine(mixtures: Array, monitor: Monitor) -> tuple[Subspace, RankEvidence]:
    """The signal subspace, taken as far as the noise, and what it says of the rank."""
    subspace = leading_subspace(mixtures, monitor)
    chances = rank_chances(mixtures, subspace, monitor)
    return subspace, rank_evidence(subspace, chances, int(chances.argmax()) + 1)


def leading_subspace(mixtures: Array, monitor: Monitor) -> Subspace:
    subspace = signal_subspace(mixtures, TRIPLETS, monitor)
    floor, known = NoiseFloor(subspace), len(subspace.known_values)
    if len(floor.values) == known < min(subspace.shape):
        inner = known - TAIL - 1
        goes_on = floor.values[inner] > 1.5 * floor.white_edge(inner)
    else:
        goes_on = max(_last_gap(floor), len(floor.values) * _is_exact(floor)) > highest_rank(
            subspace
        )
    return signal_subspace(mixtures, MAX_RANK + TAIL + 1, monitor) if goes_on else subspace


def highest_rank(subspace: Subspace) -> int:
    """The last rank that there is evidence on."""
    values = len(NoiseFloor(subspace).values)
    if values > len(subspace.values) or values == len(subspace.known_values) < min(subspace.shape):
        values = len(subspace.values) - _LOOKED_AHEAD
    return max(1, min(values, MAX_RANK))


def rank_chances(mixtures: Array, subspace: Subspace, monitor: Monitor) -> Array:
    """The probability of each number of species, from 1 up."""
    floor, highest = NoiseFloor(subspace), highest_rank(subspace)
    if _is_exact(floor) or highest == 1:
        return np.eye(highest)[-1]
    if _is_all_noise(floor):
        return np.eye(highest)[0]
    table = rank_evidence_table(mixtures, subspace, highest, monitor)
    odds, apart = network("rank")(table)[:, 0], max(_last_gap(floor), 1)
    if _is_plain_noise(floor, apart):
        odds[apart + 1 :] = -np.inf
    # A triplet that is all in one value of one mixture is a spike, however tall.
    count = min(highest, len(subspace.values))
    alone = [
        np.max(np.abs(side[1:count]), axis=1) ** 2 for side in (subspace.left.T, subspace.right)
    ]
    odds[1:count][np.minimum(*alone) > _ALONE] = -np.inf
    return np.asarray(softmax(odds))


def _is_plain_noise(floor: NoiseFloor, rank: int) -> bool:
    """Whether several values follow, no higher than white noise, with rough and even vectors."""
    if len(floor.values) - rank < TAIL // 2 or not floor.is_white(rank):
        return False
    vector = floor.long_vector(rank)
    return abs(smoothness(vector)) < 0.5 and peakedness(vector) < 1.7


def _last_gap(floor: NoiseFloor) -> int:
    """How many singular values stand apart from the noise, whatever their cause."""
    count, known = len(floor.values), len(floor.subspace.known_values)
    complete = count < known or known == min(floor.subspace.shape)
    last = min(MAX_RANK, count - (1 if complete else TAIL + 1))
    return next((rank for rank in range(last, 0, -1) if floor.stands_apart(rank)), 0)


def _is_all_noise(floor: NoiseFloor) -> bool:
    return floor.is_white(0) and not _last_gap(floor)


def _is_exact(floor: NoiseFloor) -> bool:
    """Whether the values end in rounding error with no noise before it.

    Repeated, centred or interpolated data also loses dimensions, but noise fills those it has.
    """
    count = len(floor.values)
    if count == len(floor.subspace.known_values) or count > MAX_RANK:
        return False
    gap = _last_gap(floor)
    if gap < 2 or count - gap <= 2:
        return True
    return not (
        looks_like_noise(floor.long_vector(gap)) or count - gap > TAIL < 4 * floor.drop(gap)
    )


def rank_evidence(subspace: Subspace, chances: Array, rank: int) -> RankEvidence:
    """With `rank` as the suggestion."""
    floor = NoiseFloor(subspace)
    apart, certain = _last_gap(floor), bool(chances[rank - 1] > _CERTAIN)
    threshold, noise = floor.rounding, 0.0
    if _is_exact(floor):
        text = f"{_components(rank)} the data exactly, with no noise."
    elif rank >= len(floor.values):
        certain = False
        text = (
            f"None of the {rank} singular values is clearly noise, so there may be this many "
            "components or more. More mixtures would settle it."
        )
    else:
        signal = min(max(apart, rank), len(floor.values) - 1)
        threshold, noise = floor.threshold(signal), subspace.noise(signal)
        text = f"{_components(rank)} {_explained(subspace, rank)} of the data. "
        text += _what_follows(floor, rank, apart)
        if _is_all_noise(floor):
            text = NO_SIGNAL
            certain = False
        elif not certain:
            others = [str(other + 1) for other in np.argsort(-chances)[:3] if other + 1 != rank]
            text += f" There could also be {others[0]}."
    values = subspace.known_values
    shown = max(_SHOWN, min(int(np.sum(values > threshold)), MAX_RANK) + TAIL)
    return RankEvidence(rank, values[:shown], threshold, noise, text, certain, chances)


def _what_follows(floor: NoiseFloor, rank: int, apart: int) -> str:
    count = min(len(floor.values), len(floor.subspace.values), rank + 1)
    if count <= rank or (apart <= rank and floor.is_white(rank)):
        return "The rest is noise."
    looks = shapes(floor.subspace, count)
    for name, words in _ARTEFACTS.items():
        # An offset may have turned the earlier vectors, and show only as the flat line's entry.
        entered = name == "beyond offset" and np.diff(looks["flat outside"])[-1] < 3 * _MOSTLY
        if entered or looks[name][rank] < _MOSTLY:
            return f"The next singular value looks like {words}, which is not a species."
    if looks["one mixture"][rank] > _ALONE and floor.subspace.shape[0] > rank + 2:
        return "Spikes or extra noise in one mixture account for the next singular value."
    if looks_like_noise(floor.long_vector(rank)):
        return "The rest is uneven or correlated noise."
    return "The rest looks like small changes in the shape of the spectra."


def _components(count: int) -> str:
    return "One component explains" if count == 1 else f"{count} components explain"


def _explained(subspace: Subspace, rank: int) -> str:
    share = 1 - subspace.residual_energy(rank) / subspace.energy
    return f"{share:.1%}" if share < 0.999 else "over 99.9%"
