"""Phrases that the warnings share."""

from collections.abc import Iterable, Sequence

from mrsunmix.preprocess.wording import in_words

_MOST_NAMED = 4


def listed(names: Sequence[str], chosen: Iterable[bool]) -> str:
    """The chosen names, or the first few of them."""
    picked = [name for name, wanted in zip(names, chosen, strict=True) if wanted]
    if len(picked) > _MOST_NAMED:
        picked = [*picked[: _MOST_NAMED - 1], f"{len(picked) - _MOST_NAMED + 1} others"]
    return in_words(picked)
