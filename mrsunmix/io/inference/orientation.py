"""Which way the spectra run when the file does not say."""

from typing import NamedTuple

import numpy as np

from mrsunmix.errors import AmbiguousFileError, Question
from mrsunmix.io.reader import ambiguous
from mrsunmix.model.arrays import Array

SHORTEST_SPECTRUM = 16
SMOOTH, ROUGH = 0.15, 0.6
_SHORTEST_SMOOTH = 8  # fewer values are often in order by chance
_LOPSIDED = 4
_LINES_SAMPLED, _STEPS_SAMPLED = 64, 4096


class Guess(NamedTuple):
    orientation: str
    sure: bool


def guess_orientation(matrix: Array) -> Guess:
    """A spectrum is long and smooth. Sure only if the other direction is short or rough.

    A long series or a map is smooth both ways. Its guess is rows, the custom, unless the columns
    are far longer.
    """
    count, points = matrix.shape
    if min(count, points) == 1:
        return Guess("rows" if count == 1 else "columns", True)
    across, down = roughness(matrix), roughness(matrix.T)
    longer = "rows" if points >= count else "columns"
    along, other = (across, down) if longer == "rows" else (down, across)
    short, long = sorted(matrix.shape)
    if long >= _LOPSIDED * short and long >= SHORTEST_SPECTRUM:
        few = short < SHORTEST_SPECTRUM * (2 if long >= _LOPSIDED**2 * short else 1)
        if (few and along < 0.7 and along < other) or (along < 0.3 and other > ROUGH):
            return Guess(longer, True)
        if longer == "rows" and few and other > ROUGH and long >= _LOPSIDED**2 * short:
            return Guess("rows", True)
    smoother, least, most = "rows" if across < down else "columns", *sorted((across, down))
    if short >= _SHORTEST_SMOOTH and most > max(3 * least, ROUGH):
        return Guess(smoother, short >= SHORTEST_SPECTRUM and least < 0.1)
    if longer == "rows" and down > max(SMOOTH, 1.5 * across):
        return Guess("rows", short >= SHORTEST_SPECTRUM)
    if short >= SHORTEST_SPECTRUM and most > max(3 * least, SMOOTH):
        return Guess(smoother, False)
    is_even_match = short >= SHORTEST_SPECTRUM and long < 3 * short
    return Guess("rows" if is_even_match else longer, False)


def could_lie_in(orientation: str, matrix: Array) -> bool:
    """Whether such mixtures would be long enough, with no sure sign against them."""
    if matrix.shape[orientation == "rows"] < SHORTEST_SPECTRUM or not matrix.size:
        return False
    guess = guess_orientation(matrix)
    return guess.orientation == orientation or not guess.sure


def is_smooth_only_across(matrix: Array) -> bool:
    return matrix.shape[1] >= _SHORTEST_SMOOTH and roughness(matrix.T) > max(
        3 * roughness(matrix), ROUGH
    )


def ask_orientation(name: str, choices: dict[str, str], guess: str) -> AmbiguousFileError:
    question = Question("orientation", "What is one mixture?", tuple(choices.items()), guess)
    return ambiguous(f"{name} does not say which way its mixtures lie.", question)


def rows_or_columns(name: str, shape: tuple[int, ...], guess: str) -> AmbiguousFileError:
    count, points = shape
    choices = {
        "rows": f"Each row: {count} mixtures of {points} points",
        "columns": f"Each column: {points} mixtures of {count} points",
    }
    return ask_orientation(name, choices, guess)


def guessed_note(orientation: str) -> str:
    other = "columns" if orientation == "rows" else "rows"
    return (
        f"The file does not say which way it lies; its {orientation} were taken as the mixtures. "
        f"If that is wrong, set the orientation to {other}."
    )


def roughness(matrix: Array) -> float:
    """Of the rows: near 0 where neighbours are alike, near 1 for values in random order."""
    if not matrix.size:
        return 1.0
    start = max(0, (matrix.shape[1] - _STEPS_SAMPLED) // 2)
    sample = matrix[:: max(1, len(matrix) // _LINES_SAMPLED), start : start + _STEPS_SAMPLED]
    sample = np.abs(sample) if sample.dtype.kind == "c" else sample
    lines = np.where(np.isfinite(sample), sample, 0).astype(float)
    lines /= np.abs(lines).max() or 1.0
    spread = 2 * lines.var(axis=1, ddof=1).sum()
    return float((np.diff(lines) ** 2).mean(axis=1).sum() / spread) if spread else 1.0
