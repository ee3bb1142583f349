"""The cost of each start as it falls, on a logarithmic axis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mrsunmix.charts.chart import Axis, Chart, Curve, Mark, Panel, Points
from mrsunmix.charts.colours import ACCENT
from mrsunmix.model.arrays import Array

_MOST_STAGES = 4


@dataclass(frozen=True, eq=False)
class CostLine:
    stage: str
    start: int
    iterations: Array
    costs: Array


def cost_chart(lines: Sequence[CostLine]) -> Chart:
    """A panel for each of the latest stages, since their costs are different quantities."""
    stages = list(dict.fromkeys(line.stage for line in lines))[-_MOST_STAGES:]
    panels = tuple(_stage_panel([line for line in lines if line.stage == at]) for at in stages)
    return Chart("cost", "Cost at each iteration", panels, columns=len(panels), linked=False)


def _stage_panel(lines: list[CostLine]) -> Panel:
    """A cost that goes below zero is drawn as its height above its lowest value."""
    costs = np.concatenate([line.costs for line in lines])
    costs = costs[np.isfinite(costs)]
    base = float(costs.min(initial=0.0))
    above = costs[costs > base] - base
    floor = above.min() / 10 if above.size else 1e-16  # where a cost of zero is drawn
    best = min(lines, key=lambda line: line.costs[-1])
    marks: list[Mark] = []
    for line in lines:
        label = f"Start {line.start + 1}" if len(lines) > 1 else "Cost"
        heights = np.maximum(line.costs - base, floor)
        if len(heights) == 1:
            marks.append(Points(line.iterations, heights, ACCENT, label, 5))
        else:
            width, opacity = (1.6, 1.0) if line is best else (1.0, 0.75)
            marks.append(Curve(line.iterations, heights, ACCENT, label, width, False, opacity))
    detail = "above its lowest value" if base < 0 else ""
    axes = Axis("Iteration", whole=True), Axis("Cost", log=True)
    return Panel(tuple(marks), *axes, detail=", ".join(filter(None, (lines[0].stage, detail))))
