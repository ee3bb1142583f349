"""What a model found, as tables for the window, the report, the terminal and the exports."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.charts.evidence import MOST_TERMS, is_applied
from mrsunmix.charts.fitted import model_tables
from mrsunmix.charts.run_areas import run_areas_table
from mrsunmix.charts.words import MISSING, capitalised, number, with_units
from mrsunmix.model.dataset import Dataset, Grid
from mrsunmix.model.fitted import Parameter
from mrsunmix.model.project import Run
from mrsunmix.model.result import Result
from mrsunmix.model.table import Column, Table

_DIGITS = 4
_ERROR_DIGITS = 2


def result_tables(run: Run) -> list[Table]:
    """The model's own tables, the most telling first, then areas by run and parameters."""
    own = model_tables(run.result.model, run)
    return _joined(own, run_areas_table(run), *_parameter_tables(run.result))


def single_parameters(result: Result) -> dict[str, Parameter]:
    """Those that are one number, as every parameter is when there is one mixture."""
    return {
        name: Parameter(_one(each.value), _one(each.error), each.units, each.label)
        for name, each in result.parameters.items()
        if np.size(each.value) == 1
    }


def parameters_table(result: Result) -> Table | None:
    if not (found := single_parameters(result)):
        return None
    columns = [
        ("parameter", np.array(list(found), object)),
        ("value", np.array([each.value for each in found.values()])),
        ("standard error", np.array([each.error for each in found.values()])),
        ("units", np.array([each.units for each in found.values()], object)),
        ("meaning", np.array([each.label for each in found.values()], object)),
    ]
    return Table("Parameters", columns)


def mixture_parameters(result: Result) -> dict[str, Parameter]:
    """Those that have a value for each of several mixtures, with an error for each too."""
    count = len(result.concentrations)
    return {
        name: replace(each, error=np.broadcast_to(each.error, count))
        for name, each in result.parameters.items()
        if count > 1 and np.shape(each.value) == (count,)
    }


def mixture_parameters_table(result: Result) -> Table | None:
    columns: list[Column] = []
    for name, each in mixture_parameters(result).items():
        columns.append((with_units(name, each.units), np.asarray(each.value)))
        if not np.isnan(each.error).all():
            columns.append((with_units(f"{name} error", each.units), np.asarray(each.error)))
    if not columns:
        return None
    return Table("Parameters by mixture", [*mixture_columns(result.data), *columns])


def mixture_columns(data: Dataset) -> Iterator[Column]:
    """The columns that say which mixture a row is."""
    yield "mixture", np.array(data.labels, dtype=object)
    if data.runs:
        yield "run", np.array(data.runs, dtype=object)
    if data.grid:
        yield from _positions(data.grid)
    if data.times is not None:
        yield with_units("time", data.time_units), data.times
    yield from data.variables.items()


def amounts_table(run: Run) -> Table:
    """The concentrations; for new mixtures, with how well each is described."""
    result = run.result
    names = zip(run.components, result.units, strict=True)
    header = [with_units(component.name, units) for component, units in names]
    columns = [*mixture_columns(result.data), *zip(header, result.concentrations.T, strict=True)]
    if is_applied(result):
        columns.append(("lack of fit", result.fit.mixture_lack_of_fit))
        columns.append(("flag", np.where(result.flagged, "not described", "ok").astype(object)))
    return Table("Concentrations", columns)


def shown_tables(run: Run) -> list[Table]:
    """For reading: no parameter twice, and the amounts, which new mixtures were measured for."""
    result, own = run.result, model_tables(run.result.model, run)
    listed = {cell for table in own[:1] for cell in table.columns[0][1].tolist()}
    rest = {name: each for name, each in result.parameters.items() if name not in listed}
    amounts = (
        amounts_table(run)
        if is_applied(result) and (not own or result.rank <= MOST_TERMS)
        else None
    )
    parameters = _parameter_tables(replace(result, parameters=rest))
    return _joined(own, amounts, run_areas_table(run), *parameters)


def _parameter_tables(result: Result) -> tuple[Table | None, ...]:
    return parameters_table(result), mixture_parameters_table(result)


def _joined(own: list[Table], *general: Table | None) -> list[Table]:
    """A model's own table takes the place of the general one of the same title."""
    titles = {table.title for table in own}
    tables = [*own, *(table for table in general if table and table.title not in titles)]
    return [table for table in tables if table.columns and table.length]


def as_text(table: Table, most_rows: int | None = None) -> list[list[str]]:
    """The header and the first rows, rounded for reading, without the columns that are empty."""
    columns = [
        [capitalised(name), *(cell_text(cell, name) for cell in values[:most_rows].tolist())]
        for name, values in table.columns
    ]
    filled = [cells for cells in columns if set(cells[1:]) - {"", MISSING}]
    return [list(row) for row in zip(*filled, strict=True)]


def cell_text(cell: Any, heading: str = "") -> str:
    """An error is worth fewer figures than a value."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, float) and ("error" in heading.lower() or "CRLB" in heading):
        return number(cell, _ERROR_DIGITS)
    if isinstance(cell, float) and 1e-3 <= abs(cell) < 1e4 and cell == float(f"{cell:.3g}"):
        return f"{cell:g}"  # rounded already, so further zeros would claim too much
    return number(cell, _DIGITS) if isinstance(cell, float) or cell is None else str(cell)


def _one(value: Any) -> float:
    return float(np.ravel(value)[0])


def _positions(grid: Grid) -> Iterator[Column]:
    indices = np.array(np.unravel_index(grid.cells, grid.shape))
    if grid.affine is None:
        yield from zip(("row", "column", "slice"), indices, strict=False)
        return
    yield from zip("ijk", indices, strict=False)
    millimetres = grid.affine[:3, : len(indices)] @ indices + grid.affine[:3, 3:]
    yield from zip(("x (mm)", "y (mm)", "z (mm)"), millimetres, strict=True)
