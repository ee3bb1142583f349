"""Edits to a list of preparation steps. Each returns a new list."""

import math
from collections.abc import Sequence
from dataclasses import replace

from mrsunmix.model.recipe import Step
from mrsunmix.preprocess.prepare import resolve_steps
from mrsunmix.preprocess.registry import STEPS

RANGES = "ranges"


def with_step(steps: Sequence[Step], name: str) -> tuple[list[Step], int]:
    """The list with a new step, and its position: after the last step that usually precedes it."""
    usual = list(STEPS)
    earlier = [i for i, step in enumerate(steps) if usual.index(step.name) <= usual.index(name)]
    position = earlier[-1] + 1 if earlier else 0
    return [*steps[:position], *resolve_steps([Step(name)]), *steps[position:]], position


def replaced(steps: Sequence[Step], index: int, *new: Step) -> list[Step]:
    return [*steps[:index], *new, *steps[index + 1 :]]


def swapped(steps: Sequence[Step], first: int, second: int) -> list[Step]:
    result = list(steps)
    result[first], result[second] = result[second], result[first]
    return result


def with_range(step: Step, start: float, end: float) -> Step:
    """A dragged range is rounded to what a hand can mean, and replaces those that it overlaps."""
    if start == end:
        return step
    digits = 2 - math.floor(math.log10(abs(end - start)))
    low, high = sorted((round(start, digits), round(end, digits)))
    apart = [ends for ends in step.options[RANGES] if max(ends) < low or min(ends) > high]
    return replace(step, options={**step.options, RANGES: tuple(sorted([*apart, (low, high)]))})
