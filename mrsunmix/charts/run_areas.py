"""How much of each component each run holds."""

import numpy as np
from scipy.integrate import trapezoid

from mrsunmix.charts.words import with_units
from mrsunmix.model.project import Run
from mrsunmix.model.table import Column, Table


def run_areas_table(run: Run) -> Table | None:
    """The area under each concentration profile: over time if there are times, or else its sum."""
    result, data = run.result, run.result.data
    if not data.runs:
        return None
    runs, areas = data.run_rows, []
    times = data.times if min(map(len, runs.values())) > 1 else None
    times = times if times is not None and np.isfinite(times).all() else None
    for rows in runs.values():
        if times is None:
            areas.append(result.concentrations[rows].sum(axis=0))
        else:
            rows = rows[np.argsort(times[rows], kind="stable")]
            areas.append(trapezoid(result.concentrations[rows], times[rows], axis=0))
    over = "" if times is None else f" × {data.time_units or 'time'}"
    columns: list[Column] = [
        ("run", np.array(list(runs), dtype=object)),
        ("mixtures", np.array([len(rows) for rows in runs.values()])),
    ]
    for component, units, area in zip(
        run.components, result.units, np.transpose(areas), strict=True
    ):
        columns.append((with_units(component.name, units + over), area))
    return Table("Areas by run", columns)
