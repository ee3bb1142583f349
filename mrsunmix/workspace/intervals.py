"""Adding intervals to a finished run."""

from dataclasses import replace

from mrsunmix import pipeline
from mrsunmix.charts.evidence import is_applied, is_modelled
from mrsunmix.methods.registry import get_method
from mrsunmix.model.progress import Monitor
from mrsunmix.model.result import Result

_RESAMPLES = 200
_RUNS_WORTH = 20  # a blind method is run again on about this many sets of resampled data


def can_have_intervals(result: Result) -> bool:
    """A model gives errors of its own, and running an applied recipe would fit afresh."""
    return result.intervals is None and not (is_modelled(result) or is_applied(result))


def seconds_for_intervals(result: Result) -> float:
    is_blind = not get_method(result.recipe.method).needs_references
    return result.seconds * (1 + _RUNS_WORTH * is_blind)


def with_intervals(result: Result, monitor: Monitor) -> Result:
    """Works from the run's own prepared data, so it suits an outdated run too."""
    recipe = replace(result.recipe, bootstrap=_RESAMPLES)
    again = pipeline.run(result.data, replace(recipe, steps=()), monitor)
    return replace(result, intervals=again.intervals, cautions=again.cautions, recipe=recipe)
