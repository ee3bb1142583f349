"""The columns of the table of concentrations, and the note under it."""

from functools import partial

import numpy as np

from mrsunmix.charts.components import visible_rows
from mrsunmix.charts.concentrations import mixture_axis
from mrsunmix.charts.evidence import is_applied
from mrsunmix.charts.traces import sample
from mrsunmix.charts.words import decimals_for, mixture_name, percent, shortened
from mrsunmix.gui.views.table import ShownColumn
from mrsunmix.model.project import Run
from mrsunmix.model.result import Result
from mrsunmix.pipeline.scaling import RELATIVE

_SIZED_FROM = 4096  # rows that decide how many decimals a column gets


def amount_columns(run: Run) -> list[ShownColumn]:
    result, rows = run.result, visible_rows(run)
    data = result.data
    common = len({result.units[row] for row in rows}) == 1
    names = partial(mixture_name, data)
    columns = [
        ShownColumn("Position" if data.grid else "Mixture", np.arange(len(data.labels)), names)
    ]
    if (times := data.times) is not None:
        columns.append(ShownColumn(mixture_axis(data)[0].label, times, lambda at: f"{times[at]:g}"))
    largest = np.abs(result.concentrations[sample(len(data.labels), _SIZED_FROM)]).max(axis=0)
    for row in rows:
        component, amounts = run.components[row], result.concentrations[:, row]
        title, units = shortened(component.name, 18), "" if common else result.units[row]
        cell = partial(_cell, result, row, decimals_for(float(largest[row])))
        columns.append(ShownColumn(title, amounts, cell, component.name, component.colour, units))
    if is_applied(result):
        lack, marks = result.fit.mixture_lack_of_fit, np.where(result.flagged, "⚠ ", "")
        tip = "⚠ marks a mixture that the components cannot describe. Do not rely on its values."
        columns.insert(
            1, ShownColumn("Lack of fit", lack, lambda at: marks[at] + percent(lack[at]), tip)
        )
    return columns


def amounts_note(run: Run) -> str:
    result = run.result
    units = {result.units[row] for row in visible_rows(run)}
    notes = []
    if RELATIVE in units:
        notes.append("Relative values compare mixtures within a column, not across columns.")
    elif len(units) == 1:
        notes.append(f"Values: {units.pop()}.")
    if result.flagged.any():
        notes.append("⚠ The components cannot describe this mixture.")
    if result.intervals is not None:
        notes.append(f"In brackets: {result.intervals.level:.0%} intervals, from noise alone.")
    return " ".join(notes)


def _cell(result: Result, component: int, pattern: str, mixture: int) -> str:
    at = mixture, component
    text = format(result.concentrations[at], pattern)
    if (intervals := result.intervals) is None:
        return text
    return f"{text} ({intervals.low[at]:{pattern}} to {intervals.high[at]:{pattern}})"
