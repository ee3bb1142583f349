"""Measuring new data with a run's components."""

from dataclasses import replace

from mrsunmix import pipeline
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Run


def applied_run(run: Run, data: Dataset, monitor: Monitor) -> Run:
    """The components keep the names and colours that the user gave them."""
    named = replace(run.result, names=tuple(each.name for each in run.components))
    new = Run.of(pipeline.apply(named, data, monitor), f"Applied to {data.name or 'new data'}")
    pairs = zip(run.components, new.components, strict=True)
    return replace(new, components=tuple(replace(old, reference=c.reference) for old, c in pairs))
