"""Reaction schemes as chemists type them: `A + B -> C; C <=> 2 D`."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array

_ARROW = re.compile(r"(<[-=]{1,2}>|[⇌⇄⇋⇆↔]|-{1,2}>|={1,2}>|[→⟶]|<-{1,2}|←|=)")
# A plus is a charge where no species follows it: "H+ + A-", "Fe3+ -> Fe2+".
_PLUS = re.compile(r"\+(?=\s*[\w\[(∅])")
_TERM = re.compile(r"(\d*)\s*((?:[^\W\d]|[\[(])[\w*'′•·^()\[\]]*(?:-\w+)*[*+-]*)")
_NOTHING = ("", "0", "∅")
_HIGHEST_ORDER, _MOST_STEPS = 3, 20
_EXAMPLE = "Write it like A + B -> C; C <=> D."

Side = dict[str, int]


@dataclass(frozen=True, eq=False)
class Scheme:
    """One-way `steps` in the order written; `used` and `made` are (steps, species) counts."""

    species: tuple[str, ...]
    steps: tuple[str, ...]
    used: Array
    made: Array

    @property
    def orders(self) -> Array:
        return self.used.sum(axis=1)

    def reached_from(self, present: Array) -> Array:
        """Which species ever exist, given those `present` at the start."""
        for _ in self.species:
            runs = ~((self.used > 0) & ~present).any(axis=1)
            present = present | self.made[runs].any(axis=0)
        return present


def parse_scheme(text: str) -> Scheme:
    """A reversible step is two, the forward one first. An empty right side is a loss."""
    steps: list[tuple[Side, Side]] = []
    for line in re.finditer(r"[^;,\n]+", text):
        if line[0].strip():
            steps += _chain(line[0], line.start(), steps)
    if not steps:
        raise UnmixError(f"No reaction scheme was given. {_EXAMPLE}")
    if len(steps) > _MOST_STEPS:
        raise UnmixError(
            f"The scheme has {len(steps)} steps, above the limit of {_MOST_STEPS}. Simplify it."
        )
    species = tuple(dict.fromkeys(name for step in steps for side in step for name in side))
    used, made = np.array(
        [[[s.get(n, 0) for n in species] for s in step] for step in steps]
    ).swapaxes(0, 1)
    return Scheme(species, tuple(map(_written, steps)), used, made)


def _chain(line: str, offset: int, earlier: list[tuple[Side, Side]]) -> list[tuple[Side, Side]]:
    def refusal(at: int, why: str) -> UnmixError:
        shown = " ".join(line.split())[:60]
        return UnmixError(f'In the scheme at character {offset + at + 1}, in "{shown}": {why}')

    pieces = _ARROW.split(line)
    starts = np.cumsum([0, *map(len, pieces)]).tolist()
    if len(pieces) == 1:
        raise refusal(len(line) - len(line.lstrip()), f"this step has no arrow. {_EXAMPLE}")
    sides = []
    for piece, at in zip(pieces[::2], starts[::2], strict=False):
        side: Side = {}
        for term in [] if piece.strip() in _NOTHING else _PLUS.split(piece):
            found = _TERM.fullmatch(term.strip())
            if found is None or not 0 < int(found[1] or 1) < 100:
                raise refusal(at + len(term) - len(term.lstrip()), _fault(term.strip()))
            side[found[2]] = side.get(found[2], 0) + int(found[1] or 1)
            at += len(term) + 1
        sides.append(side)
    steps: list[tuple[Side, Side]] = []
    for (left, right), arrow, at in zip(pairwise(sides), pieces[1::2], starts[1::2], strict=False):
        both = [(left, right), (right, left)]
        backward = arrow in ("<-", "<--", "←")
        forward = arrow[0] != "<" and arrow[-1] in ">→⟶"
        for used, made in both[1:] if backward else both[:1] if forward else both:
            if not used:
                raise refusal(at, "nothing reacts at this arrow. Name a species beside it.")
            if used == made:
                raise refusal(at, "both sides of this arrow are the same. Change one of them.")
            if sum(used.values()) > _HIGHEST_ORDER:
                why = (
                    f"more than {_HIGHEST_ORDER} molecules meet here. Split the step into simpler "
                    "ones."
                )
                raise refusal(at, why)
            if (used, made) in earlier + steps:
                raise refusal(at, f"{_written((used, made))} is given twice. Remove one.")
            steps.append((used, made))
    return steps


def _fault(term: str) -> str:
    if not term or term.startswith("+") or term.endswith(" +"):
        return "a species is missing beside a plus. Name it, or remove the plus."
    if re.fullmatch(r"[\d.]+\s*\w+", term):
        return f'"{term}" needs a whole number from 1 and then a name. Write it like 2 A.'
    if re.fullmatch(r"\w+(\s+\w+)+", term):
        return f'"{term}" is not one species. Put + between species and ; between steps.'
    return f'"{term[:30]}" is not a species or an arrow. {_EXAMPLE}'


def _written(step: tuple[Side, Side]) -> str:
    sides = (
        " + ".join(f"{count} {name}" if count > 1 else name for name, count in side.items())
        for side in step
    )
    return " → ".join(side or "nothing" for side in sides)
