"""Choosing, checking and running a list of steps."""

from collections import deque
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import resolve_options
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.recipe import AppliedStep, Step
from mrsunmix.numerics.threads import sharing_cores
from mrsunmix.preprocess.defaults import suggested_steps
from mrsunmix.preprocess.general.masking import refuse_gaps
from mrsunmix.preprocess.registry import STEPS
from mrsunmix.preprocess.step_type import coil_count, is_complex


def default_steps(data: Dataset) -> tuple[Step, ...]:
    """What this data needs before it can be unmixed; nothing, for clean real data."""
    return resolve_steps(suggested_steps(data))


def resolve_steps(steps: Iterable[Step]) -> tuple[Step, ...]:
    """The same steps, with their options checked and the defaults filled in."""
    resolved = []
    for step in steps:
        if step.name not in STEPS:
            raise UnmixError(
                f"There is no preparation step {step.name!r}. The steps are {', '.join(STEPS)}."
            )
        options = resolve_options(STEPS[step.name].options, step.options, f"The step {step.name}")
        resolved.append(Step(step.name, options, step.enabled))
    return tuple(resolved)


@sharing_cores()
def prepare(data: Dataset, steps: Iterable[Step], monitor: Monitor = UNWATCHED) -> Dataset:
    """Apply the steps that are switched on, in order. With none, this is `data` itself."""
    waiting = deque(step for step in resolve_steps(steps) if step.enabled)
    while waiting:
        step = waiting.popleft()
        kind = STEPS[step.name]
        if not kind.applies(data):
            raise UnmixError(
                f"The step {kind.label} needs {kind.needs}. Switch it off, or move it to where "
                "the data suits it."
            )
        if kind.spreads_gaps:
            refuse_gaps(data, monitor, kind.label)
        # Zero filling sets the peak of memory, which taking the real part at once halves.
        joined = step.name == "zero-fill" and _real_part_follows(data, waiting)
        options = {**step.options, "real": True} if joined else step.options
        with np.errstate(invalid="ignore"):  # the other steps pass gaps on
            outcome = kind.run(data, monitor.at(kind.label), **options)
        done, learned = outcome if isinstance(outcome, tuple) else (outcome, {})
        records = [AppliedStep(step, data.axis, learned)]
        if joined:
            records.append(AppliedStep(waiting.popleft(), done.axis, {}))
        data = replace(done, preparation=(*data.preparation, *records))
    return data


def _real_part_follows(data: Dataset, waiting: deque[Step]) -> bool:
    follows = bool(waiting) and waiting[0].name == "real" and waiting[0].options["part"] == "real"
    return follows and is_complex(data) and coil_count(data) == 1
