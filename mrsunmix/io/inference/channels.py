"""Which of an instrument's channels, on one axis, are the signal to unmix."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from mrsunmix.errors import AmbiguousFileError, Question, UnmixError
from mrsunmix.io.describe import listed
from mrsunmix.io.inference.quantities import (
    PROCESSED,
    RATIOS,
    kind_abbreviated,
    kind_named,
    signal_of_kind,
)
from mrsunmix.io.inference.roles import OF_SPECTRA, Parts, Roles, left_out
from mrsunmix.io.reader import ambiguous
from mrsunmix.model.arrays import Array

Curves = Sequence[Array] | Array

_OF_THE_INSTRUMENT = ("dark", "reference", "monitor", "background")
_OF_FILES = (*_OF_THE_INSTRUMENT, "baseline", "summary")
_NEVER_A_SIGNAL = ("baseline", "condition", "error", "imaginary")
_MEASURED = (*PROCESSED, "raw")
_UNLIKE, _VERY_UNLIKE = 5, 30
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
    kinds = _kinds(parts, judged, values)
    spread = {} if values is None else {at: _spread(values[at]) for at in judged}
    if values is not None:
        kinds |= dict.fromkeys(_samples_named_as_conditions(kinds, values), "")
    unwanted, weak = _beside_the_signal(kinds, spread)
    rivals = {at: kind for at, kind in kinds.items() if at not in unwanted}
    rivals = {at: kind for at, kind in rivals.items() if given.get(at, "signal") == "signal"}
    is_flat_reference = any(spread.get(at) == 0 for at in kinds if kinds[at] == "reference")
    best = _best_kinds(rivals, spread, given, is_flat_reference or axis_name == "Raman shift")
    is_instrument = any(kinds[at] in _OF_THE_INSTRUMENT for at in unwanted)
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


def _kinds(parts: Parts, judged: Sequence[int], values: Curves | None) -> dict[int, str]:
    if values is not None and not any(parts.headings[at] for at in judged):
        return dict.fromkeys(judged, "") | _worked_out({at: values[at] for at in judged})
    kinds = {at: _kind(parts.headings[at]) for at in judged}
    if parts.kind == "file":  # which says itself what its signal is
        return {at: kind if kind in _OF_FILES else "" for at, kind in kinds.items()}
    short = {
        at: next(filter(None, map(kind_abbreviated, parts.headings[at])), "")
        for at, kind in kinds.items()
        if not kind
    }
    is_plain = len(set(short.values())) == 1 or bool(set(kinds.values()) & set(RATIOS))
    return kinds | short if all(short.values()) and is_plain else kinds


def _kind(headings: Sequence[str]) -> str:
    """Under "Sample" or "Reference", a second heading such as "Abs" says more."""
    kinds = [kind for kind in map(kind_named, headings) if kind]
    if kinds and kinds[0] in ("raw", *_OF_THE_INSTRUMENT) and kinds[-1] in RATIOS:
        return kinds[-1]
    return kinds[0] if kinds else ""


def _worked_out(lines: Mapping[int, Array]) -> dict[int, str]:
    """With no headings, a channel that is a formula of the others gives them all away."""
    shapes = {line.shape for line in lines.values()}
    if len(lines) > _FEW or len(shapes) > 1 or min(map(len, lines.values()), default=0) < 16:
        return {}

    def follows(line: Array, formula: Array) -> bool:
        near = np.abs(line - formula) <= 0.002 * np.abs(line) + 0.002 * _spread(line)
        return bool(_spread(line) > 0 and near.mean() > 0.95)

    with np.errstate(all="ignore"):
        for a, b in permutations(lines, 2):
            if any(follows(lines[b], scale * 10 ** -lines[a]) for scale in (1, 100)):
                return {a: "absorbance", b: "transmittance"}
            if lines[a].max() > 100 and follows(lines[b], np.sqrt(lines[a])):
                return {a: "intensity", b: "error"}
        for white, raw, ratio in permutations(lines, 3):
            if follows(lines[ratio], 100 * lines[raw] / lines[white]) and ratio > white:
                return {white: "reference", raw: "raw", ratio: "corrected"}
    return {}


def _spread(line: Array) -> float:
    known = np.abs(line[np.isfinite(line)]) if line.dtype.kind == "c" else line[np.isfinite(line)]
    return float(np.ptp(known)) if known.size else 0.0


def _samples_named_as_conditions(kinds: Mapping[int, str], values: Curves) -> list[int]:
    """ "Room temp" is a sample if its values span much the same range as another sample's."""
    samples = [values[at] for at, kind in kinds.items() if not kind][:_EDGE]
    return [
        at
        for at, kind in kinds.items()
        if kind == "condition"
        if any(
            line.shape == values[at].shape and _share_a_range(line, values[at]) for line in samples
        )
    ]


