"""Phrases that the warnings share."""

from collections.abc import Iterable, Sequence

_MOST_NAMED = 4


def listed(names: Sequence[str], chosen: Iterable[bool]) -> str:
    """The chosen names, as in "NAA, Creatine and Choline"."""
    picked = [name for name, wanted in zip(names, chosen, strict=True) if wanted]
    if len(picked) > _MOST_NAMED:
        picked = [*picked[: _MOST_NAMED - 1], f"{len(picked) - _MOST_NAMED + 1} others"]
    return " and ".join(filter(None, [", ".join(picked[:-1]), picked[-1]]))
