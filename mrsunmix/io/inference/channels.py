"""Which of an instrument's channels, on one axis, are the signal to unmix."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mrsunmix.errors import AmbiguousFileError, Question, UnmixError
from mrsunmix.io.describe import listed
from mrsunmix.io.inference.channel_kinds import (
    MEASURED,
    OF_THE_INSTRUMENT,
    VERY_UNLIKE,
    Curves,
    beside_the_signal,
    kinds_of,
    spread_of,
)
from mrsunmix.io.inference.quantities import PROCESSED, RATIOS, signal_of_kind
from mrsunmix.io.inference.roles import OF_SPECTRA, Parts, Roles, left_out
from mrsunmix.io.reader import ambiguous
from mrsunmix.model.arrays import Array

_FEW, _EDGE = 4, 500


@dataclass(frozen=True)
class Channels:
    """`roles` has an entry for each channel that was offered. `doubt` should be raised, if any."""

    roles: dict[int, str]
    signal: str
    notes: list[str]
    doubt: AmbiguousFileError | None = None


def choose_spectra(
    name: str,
    kind: str,
    headings: Sequence[Sequence[str]],
    roles: Roles,
    values: Sequence[Array] | None = None,
) -> tuple[list[int], list[str]]:
    """Of the blocks or files so headed, those that are signals, with notes on the others."""
    parts = Parts(kind, range(1, len(headings) + 1), headings, OF_SPECTRA)
    found = sort_channels(name, parts, range(len(headings)), values, roles.given(parts))
    roles.record(
        parts,
        list(found.roles.values()),
        lambda at: [] if values is None else [f"{value:.6g}" for value in values[at][:8]],
    )
    if found.doubt:
        raise found.doubt
    kept = [at for at, role in found.roles.items() if role == "signal"]
    if not kept:
        raise no_signal(name)
    return kept, found.notes


def no_signal(name: str) -> UnmixError:
    return UnmixError(f"Nothing in {name} has the role of signal. Give that role to the spectra.")


def sort_channels(
    name: str,
    parts: Parts,
    offered: Sequence[int],
    values: Curves | None,
    given: Mapping[int, str],
    axis_name: str = "",
) -> Channels:
    """The most processed signal is kept. A name that a sample could have too needs other signs."""
    free = [at for at in offered if given.get(at, "signal") == "signal"]
    judged = list(offered) if len(offered) <= 2 * _EDGE else [*offered[:_EDGE], *offered[-_EDGE:]]
    kinds = kinds_of(parts, judged, values)
    spread = {} if values is None else {at: spread_of(values[at]) for at in judged}
    unwanted, weak = beside_the_signal(kinds, spread)
    rivals = {at: kind for at, kind in kinds.items() if at not in unwanted}
    rivals = {at: kind for at, kind in rivals.items() if given.get(at, "signal") == "signal"}
    is_flat_reference = any(spread.get(at) == 0 for at in kinds if kinds[at] == "reference")
    best = _best_kinds(rivals, spread, given, is_flat_reference or axis_name == "Raman shift")
    is_instrument = any(kinds[at] in OF_THE_INSTRUMENT for at in unwanted)
    named = set(rivals.values())
    if "" not in named or (is_instrument and best & set(PROCESSED)):
        unwanted |= {at for at, kind in rivals.items() if best and kind not in best}
    elif len(named & set(RATIOS)) > 1:
        unwanted |= {at for at, kind in rivals.items() if kind in RATIOS and kind not in best}
    unwanted -= given.keys()
    if unwanted >= set(free):
        unwanted = set()
    roles = {at: given.get(at, "auxiliary" if at in unwanted else "signal") for at in offered}
    kept = {at: kind for at, kind in kinds.items() if roles[at] == "signal"}
    signals = {signal_of_kind(kind) for kind in kept.values()}
    signal = signals.pop() if len(signals) == 1 else ""
    if axis_name == "Raman shift" and set(kept.values()) == {"corrected"}:
        signal = "intensity"
    others = [parts.name(at) for at in offered if roles[at] == "auxiliary"]
    notes = left_out(others, f"not the {signal or 'signal'} to unmix")
    if weak := [at for at in weak if at in kept and at not in given]:
        notes.append(
            f"Read {listed([parts.name(at) for at in weak])} among the mixtures. A channel of the "
            "instrument should have the role auxiliary instead."
        )
    if len(mixed := sorted(set(kept.values()) & set(RATIOS))) > 1:
        notes.append(f"The spectra are in different units ({' and '.join(mixed)}): keep one kind.")
    return Channels(roles, signal, notes, None if given else _doubt(name, parts, kept, spread))


def _best_kinds(
    rivals: Mapping[int, str],
    spread: Mapping[int, float],
    given: Mapping[int, str],
    has_no_ratio: bool,
) -> set[str]:
    """Software fills its columns of ratios even when no reference was measured, as in Raman."""
    counts = Counter(kind for kind in rivals.values() if kind in MEASURED)
    if chosen := {rivals[at] for at in given.keys() & rivals.keys()} & counts.keys():
        return chosen | (set(rivals.values()) - counts.keys() - {""})

    def merit(kind: str) -> tuple[bool, bool, bool, int, int]:
        varies = any(spread.get(at) != 0 for at in rivals if rivals[at] == kind)
        is_sound = not (has_no_ratio and kind in RATIOS)
        return varies, is_sound, kind != "raw", counts[kind], -MEASURED.index(kind)

    others = set(rivals.values()) - counts.keys() - {""}
    return {max(counts, key=merit), *others} if counts else set()


def _doubt(
    name: str, parts: Parts, kept: Mapping[int, str], spread: Mapping[int, float]
) -> AmbiguousFileError | None:
    """One channel names a quantity, and the few others are on quite another scale."""
    named = [at for at, kind in kept.items() if kind in PROCESSED]
    others = [at for at in kept if at not in named]
    if len(named) != 1 or not 0 < len(others) < _FEW or not spread:
        return None
    own = spread[named[0]]
    if any(own / VERY_UNLIKE < spread[at] < own * VERY_UNLIKE for at in others):
        return None
    return ask_which_signal(name, parts, named, others)


def ask_which_signal(
    name: str, parts: Parts, likely: Sequence[int], others: Sequence[int]
) -> AmbiguousFileError:
    def only(wanted: Sequence[int], rest: Sequence[int]) -> tuple[str, str]:
        roles = [f"{parts.key(at)}=auxiliary" for at in rest]
        return ",".join(roles), f"Only {listed([parts.name(at) for at in wanted])}"

    together = ",".join(f"{parts.key(at)}=signal" for at in others)
    choices = (only(likely, others), only(others, likely), (together, "All of them"))
    every = listed([parts.name(at) for at in sorted([*likely, *others])])
    question = Question("roles", "Which are the mixtures?", choices, choices[0][0])
    return ambiguous(f"In {name}, {every} seem not to be measurements of one kind.", question)
