"""Figures and tables of kinetic, equilibrium, decay and trilinear models."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mrsunmix.charts.chart import INK, MUTED, Axis, Chart, Curve, Key, Mark, Panel, Points
from mrsunmix.charts.components import visible_rows
from mrsunmix.charts.concentrations import mixture_axis
from mrsunmix.charts.fitted.dispatch import model_charts, model_tables
from mrsunmix.charts.traces import sample
from mrsunmix.charts.words import mixture_name
from mrsunmix.methods.hard_models.models import AlongAxis, FittedLaw, Trilinear
from mrsunmix.model.arrays import Array
from mrsunmix.model.fitted import Parameter
from mrsunmix.model.project import Run
from mrsunmix.model.table import Column, Table

_MOST_POINTS, _MOST_RUNS = 400, 12
_CROWDED = 0.08  # half of the mixtures within this share of the axis call for a log scale
_OWN_SCALE = 20  # a component this many times larger than another would flatten it


@model_charts.register
def _law_charts(model: FittedLaw, run: Run, mixture: int) -> list[Chart]:
    if model.model_free is None or model.smooth is None:
        return []
    free, smooth, result = model.model_free, model.smooth, run.result
    groups, axis = _alike_in_size(run), _position_axis(model.axis_label, free.position)
    departure = AlongAxis(free.position, free.run, free.amounts - result.concentrations)
    runs = list(enumerate(result.data.run_rows))[:_MOST_RUNS]

    def panels(points: AlongAxis, lines: AlongAxis | None, label: str) -> Iterator[Panel]:
        for number, name in runs:
            for rows in groups:
                marks = tuple(_marks(run, points, lines, number, rows, axis.log))
                units = Axis(f"{label} ({result.units[rows[0]]})")
                names = ", ".join(run.components[row].name for row in rows) * (len(groups) > 1)
                yield Panel(marks, axis, units, ": ".join(filter(None, [name, names])))

    key = [Key(run.components[row].name, run.components[row].colour) for row in visible_rows(run)]
    caption = (
        "Lines are the model. Rings are each mixture's concentrations from the fitted spectra "
        "alone, free of the model's curves."
    )
    caption += " The log scale leaves out mixtures at or below zero." * bool(
        axis.log and (free.position <= 0).any()
    )
    return [
        Chart(
            "model-curves",
            "The model over the model-free concentrations",
            tuple(panels(free, smooth, "Concentration")),
            (*key, Key("Model-free", INK, "ring")),
            caption,
            linked=False,
        ),
        Chart(
            "model-departures",
            "Departures from the model",
            tuple(panels(departure, None, "Model-free minus model")),
            tuple(Key(each.label, each.colour, "ring") for each in key),
            "A right model leaves scatter about zero; a wrong one, or drift, leaves waves.",
            linked=False,
        ),
    ]


def _alike_in_size(run: Run) -> list[list[int]]:
    """The visible components, in groups that can share a scale."""
    peaks, units = np.abs(run.result.concentrations).max(axis=0), run.result.units
    groups: list[list[int]] = []
    for row in sorted(visible_rows(run), key=lambda row: (units[row] != units[0], -peaks[row])):
        if (
            groups
            and units[row] == units[groups[-1][0]]
            and peaks[row] * _OWN_SCALE > peaks[groups[-1][0]]
        ):
            groups[-1].append(row)
        else:
            groups.append([row])
    return sorted(map(sorted, groups))


def _position_axis(label: str, position: Array) -> Axis:
    low, middle, high = np.nanquantile(position, [0, 0.5, 1])
    return Axis(label, log=bool(middle > 0 and middle - low < _CROWDED * (high - low)))


def _marks(
    run: Run, points: AlongAxis, lines: AlongAxis | None, number: int, rows: list[int], log: bool
) -> Iterator[Mark]:
    def shown(profiles: AlongAxis) -> Array:
        return np.flatnonzero((profiles.run == number) & ((profiles.position > 0) | (not log)))

    at = shown(points)
    if not at.size:
        return
    at = at[sample(len(at), _MOST_POINTS)]
    x, names = points.position[at], tuple(mixture_name(run.result.data, row) for row in at)
    size = 7 if len(at) < 50 else 4
    if lines is None:
        yield Curve(np.array([x.min(), x.max()]), np.zeros(2), MUTED, width=1.0)
    for row in rows:
        name, colour = run.components[row].name, run.components[row].colour
        yield Points(x, points.amounts[at, row], colour, name, size, True, 0.7, names)
    for row in rows if lines is not None else ():
        if lines is not None and row < lines.amounts.shape[1]:
            along = shown(lines)
            along = along[lines.position[along] >= x.min()]
            name, colour = run.components[row].name, run.components[row].colour
            yield Curve(lines.position[along], lines.amounts[along, row], colour, name)


@model_tables.register
def _law_tables(model: FittedLaw, run: Run) -> list[Table]:
    result = run.result
    tables = [_constants(result.parameters)]
    if model.species is None or model.model_free is None:
        return tables
    columns: list[Column] = [("mixture", _texts(result.data.labels))]
    columns += [("run", _texts(result.data.runs))] * bool(result.data.runs)
    columns.append((model.axis_label, model.species.position))
    for name, amounts in zip(model.species_names, model.species.amounts.T, strict=True):
        columns.append((f"{name}, model ({model.units})", amounts))
    for row in visible_rows(run):
        heading = f"{run.components[row].name}, model-free ({result.units[row]})"
        columns.append((heading, model.model_free.amounts[:, row]))
    return [*tables, Table("Model and model-free", columns)]


def _constants(parameters: Mapping[str, Parameter]) -> Table:
    constants = parameters.values()
    values, errors = np.array([[each.value, each.error] for each in constants], dtype=float).T
    # A pKa or a time is symmetric in its error; rates and binding constants in their logarithm.
    plain = np.array([name.startswith(("pKa", "time_zero")) for name in parameters])
    reach = np.where(np.isfinite(errors), 1.96 * errors, np.nan)
    factor = np.exp(np.divide(reach, values, out=np.zeros(len(values)), where=~plain))
    columns: list[Column] = [
        ("parameter", _texts(tuple(parameters))),
        (
            "meaning",
            _texts(tuple(c.label + " (not determined)" * (c.error == np.inf) for c in constants)),
        ),
        ("value", values),
        ("standard error", errors),
        ("95% from", np.where(plain, values - reach, values / factor)),
        ("95% to", np.where(plain, values + reach, values * factor)),
        ("units", _texts(tuple(each.units for each in constants))),
    ]
    first_order = [
        name.startswith(("k", "rate")) and "·" not in c.units for name, c in parameters.items()
    ]
    if any(first_order):
        lifetimes = np.divide(1, values, out=np.full(len(values), np.nan), where=first_order)
        columns.append(("lifetime (1 / value)", lifetimes))
    return Table("Parameters", columns)


def _texts(texts: tuple[str, ...]) -> Array:
    return np.array(texts, dtype=object)


def _modes(model: Trilinear, run: Run) -> list[tuple[str, str, Array, Array]]:
    """The title, axis label, positions and profiles of each direction that is not a spectrum."""
    data, count = run.result.data, len(model.second)
    if data.image_shape is not None:
        options, counts = run.result.recipe.options, (count, len(model.third))
        given: list[tuple[Any, ...]] = [
            (name.capitalize(), *(options.get(name) or [(0, 0, 0)])[0])
            for name in ("emission", "excitation")
        ]
        for pair in (given, given[::-1]):
            if tuple(each[3] for each in pair) == counts:
                return [
                    (name, f"{name} (nm)", np.linspace(first, last, len(profiles)), profiles)
                    for (name, first, last, _), profiles in zip(
                        pair, (model.second, model.third), strict=True
                    )
                ]
        return [
            ("Down the rows of each matrix", "Row", np.arange(1, count + 1), model.second),
            ("Along its columns", "Column", np.arange(1, len(model.third) + 1), model.third),
        ]
    rows = next(iter(data.run_rows.values()))
    if data.times is None or len(rows) != count:
        return [("Along each run", "Mixture", np.arange(1, count + 1), model.second)]
    return [("Along each run", mixture_axis(data)[0].label, data.times[rows], model.second)]


@model_charts.register
def _trilinear_charts(model: Trilinear, run: Run, mixture: int) -> list[Chart]:
    shown = {row: run.components[row] for row in visible_rows(run)}
    panels = tuple(
        Panel(
            tuple(
                Curve(x, profiles[:, row], each.colour, each.name) for row, each in shown.items()
            ),
            Axis(label),
            Axis("Profile (unit area)", from_zero=True),
            title,
        )
        for title, label, x, profiles in _modes(model, run)
    )
    key = tuple(Key(each.name, each.colour) for each in shown.values())
    consistency = run.result.parameters["core_consistency"].value
    caption = f"Core consistency is {max(consistency, 0):.0f}%; near 100% the data is trilinear."
    caption *= bool(np.isfinite(consistency))
    return [Chart("trilinear-profiles", "Profiles", panels, key, caption, linked=False)]


@model_tables.register
def _trilinear_tables(model: Trilinear, run: Run) -> list[Table]:
    return [
        Table(
            f"{label.split(' (')[0]} profiles",
            [
                (label, x),
                *((run.components[row].name, profiles[:, row]) for row in visible_rows(run)),
            ],
        )
        for _, label, x, profiles in _modes(model, run)
    ]
