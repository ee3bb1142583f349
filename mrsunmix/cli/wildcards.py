"""Expanding `*.csv` and `~`, which the shells of Windows leave to the program."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from mrsunmix.errors import UnmixError
from mrsunmix.io.collection.folders import in_natural_order


def expanded(words: Iterable[str]) -> list[str]:
    return [path for word in words for path in _matches(word)]


def at_home(word: str) -> str:
    return word if os.path.lexists(word) else os.path.expanduser(word)  # noqa: PTH111


def _matches(word: str) -> list[str]:
    word = at_home(word)
    if os.path.lexists(word):
        return [word]
    # Brackets are commoner in the names of folders than as patterns.
    for pattern in (word.replace("[", "[[]"), word):
        if found := glob.glob(pattern, recursive=True):  # noqa: PTH207
            return [str(path) for path in in_natural_order([Path(each) for each in found])]
    if "*" in word or "?" in word:
        raise UnmixError(f"No file matches {word}. Check the folder and the pattern.")
    return [word]
