"""The cost of each start as it falls, on a logarithmic axis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.report.chart import Axis, Chart, Curve, Mark, Panel, Points
from mrsunmix.report.colours import RUN_COLOURS


@dataclass(frozen=True, eq=False)
class CostLine:
    stage: str
    start: int
    iterations: Array
    costs: Array


def cost_chart(lines: Sequence[CostLine]) -> Chart:
    """A stage whose cost goes below zero is drawn as its height above its lowest value."""
    stages = list(dict.fromkeys(line.stage for line in lines))
    marks: list[Mark] = []
    shifted = False
    for index, stage in enumerate(stages):
        own = [line for line in lines if line.stage == stage]
        costs = np.concatenate([line.costs for line in own])
        costs = costs[np.isfinite(costs)]
        base = float(costs.min(initial=0.0))
        shifted |= base < 0
        above = costs[costs > base] - base
        floor = above.min() / 10 if above.size else 1e-16  # where a cost of zero is drawn
        colour = RUN_COLOURS[index % len(RUN_COLOURS)]
        for line in own:
            label = f"{stage}, start {line.start + 1}" if len(own) > 1 else stage
            heights, latest = np.maximum(line.costs - base, floor), line is lines[-1]
            if len(heights) == 1:
                marks.append(Points(line.iterations, heights, colour, label, 5))
            else:
                width, opacity = (1.6, 1.0) if latest else (1.0, 0.7)
                marks.append(Curve(line.iterations, heights, colour, label, width, False, opacity))
    axes = Axis("Iteration", whole=True), Axis("Cost − lowest" if shifted else "Cost", log=True)
    return Chart("cost", "Cost at each iteration", (Panel(tuple(marks), *axes),))
