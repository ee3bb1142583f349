"""Figures and tables of a calibration."""

import numpy as np

from mrsunmix.charts.chart import INK, MUTED, Axis, Chart, Curve, Key, Mark, Panel, Points
from mrsunmix.charts.fitted.dispatch import model_charts, model_tables
from mrsunmix.charts.traces import sample
from mrsunmix.charts.words import mixture_name, number
from mrsunmix.methods.calibration.judging import grades
from mrsunmix.methods.calibration.model import UNSTATED, Calibration
from mrsunmix.model.arrays import Array
from mrsunmix.model.project import Run
from mrsunmix.model.table import Column, Table

_MOST_POINTS = 2000


@model_charts.register
def _charts(model: Calibration, run: Run, mixture: int) -> list[Chart]:
    shown = [row for row, component in enumerate(run.components) if component.visible]
    if not shown:
        return []
    return [_predicted_against_known(model, run, shown), _coverage(model, run, shown)]


@model_tables.register
def _tables(model: Calibration, run: Run) -> list[Table]:
    return [_figures_of_merit(model, run), _measurements(model, run), _left_out(model, run)]


def _with_units(text: str, units: str) -> str:
    return text if units == UNSTATED else f"{text} ({units})"


def _predicted_against_known(model: Calibration, run: Run, shown: list[int]) -> Chart:
    checked, panels = model.validation, []
    for row in shown:
        given = np.flatnonzero(np.isfinite(checked.known[:, row]))
        known, predicted = checked.known[given, row], checked.predicted[given, row]
        ends = np.array([min(known.min(), predicted.min()), max(known.max(), predicted.max())])
        component, units = run.components[row], model.units[row]
        names = tuple(checked.labels[place] for place in given)
        marks = (
            Curve(ends, ends, MUTED, width=1.0, dashed=True),
            Points(known, predicted, component.colour, component.name, names=names),
        )
        detail = f"error {number(checked.errors[row], 2)}"
        x, y = (Axis(_with_units(word, units)) for word in ("Known", "Predicted"))
        panels.append(Panel(marks, x, y, component.name, detail, component.colour, subject=row))
    return Chart(
        "calibration",
        "Predicted against known",
        tuple(panels),
        (Key("Known sample", INK, "point"), Key("Perfect prediction", MUTED, "dashed")),
        "Each known sample is predicted by a calibration made without it or its repeats.",
        linked=False,
        square=True,
    )


def _coverage(model: Calibration, run: Run, shown: list[int]) -> Chart:
    data, checked, panels = run.result.data, model.validation, []
    outside, limits = model.outliers.remarks() != "", model.limits
    for row in shown:
        found, distances = run.result.concentrations[:, row], model.distances[:, row]
        component, limit = run.components[row], limits[row] if np.isfinite(limits[row]) else 1
        low, high = checked.low[row], checked.high[row]
        box = np.array([low, low, high, high]), np.array([0, limit, limit, 0])
        marks: list[Mark] = [Curve(*box, MUTED, width=1.0, dashed=True)]
        for is_outside in (False, True):
            rows = np.flatnonzero(outside[:, row] == is_outside)
            if rows.size:
                rows = rows[sample(len(rows), _MOST_POINTS)]
                names = tuple(mixture_name(data, place) for place in rows.tolist())
                colour = INK if is_outside else component.colour
                marks.append(
                    Points(found[rows], distances[rows], colour, hollow=is_outside, names=names)
                )
        x = Axis(_with_units("Predicted", model.units[row]))
        y = Axis("Distance from the known spectra", from_zero=True)
        detail = f"{outside[:, row].sum():,} of {len(found):,} outside"
        panel = Panel(tuple(marks), x, y, component.name, detail, component.colour, subject=row)
        panels.append(panel)
    return Chart(
        "calibration-range",
        "Inside the calibration?",
        tuple(panels),
        (
            Key("Inside", INK, "point"),
            Key("Outside", INK, "ring"),
            Key("What the known samples cover", MUTED, "dashed"),
        ),
        "A known sample lies at about 1 when it is left out. A mixture above the box holds "
        "something new; one well to its side is extrapolated.",
        linked=False,
        square=True,
    )


def _texts(values: object) -> Array:
    return np.array(values, dtype=object)


def _figures_of_merit(model: Calibration, run: Run) -> Table:
    checked = model.validation
    errors = np.where(np.isfinite(checked.errors), checked.errors, np.nan)
    variances = np.maximum(np.nanvar(checked.known, axis=0), 1e-300)
    return Table(
        "Calibration",
        [
            ("Analyte", _texts([component.name for component in run.components])),
            ("Units", _texts(model.units)),
            ("Known samples", checked.counts),
            ("Lowest", checked.low),
            ("Highest", checked.high),
            ("Error (RMSECV)", errors),
            ("Q²", 1 - errors**2 / variances),
            ("Detection limit", np.where(np.isnan(errors), np.nan, checked.detection_limits)),
            ("Confidence", _texts(grades(checked))),
            ("Main preparation", _texts([model.forms[f] for f in model.weights.argmax(axis=0)])),
        ],
    )


def _measurements(model: Calibration, run: Run) -> Table:
    found, remarks = run.result.concentrations, model.outliers.remarks()
    faint = (found < model.validation.detection_limits) & (model.validation.low >= 0)
    remarks = np.where((remarks == "") & faint, "below the detection limit", remarks)
    errors = np.where(np.isfinite(model.validation.errors), model.standard_errors, np.nan)
    remarks[:, np.isnan(errors[0])] = "not measured"
    columns: list[Column] = [("Mixture", _texts(run.result.data.labels))]
    for row, component in enumerate(run.components):
        columns += [
            (_with_units(component.name, model.units[row]), found[:, row]),
            (f"{component.name} standard error", errors[:, row]),
            (f"{component.name} remark", remarks[:, row]),
        ]
    return Table("Measurements", columns)


def _left_out(model: Calibration, run: Run) -> Table:
    checked = model.validation
    columns: list[Column] = [("Known sample", _texts(checked.labels))]
    for row, component in enumerate(run.components):
        for word, values in (("known", checked.known), ("predicted", checked.predicted)):
            heading = _with_units(f"{component.name} {word}", model.units[row])
            columns.append((heading, values[:, row]))
    return Table("Cross-validation", columns)
