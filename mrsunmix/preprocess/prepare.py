"""Choosing, checking and running a list of steps."""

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
    for step in resolve_steps(steps):
        if not step.enabled:
            continue
        kind = STEPS[step.name]
        if not kind.applies(data):
            raise UnmixError(
                f"The step {kind.label} needs {kind.needs}. Switch it off, or move it to where "
                "the data suits it."
            )
        if kind.spreads_gaps:
            refuse_gaps(data, monitor, kind.label)
        with np.errstate(invalid="ignore"):  # the other steps pass gaps on
            outcome = kind.run(data, monitor.at(kind.label), **step.options)
        done, learned = outcome if isinstance(outcome, tuple) else (outcome, {})
        record = AppliedStep(step, data.axis, learned)
        data = replace(done, preparation=(*data.preparation, record))
    return data
