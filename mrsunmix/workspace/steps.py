"""Which preparation steps hold, and edits to a list of them. Each edit returns a new list."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from mrsunmix.methods.registry import method_of
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Project, active
from mrsunmix.model.recipe import Recipe, Step
from mrsunmix.pipeline.inspection import steps_for
from mrsunmix.preprocess.general.describing import DESCRIBE
from mrsunmix.preprocess.general.regions import (
    AVERAGE_REGION,
    DROP_REGION,
    KEEP_REGION,
    TAKE_REFERENCE,
)
from mrsunmix.preprocess.places import joined
from mrsunmix.preprocess.prepare import prepare, resolve_steps
from mrsunmix.preprocess.registry import STEPS

_REGIONS = KEEP_REGION.name, DROP_REGION.name, AVERAGE_REGION.name
RANGES, WHERE = "ranges", "where"
OFFSET = "offset"  # the one step that the automatic method may add by itself


def preparation_of(recipe: Recipe, data: Dataset) -> tuple[object, ...]:
    """Equal for two recipes that prepare the data alike."""
    method = method_of(recipe, data)
    steps = method.default_steps if recipe.steps is None else recipe.steps
    return steps, method.takes_complex, method.takes_missing


def usual_steps(recipe: Recipe, data: Dataset) -> tuple[Step, ...]:
    return steps_for(data, None, method_of(recipe, data))


def leaves_offset_open(project: Project, recipe: Recipe) -> bool:
    """Whether the automatic method may add the offset step to steps that the user has edited.

    Not to a recipe that states its rank, which repeats a run, nor once the user has dropped it.
    """
    revision = project.data_revision
    earlier = (run.result.recipe.steps for run in project.runs if run.data_revision == revision)
    lists = (recipe.steps, *earlier)
    return recipe.rank is None and not any(s.name == OFFSET for each in lists for s in each or ())


def adds_offset(before: Sequence[Step] | None, after: Sequence[Step]) -> bool:
    if before is None or not after:
        return False
    return after[-1].name == OFFSET and tuple(after[:-1]) == tuple(before)


def carried_over(
    steps: Sequence[Step], before: Sequence[Step], after: Sequence[Step]
) -> list[Step]:
    """From one method's usual steps to another's, keeping what the user changed or added."""
    own, was_usual = {step.name: step for step in steps}, {step.name for step in before}
    removed = was_usual - set(own)
    result = [own.get(step.name, step) for step in after if step.name not in removed]
    for step in steps:
        if step.name not in was_usual and step not in result:
            position = with_step(result, step.name)[1]
            result.insert(position, step)
    return result


def with_step(steps: Sequence[Step], name: str) -> tuple[list[Step], int]:
    """The list with a new step, and its position: after the last step that usually precedes it."""
    # What was pointed at is what the earlier regions left, so they stay in the order given.
    usual = {each: at for at, each in enumerate(STEPS)}
    usual |= dict.fromkeys(_REGIONS, usual[DROP_REGION.name])
    earlier = [at for at, step in enumerate(steps) if usual[step.name] <= usual[name]]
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


def with_place(steps: Sequence[Step], name: str, where: str) -> list[Step]:
    """With a step on the mixtures at `where`. Places left out one after another share a step."""
    taken = [at + 1 for at, step in enumerate(steps) if step.name == TAKE_REFERENCE.name]
    at = max([with_step(steps, name)[1], *taken])  # a reference may lie in what now goes
    if name == DROP_REGION.name and at and (last := steps[at - 1]).name == name and last.enabled:
        merged = replace(last, options={WHERE: joined(last.options[WHERE], where)})
        return replaced(steps, at - 1, merged)
    return [*steps[:at], *resolve_steps([Step(name, {WHERE: where})]), *steps[at:]]


def description_in(steps: Sequence[Step]) -> Mapping[str, Any]:
    return next((step.options for step in active(steps) if step.name == DESCRIBE.name), {})


def with_description(
    steps: Sequence[Step], stated: Mapping[str, Any], project: Project
) -> list[Step]:
    """The usual steps follow what is said: transmittance, for one, is converted."""

    def usual(options: Mapping[str, Any]) -> tuple[Step, ...]:
        return usual_steps(project.recipe, prepare(project.data, [Step(DESCRIBE.name, options)]))

    others = [step for step in steps if step.name != DESCRIBE.name]
    if (before := usual(description_in(steps))) != (after := usual(stated)):
        others = carried_over(others, before, after)
    blank, given = resolve_steps([Step(DESCRIBE.name), Step(DESCRIBE.name, stated)])
    return [given] * (given != blank) + others


def takes_references(steps: Sequence[Step] | None) -> bool:
    """Whether preparation adds reference spectra of its own."""
    return any(s.name == TAKE_REFERENCE.name and s.options.get(WHERE) for s in active(steps))
