"""Figures and tables of a fit of metabolites."""

import numpy as np

from mrsunmix.charts.chart import INK, MUTED, Axis, Chart, Curve, Key, Panel
from mrsunmix.charts.colours import ACCENT, FITTED
from mrsunmix.charts.fitted.dispatch import model_charts, model_tables
from mrsunmix.charts.words import SIGNAL, mixture_name, number, spectral_axis, with_units
from mrsunmix.methods.mrs_fit.model import MILLIMOLAR, MetaboliteFit
from mrsunmix.methods.mrs_fit.names import TOTALS, is_metabolite, rows_of
from mrsunmix.methods.mrs_fit.quantities import Quantities
from mrsunmix.model.project import Run
from mrsunmix.model.table import Column, Table

_BROAD = "#22a3a0"
_MOST_PARTS = 12


@model_tables.register
def _tables(model: MetaboliteFit, run: Run) -> list[Table]:
    found, labels = model.quantities, run.result.data.labels
    if len(labels) == 1:
        return [metabolite_table(found, 0, model.units)]
    first: Column = "mixture", np.array(labels, object)
    totals = found.totals or list(range(len(found.names)))
    rest = [column for column in range(len(found.names)) if column not in totals]
    faults: Column = "faults", np.array(model.faults, object)
    tables = [Table("Metabolites", [first, *_columns(found, totals, model.units), faults])]
    if rest:
        tables.append(Table("Other metabolites", [first, *_columns(found, rest, model.units)]))
    return tables


def metabolite_table(found: Quantities, row: int, units: str) -> Table:
    """One spectrum's totals and terms, a row each."""
    columns = [
        ("metabolite", np.array(found.names, object)),
        (with_units("amount", units), found.amounts[row]),
        ("CRLB (%)", np.round(found.crlb_percent[row], 1)),
        ("ratio to tCr", found.ratios[row]),
        ("ratio error", found.ratio_errors[row]),
        ("note", np.where(found.detected[row], "", "not detected").astype(object)),
    ]
    return Table("Metabolites", columns)


def _columns(found: Quantities, wanted: list[int], units: str) -> list[Column]:
    columns: list[Column] = []
    for column in wanted:
        name = found.names[column]
        columns.append((with_units(name, units * (units == MILLIMOLAR)), found.amounts[:, column]))
        columns.append((f"{name} CRLB (%)", np.round(found.crlb_percent[:, column], 1)))
        if name != "tCr" and "tCr" in found.names:
            columns.append((f"{name}/tCr", found.ratios[:, column]))
    return columns


@model_charts.register
def _charts(model: MetaboliteFit, run: Run, mixture: int) -> list[Chart]:
    return [fit_plot(model, run, mixture), parts_chart(model, run, mixture)]


def fit_plot(model: MetaboliteFit, run: Run, mixture: int) -> Chart:
    """The phased spectrum with its fit and baseline, and the residual below."""
    result, data = run.result, run.result.data
    ppm, x, baseline = data.axis, spectral_axis(data), model.baselines[mixture]
    parts = model.contributions(result.concentrations, result.spectra, mixture)
    broad = parts[[not is_metabolite(name) for name in model.plan.basis.names]].sum(axis=0)
    curves = [
        Curve(ppm, data.mixtures[mixture], INK, "Measured", width=0.9),
        Curve(ppm, model.fits[mixture], FITTED, "Fit", width=1.4),
        Curve(ppm, baseline, ACCENT, "Baseline", width=1.2),
    ]
    if broad.any():
        label = "Baseline, lipids and macromolecules"
        curves.append(Curve(ppm, baseline + broad, _BROAD, label, width=1.2))
    snr, width, misfit = (
        float(np.ravel(result.parameters[name].value)[mixture])
        for name in ("snr", "width", "misfit")
    )
    detail = ", ".join(
        filter(None, [f"SNR {snr:.0f}, line width {width:.1f} Hz", model.faults[mixture]])
    )
    name = mixture_name(data, mixture) if len(data.labels) > 1 else "Spectrum"
    zero = Curve(ppm[[0, -1]], np.zeros(2), MUTED, width=1.0, opacity=0.5)
    residual = Curve(ppm, result.residual(mixture), MUTED, "Residual", width=0.9)
    panels = (
        Panel(tuple(curves), x, SIGNAL, name, detail, weight=3.5),
        Panel((zero, residual), x, SIGNAL, "Residual", f"{number(misfit, 2)} × the noise"),
    )
    key = tuple(Key(curve.label, curve.colour) for curve in curves)
    caption = "The real part, after the fitted shift and phases and without strong residual water."
    return Chart(
        "fit", f"Fit to {name}" if len(data.labels) > 1 else "Fit", panels, key, caption, 1
    )


def parts_chart(model: MetaboliteFit, run: Run, mixture: int) -> Chart:
    """What the totals and the other detected metabolites add to one spectrum, on one scale."""
    result, found, names = run.result, model.quantities, model.plan.basis.names
    parts = model.contributions(result.concentrations, result.spectra, mixture)
    members = {total: rows for total, own in TOTALS.items() if (rows := rows_of(names, own))}
    taken = {row for rows in members.values() for row in rows}
    for row in np.argsort(-np.abs(parts).max(axis=1)):
        name = names[row]
        if (
            row not in taken
            and is_metabolite(name)
            and found.detected[mixture, found.names.index(name)]
        ):
            members[name] = [row]
    shapes = {name: parts[rows].sum(axis=0) for name, rows in list(members.items())[:_MOST_PARTS]}
    drawn = np.array([np.zeros(parts.shape[1]), *shapes.values()])
    margin = 0.05 * np.ptp(drawn) or 1.0
    y = Axis(SIGNAL.label, (drawn.min() - margin, drawn.max() + margin), bare=True)
    panels = []
    for name, shape in shapes.items():
        column, colour = found.names.index(name), run.components[members[name][0]].colour
        amount, bound = found.amounts[mixture, column], found.crlb_percent[mixture, column]
        size = f"{number(found.ratios[mixture, column])} × tCr"
        if model.units == MILLIMOLAR or np.isnan(found.ratios[mixture, column]):
            size = f"{number(amount)} {model.units}"
        detail = f"{size}, CRLB {bound:.0f}%" if found.detected[mixture, column] else "not detected"
        curve = Curve(result.data.axis, shape, colour, name, width=1.3)
        panels.append(Panel((curve,), spectral_axis(result.data), y, name, detail))
    title = "Metabolites" + (
        f" in {mixture_name(result.data, mixture)}" * (len(result.data.labels) > 1)
    )
    return Chart("components", title, tuple(panels), caption="All on the same scale.")
