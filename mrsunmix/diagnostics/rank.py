"""How many components the data holds, and how sure that is."""

from dataclasses import replace

import numpy as np

from mrsunmix.diagnostics.noise_floor import (
    SHORTEST_SPECTRUM,
    TAIL,
    NoiseFloor,
    looks_like_noise,
    smoothness,
)
from mrsunmix.limits import MAX_RANK
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.model.trust import RankEvidence
from mrsunmix.numerics.subspace import Subspace, signal_subspace

_TRIPLETS = 20
_CLIFF = 2.0  # a drop between neighbouring singular values that the eye picks out
_SHEER_CLIFF = 10.0
_FLAT_SPACING = 0.07
_CLEAR_GAP_IN_SPACINGS = 10
MAJOR_SHARE, _VISIBLE_SHARE = 0.05, 0.005  # of the data's norm
_FEW = 10
_NARROW = 30  # the axis over the width of a peak
_DRIFT_SHARE = 0.85


def examine(mixtures: Array, monitor: Monitor) -> tuple[Subspace, RankEvidence]:
    """The signal subspace, taken as far as the noise, and what it says of the rank."""
    subspace = signal_subspace(mixtures, _TRIPLETS, monitor)
    floor, known = NoiseFloor(subspace), len(subspace.known_values)
    if len(floor.values) == known < min(subspace.shape):
        inner = known - TAIL - 1
        if floor.values[inner] > 1.5 * floor.white_edge(inner):
            subspace = signal_subspace(mixtures, MAX_RANK + TAIL + 1, monitor)
    return subspace, _without_drift(subspace, rank_evidence(subspace))


def rank_evidence(subspace: Subspace) -> RankEvidence:
    floor = NoiseFloor(subspace)
    above_rounding, known = len(floor.values), len(subspace.known_values)
    complete = above_rounding < known or known == min(subspace.shape)
    last = min(MAX_RANK, above_rounding - (1 if complete else TAIL + 1))
    gaps = [rank for rank in range(1, last + 1) if floor.stands_apart(rank)]
    gaps = _before_resampling(floor, gaps)
    count = max(gaps, default=0)

    noise_follows = any(
        1 < rank < above_rounding - TAIL and floor.drop(rank) > _CLIFF for rank in gaps
    )
    if above_rounding < known and above_rounding <= MAX_RANK and not noise_follows:
        if not _is_noise(floor, count):
            text = f"{_components(above_rounding)} the data exactly, with no noise."
            return _evidence(floor, above_rounding, floor.rounding, 0.0, text, certain=True)
    elif above_rounding == min(subspace.shape) <= _FEW and not _is_noise(floor, count):
        text = (
            f"None of the {above_rounding} singular values is clearly noise, so there may be "
            "this many components or more. More mixtures would settle it."
        )
        return _evidence(floor, above_rounding, floor.rounding, 0.0, text, certain=False)
    return _against_noise(floor, count)


def _without_drift(subspace: Subspace, evidence: RankEvidence) -> RankEvidence:
    """Where the rank is in doubt, minor components that only move or widen peaks do not count."""
    rank, minor = evidence.rank, MAJOR_SHARE * np.sqrt(subspace.energy)
    if evidence.certain or rank > len(subspace.values):
        return evidence
    while rank > 1 and subspace.values[rank - 1] < minor and _is_drift(subspace.right[:rank]):
        rank -= 1
    if rank == evidence.rank:
        return evidence
    text = (
        f"{_components(rank)} {_explained(subspace, rank)} of the data. What follows looks like "
        "peaks that shift or change width between mixtures; aligning them may help."
    )
    return replace(evidence, rank=rank, explanation=text)


def _is_drift(spectra: Array) -> bool:
    """Whether the last row is made of the others' slopes and curvatures.

    Among broad bands a real component can be too, so this is asked only of narrow peaks.
    """
    if spectra.shape[1] < SHORTEST_SPECTRUM * len(spectra):
        return False
    slopes = np.gradient(spectra[:-1], axis=1)
    narrow = np.linalg.norm(slopes, axis=1).min() * spectra.shape[1] > _NARROW
    basis = np.linalg.qr(np.vstack([spectra[:-1], slopes, np.gradient(slopes, axis=1)]).T)[0]
    return bool(narrow and np.sum((spectra[-1] @ basis) ** 2) > _DRIFT_SHARE)


def _before_resampling(floor: NoiseFloor, gaps: list[int]) -> list[int]:
    """Without the gaps at which the noise itself ends, as it does after smoothing or zero filling.

    Such a gap comes after a cliff and a long, level run of values.
    """
    for rank in gaps:
        later = [gap for gap in gaps if gap > rank]
        level = floor.spacing(rank) < _FLAT_SPACING and floor.drop(rank) > _CLIFF
        if rank > 1 and level and later and later[0] - rank > TAIL:
            return [gap for gap in gaps if gap <= rank]
    return gaps


