"""What each channel of an instrument's export is, by its heading and by its values."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import permutations

import numpy as np

from mrsunmix.io.inference.quantities import PROCESSED, RATIOS, kind_abbreviated, kind_named
from mrsunmix.io.inference.roles import Parts
from mrsunmix.model.arrays import Array

Curves = Sequence[Array] | Array

OF_THE_INSTRUMENT = ("dark", "reference", "monitor", "background")
MEASURED = (*PROCESSED, "raw")
_OF_FILES = (*OF_THE_INSTRUMENT, "baseline", "summary")
_NEVER_A_SIGNAL = ("baseline", "condition", "error", "imaginary")
_OCEAN_LETTERS = {"D": "dark", "R": "reference", "S": "raw", "P": "corrected"}
# By what factor the spans of two channels differ.
_UNLIKE, VERY_UNLIKE = 5, 30
_MOST_WORKED_OUT, _FEWEST_POINTS = 4, 16


def kinds_of(parts: Parts, judged: Sequence[int], values: Curves | None) -> dict[int, str]:
    """The kind of each of the `judged` parts; "" for one that is just a sample."""
    kinds = _by_heading(parts, judged)
    if values is None:
        return kinds
    if not any(kinds.values()) and parts.kind in ("column", "row"):
        return kinds | _worked_out({at: values[at] for at in judged})
    return kinds | dict.fromkeys(_samples_named_as_conditions(kinds, values), "")


def _by_heading(parts: Parts, judged: Sequence[int]) -> dict[int, str]:
    if [*map(parts.name, judged)] in (list("DRSP"), list("DSP")):
        return {at: _OCEAN_LETTERS[parts.name(at)] for at in judged}
    kinds = {at: _kind(parts.headings[at]) for at in judged}
    if parts.kind == "file":  # which says itself what its signal is
        return {at: kind if kind in _OF_FILES else "" for at, kind in kinds.items()}
    short = {
        at: next(filter(None, map(kind_abbreviated, parts.headings[at])), "")
        for at, kind in kinds.items()
        if not kind
    }
    is_plain = set(short.values()) == {"absorbance"} or bool(set(kinds.values()) & set(RATIOS))
    return kinds | short if all(short.values()) and is_plain else kinds


def _kind(headings: Sequence[str]) -> str:
    """Under "Sample" or "Reference", a second heading such as "Abs" says more."""
    kinds = [kind for kind in map(kind_named, headings) if kind]
    if kinds and kinds[0] in ("raw", *OF_THE_INSTRUMENT) and kinds[-1] in RATIOS:
        return kinds[-1]
    return kinds[0] if kinds else ""


def _worked_out(lines: Mapping[int, Array]) -> dict[int, str]:
    """Whatever its heading, a channel that is a formula of the others gives them all away."""
    shapes = {line.shape for line in lines.values()}
    if (
        len(lines) > _MOST_WORKED_OUT
        or len(shapes) > 1
        or min(map(len, lines.values()), default=0) < _FEWEST_POINTS
    ):
        return {}

    def follows(line: Array, formula: Array) -> bool:
        near = np.abs(line - formula) <= 0.002 * np.abs(line) + 0.002 * spread_of(line)
        return bool(spread_of(line) > 0 and near.mean() > 0.95)

    with np.errstate(all="ignore"):
        for a, b in permutations(lines, 2):
            if any(follows(lines[b], scale * 10 ** -lines[a]) for scale in (1, 100)):
                return {a: "absorbance", b: "transmittance"}
            if lines[a].max() > 100 and follows(lines[b], np.sqrt(lines[a])):
                return {a: "intensity", b: "error"}
        for dark, white, raw, ratio in permutations(lines, 4):
            share = (lines[raw] - lines[dark]) / (lines[white] - lines[dark])
            if follows(lines[ratio], 100 * share) and spread_of(lines[dark]) < spread_of(
                lines[white]
            ):
                return {dark: "dark", white: "reference", raw: "raw", ratio: "corrected"}
        for white, raw, ratio in permutations(lines, 3):
            if follows(lines[ratio], 100 * lines[raw] / lines[white]) and ratio > white:
                return {white: "reference", raw: "raw", ratio: "corrected"}
    return {}


def spread_of(line: Array) -> float:
    known = np.abs(line[np.isfinite(line)]) if line.dtype.kind == "c" else line[np.isfinite(line)]
    return float(np.ptp(known)) if known.size else 0.0


def _samples_named_as_conditions(kinds: Mapping[int, str], values: Curves) -> list[int]:
    """ "Room temp" is a sample if its values span much the same range as another sample's."""
    samples = [values[at] for at, kind in kinds.items() if not kind]
    return [
        at
        for at, kind in kinds.items()
        if kind == "condition"
        if any(
            line.shape == values[at].shape and _share_a_range(line, values[at]) for line in samples
        )
    ]


def _share_a_range(first: Array, second: Array) -> bool:
    spreads = sorted(map(spread_of, (first, second)))
    return 0 < spreads[1] < _UNLIKE * spreads[0] and bool(
        abs(np.nanmedian(first) - np.nanmedian(second)) < spreads[0]
    )


def beside_the_signal(
    kinds: Mapping[int, str], spread: Mapping[int, float]
) -> tuple[set[int], list[int]]:
    """The channels that are no signal, and those that only might not be."""
    counts = Counter(kinds.values())
    samples = [at for at, kind in kinds.items() if kind in ("", *MEASURED)]
    usual = float(np.median([spread[at] for at in samples])) if spread and samples else np.nan
    has_measured = 2 * sum(counts[kind] for kind in MEASURED) >= len(samples) > 0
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
        if kind in OF_THE_INSTRUMENT:
            is_unlike = own > VERY_UNLIKE * usual or (kind == "dark" and own * _UNLIKE < usual)
            if (is_instrument and not is_pair) or is_unlike:
                unwanted.add(at)
            else:
                weak.append(at)
        elif kind == "error" and own > 0.7 * usual and not counts["summary"]:
            weak.append(at)
        elif kind in _NEVER_A_SIGNAL or (kind == "summary" and len(samples) > 1):
            unwanted.add(at)
    return unwanted, weak