def _share_a_range(first: Array, second: Array) -> bool:
    spreads = sorted(map(_spread, (first, second)))
    return 0 < spreads[1] < _UNLIKE * spreads[0] and bool(
        abs(np.nanmedian(first) - np.nanmedian(second)) < spreads[0]
    )


def _beside_the_signal(
    kinds: Mapping[int, str], spread: Mapping[int, float]
) -> tuple[set[int], list[int]]:
    """The channels that are no signal, and those that only might not be."""
    counts = Counter(kinds.values())
    samples = [at for at, kind in kinds.items() if kind in ("", *_MEASURED)]
    usual = float(np.median([spread[at] for at in samples])) if spread and samples else np.nan
    has_measured = 2 * sum(counts[kind] for kind in _MEASURED) >= len(samples) > 0
    # "Dark" and "White" may be chocolates, and "Reference" one sample among others.
    darks, whites = (
        [spread.get(at) for at in kinds if kinds[at] == k] for k in ("dark", "reference")
    )
    is_instrument = bool(counts["monitor"]) or any(
        not (dark and white) or 3 * dark < white for dark in darks[:1] for white in whites[:1]
    )
    is_worked_up = counts["corrected"] or 0 < counts["raw"] < len(samples) - counts[""]
    is_instrument |= has_measured and bool(is_worked_up or len(samples) == 1)
    is_pair = len(kinds) == 2 and counts["raw"] == 1 and not counts["dark"]
    unwanted, weak = set(), []
    for at, kind in kinds.items():
        own = spread.get(at, np.nan)
        if kind in _OF_THE_INSTRUMENT:
            is_unlike = own > _VERY_UNLIKE * usual or (kind == "dark" and own * _UNLIKE < usual)
            if (is_instrument and not is_pair) or is_unlike:
                unwanted.add(at)
            else:
                weak.append(at)
        elif kind == "error" and own > 0.7 * usual and not counts["summary"]:
            weak.append(at)
        elif kind in _NEVER_A_SIGNAL or (kind == "summary" and len(samples) > 1):
            unwanted.add(at)
    return unwanted, weak


def _best_kinds(
    rivals: Mapping[int, str],
    spread: Mapping[int, float],
    given: Mapping[int, str],
    has_no_ratio: bool,
) -> set[str]:
    """Software fills its columns of ratios even when no reference was measured, as in Raman."""
    counts = Counter(kind for kind in rivals.values() if kind in _MEASURED)
    if chosen := {rivals[at] for at in given.keys() & rivals.keys()} & counts.keys():
        return chosen | (set(rivals.values()) - counts.keys() - {""})

    def merit(kind: str) -> tuple[bool, bool, bool, int, int]:
        varies = any(spread.get(at) != 0 for at in rivals if rivals[at] == kind)
        is_sound = not (has_no_ratio and kind in RATIOS)
        return varies, is_sound, kind != "raw", counts[kind], -_MEASURED.index(kind)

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
    if any(own / _VERY_UNLIKE < spread[at] < own * _VERY_UNLIKE for at in others):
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
