"""Runs that share a cost, and how each brings it down: by iteration and by processor time."""

from collections.abc import Sequence

import numpy as np

from mrsunmix.charts.chart import Axis, Chart, Curve, Key, Mark, Panel, Points
from mrsunmix.diagnostics.shared_cost import sharing_a_cost
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.progress import StopReason
from mrsunmix.model.project import Run
from mrsunmix.preprocess.wording import counted

_RESOLVED = 1e-7  # of the lowest cost; closer than this, it is the same
_ROUNDING = 1e-24
_CLOCK_TICK = 1e-5


def convergence_chart(runs: Sequence[Run], colours: Sequence[str]) -> Chart | None:
    """A row for each cost that two or more runs share; None if there is none.

    The height drawn is above the lowest that any of them reached, since the costs themselves
    soon look equal. Solvers without the constraint can go lower, and set no mark for the others.
    """
    sets = sharing_a_cost([run.result for run in runs])
    if not sets:
        return None
    panels = [panel for each in sets for panel in _panels([(runs[a], colours[a]) for a in each])]
    drawn = sorted(at for each in sets for at in each)
    notes = ["A dot marks where a run stopped."]
    if left_out := len(runs) - len(drawn):
        notes.append(f"Left out: {counted(left_out, 'run')} with a cost that no other shares.")
    if any(_is_free(runs[at]) for at in drawn):
        notes.append("Dashed: unconstrained solvers, which may reach a lower cost.")
    names = _telling_parts([runs[at].name for at in drawn])
    key = tuple(
        Key(name, colours[at], "dashed" if _is_free(runs[at]) else "line")
        for at, name in zip(drawn, names, strict=True)
    )
    return Chart("convergence", "Convergence", tuple(panels), key, " ".join(notes), 2, False)


def _is_free(run: Run) -> bool:
    method = METHODS.get(run.result.recipe.method)
    return method is not None and not method.nonnegative_concentrations


def _telling_parts(names: list[str]) -> list[str]:
    """Without the endings that they all have, such as the rank."""
    while all(", " in name for name in names) and len({n.rsplit(", ")[-1] for n in names}) == 1:
        names = [name.rsplit(", ", 1)[0] for name in names]
    return names


def _minimum(run: Run) -> float:
    """A run that was cut short is taken to have as far to go as it fell in its second half.

    Measured from its last cost, it would seem to plunge at the limit.
    """
    cost = run.result.cost
    if run.result.stop_reason is not StopReason.ITERATION_LIMIT:
        return float(cost.min())
    return max(float(cost.min() - abs(cost[len(cost) // 2] - cost[-1])), 0.0)


def _panels(runs: list[tuple[Run, str]]) -> tuple[Panel, Panel]:
    by_iteration: list[Mark] = []
    by_time: list[Mark] = []
    starts, objective = set(), ""
    for run, colour in runs:
        cost, record = run.result.cost, run.result.convergence
        assert record is not None
        starts.add(record.start)
        objective = record.objective
        rivals = (other for other, _ in runs if _is_free(run) or not _is_free(other))
        lowest = _minimum(min(rivals, key=lambda other: other.result.cost.min()))
        heights = np.maximum(cost - lowest, max(_RESOLVED * lowest, _ROUNDING))
        iterations, seconds = np.arange(1.0, len(cost) + 1), np.maximum(record.seconds, _CLOCK_TICK)
        for marks, x in ((by_iteration, iterations), (by_time, seconds)):
            marks.append(Curve(x, heights, colour, run.name, dashed=_is_free(run)))
            marks.append(Points(x[-1:], heights[-1:], colour, run.name))
    start = f"All from {starts.pop()}" if len(starts) == 1 else "Not from the same start"
    y = Axis("Cost above the lowest", log=True)
    return (
        Panel(tuple(by_iteration), Axis("Iteration", log=True), y, objective),
        Panel(tuple(by_time), Axis("Processor seconds", log=True), y, start),
    )
