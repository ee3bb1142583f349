"""Which way the spectra run when the file does not say."""

from typing import NamedTuple

import numpy as np

from mrsunmix.errors import AmbiguousFileError, Question
from mrsunmix.io.reader import ambiguous
from mrsunmix.model.arrays import Array

_SHORTEST_SPECTRUM = 16
_LOPSIDED = 4
_LINES_SAMPLED, _STEPS_SAMPLED = 64, 4096


class Guess(NamedTuple):
    orientation: str
    sure: bool


def guess_orientation(matrix: Array, tie: str = "") -> Guess:
    """A spectrum is long and smooth. Sure only if the other direction is short or rough.

    Where both are about as smooth and as long, the guess is `tie`, or else the longer one.
    """
    count, points = matrix.shape
    if min(count, points) == 1:
        return Guess("rows" if count == 1 else "columns", True)
    across, down = _roughness(matrix), _roughness(matrix.T)
    longer = "rows" if points >= count else "columns"
    along, other = (across, down) if longer == "rows" else (down, across)
    short, long = sorted(matrix.shape)
    if long >= _LOPSIDED * short and long >= _SHORTEST_SPECTRUM:
        few = short < _SHORTEST_SPECTRUM * (2 if long >= _LOPSIDED**2 * short else 1)
        if (few and along < 0.7 and along < other) or (along < 0.3 and other > 0.6):
            return Guess(longer, True)
    if short >= _SHORTEST_SPECTRUM and max(across, down) > 3 * min(across, down):
        smoother = "rows" if across < down else "columns"
        return Guess(smoother, min(across, down) < 0.1 and max(across, down) > 0.6)
    is_even_match = short >= _SHORTEST_SPECTRUM and long < 3 * short
    return Guess(tie if tie and is_even_match else longer, False)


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


def _roughness(matrix: Array) -> float:
    """Of the rows: near 0 where neighbours are alike, near 1 for values in random order."""
    start = max(0, (matrix.shape[1] - _STEPS_SAMPLED) // 2)
    sample = matrix[:: max(1, len(matrix) // _LINES_SAMPLED), start : start + _STEPS_SAMPLED]
    sample = np.abs(sample) if sample.dtype.kind == "c" else sample
    lines = np.where(np.isfinite(sample), sample, 0).astype(float)
    lines /= np.abs(lines).max() or 1.0
    spread = 2 * lines.var(axis=1, ddof=1).sum()
    return float((np.diff(lines) ** 2).mean(axis=1).sum() / spread) if spread else 1.0