def _is_noise(floor: NoiseFloor, count: int) -> bool:
    """Whether the values after the last gap are noise, where there are too few to see a floor."""
    remaining = len(floor.values) - count
    if len(floor.values) < len(floor.subspace.known_values):
        # Repeated or centred mixtures lose dimensions, and the noise fills those that are left.
        return count > 1 and remaining > 2 and looks_like_noise(floor.long_vector(count))
    if len(floor.values) == 1:
        return False
    if remaining > 2 and floor.spacing(count) < _FLAT_SPACING:
        return True
    too_short = max(floor.subspace.shape) < SHORTEST_SPECTRUM
    return too_short or looks_like_noise(floor.long_vector(len(floor.values) - 1))


def _against_noise(floor: NoiseFloor, count: int) -> RankEvidence:
    artefacts = 0
    while count - artefacts > 1 and floor.is_artefact(count - artefacts, count):
        artefacts += 1
    noise = floor.subspace.noise(max(count, 1))
    white, level = floor.is_white(count), floor.spacing(count) < _FLAT_SPACING
    useful = _useful_rank(floor, count - artefacts, white, level)
    if count == 0 and useful is None:
        text = "No singular value stands out from the noise: the data may hold no signal."
        return _evidence(floor, 1, floor.threshold(1), noise, text, certain=False)
    threshold = floor.threshold(max(count, 1))
    if useful is not None:
        text = (
            "The singular values trail off with no clear floor, as they do when spectra shift or "
            f"vary in shape. {_components(useful)} {_explained(floor.subspace, useful)} of the "
            "data; try the neighbouring ranks too."
        )
        return _evidence(floor, useful, threshold, noise, text, certain=False)

    rank = count - artefacts
    certain = floor.drop(rank) > 2 * _CLIFF if artefacts else _is_clear(floor, count)
    text = f"{count} singular value{'s stand' if count > 1 else ' stands'} above the noise"
    text += "." if certain else ", the last only narrowly or over uneven noise."
    if artefacts:
        text += f" Spikes or uneven noise account for {artefacts} of them."
    if _holds_offset(floor, rank):
        slight = floor.drop(rank - 1) > 2 * _CLIFF
        text += " One is a constant offset" + (", too slight to count. " if slight else ". ")
        text += "Removing the baseline takes it away."
        rank -= slight
    return _evidence(floor, rank, threshold, noise, text, certain=certain)


def _is_clear(floor: NoiseFloor, count: int) -> bool:
    if len(floor.values) - count == 1:  # one value shows no floor, and may be a component
        signal, noise = (smoothness(floor.long_vector(index)) for index in (count - 1, count))
        return noise < 0.3 < signal
    drop = floor.drop(count)
    cliff = drop > _CLIFF and np.log(drop) > _CLEAR_GAP_IN_SPACINGS * floor.spacing(count)
    return bool(cliff or drop > _SHEER_CLIFF or (floor.is_white(count) and drop > 1.25))


def _useful_rank(floor: NoiseFloor, count: int, white: bool, level: bool) -> int | None:
    """Where the values trail off, the rank that leaves out only a train of minor components."""
    values = floor.values
    if count < 2 and not (white or level):
        drops = values[1 : _FEW + 1][:-1] / values[2 : _FEW + 1]
        sheer = count == 1 and floor.drop(1) > _SHEER_CLIFF**2
        return int(drops.argmax()) + 2 if drops.size and not sheer else None
    if count < 2 or (white and count <= _FEW) or floor.drop(count) > _SHEER_CLIFF:
        return None
    shares = values[:count] / np.sqrt(floor.subspace.energy)
    major, visible = (int(np.sum(shares > least)) for least in (MAJOR_SHARE, _VISIBLE_SHARE))
    cliffs = [rank for rank in range(2, visible + 1) if floor.drop(rank) >= _CLIFF]
    useful = max(*cliffs, major, 2)
    return useful if count - useful > 1 else None


def _holds_offset(floor: NoiseFloor, rank: int) -> bool:
    """Whether a constant, added to every value, is one of the `rank` components.

    A flat spectrum and a flat concentration profile then both lie in the signal subspace, and
    neither lay in it before the last dimension was added.
    """
    subspace = floor.subspace
    if not 1 < rank <= len(subspace.values) or rank + 2 > min(subspace.shape):
        return False
    for vectors in (subspace.left[:, :rank].T, subspace.right[:rank]):
        outside = 1 - np.cumsum(vectors.sum(axis=1) ** 2) / vectors.shape[1]
        allowed = min(2 * floor.drop(rank) ** -2 + 1e-6, 0.3)
        if outside[-1] > allowed * outside[-2]:
            return False
    return True


def _evidence(
    floor: NoiseFloor, rank: int, threshold: float, noise: float, text: str, *, certain: bool
) -> RankEvidence:
    values = floor.subspace.known_values
    shown = max(_TRIPLETS, min(int(np.sum(values > threshold)), MAX_RANK) + TAIL)
    return RankEvidence(int(rank), values[:shown], threshold, noise, text, bool(certain))


def _components(count: int) -> str:
    return "One component explains" if count == 1 else f"{count} components explain"


def _explained(subspace: Subspace, rank: int) -> str:
    share = 1 - subspace.residual_energy(rank) / subspace.energy
    return f"{share:.1%}" if share < 0.999 else "over 99.9%"
