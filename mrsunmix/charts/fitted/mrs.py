"""Figures and tables of a fit of metabolites."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.charts.chart import INK, MUTED, Axis, Chart, ColourScale, Curve, Key, Panel
from mrsunmix.charts.colours import ACCENT, FITTED
from mrsunmix.charts.fitted.dispatch import model_charts, model_maps, model_tables
from mrsunmix.charts.maps import MapOptions, value_scale, values_chart
from mrsunmix.charts.words import SIGNAL, mixture_name, number, spectral_axis, with_units
from mrsunmix.methods.mrs_fit.model import MILLIMOLAR, MetaboliteFit
from mrsunmix.methods.mrs_fit.names import (
    CREATINE_CORRECTION,
    TOTALS,
    is_lipid,
    is_macromolecule,
    is_metabolite,
    rows_of,
    usual_name,
)
from mrsunmix.methods.mrs_fit.quantities import Quantities
from mrsunmix.methods.mrs_fit.tissue import describe_components
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.project import Run
from mrsunmix.model.table import Column, Table
from mrsunmix.spatial.maps import MapView

_BROAD = "#22a3a0"
_MOST_PARTS = 9
_BRIGHTEST_IN_ERRORS = 5  # at the least, or what is not detected would glow like a lesion
_RATIOS = (("tCho", "tNAA"), ("tNAA", "tCr"), ("tCho", "tCr"), ("Ins", "tCr"), ("Glx", "tCr"))


@model_tables.register
def _tables(model: MetaboliteFit, run: Run) -> list[Table]:
    found, labels = model.quantities, run.result.data.labels
    if len(labels) == 1:
        columns = [
            ("metabolite", np.array(found.names, object)),
            (with_units("amount", model.units), found.amounts[0]),
            ("CRLB (%)", found.crlb_percent[0]),
            ("ratio to tCr", found.ratios[0]),
            ("ratio error", found.ratio_errors[0]),
            ("note", np.where(found.detected[0], "", "not detected").astype(object)),
        ]
        return [Table("Metabolites", columns)]
    first: Column = "mixture", np.array(labels, object)
    main = _main_columns(found)
    rest = [column for column in range(len(found.names)) if column not in main]
    faults: Column = "faults", np.array(model.faults, object)
    tables = [Table("Metabolites", [first, *_columns(model, main), faults])]
    return tables + [Table("Other metabolites", [first, *_columns(model, rest)])] * bool(rest)


def _main_columns(found: Quantities) -> list[int]:
    """The totals and lactate, or the first few of a basis that is not of brain."""
    if not found.totals:
        return list(range(min(len(found.names), _MOST_PARTS)))
    return found.totals + rows_of(found.names, ["Lac"])


def _columns(model: MetaboliteFit, wanted: list[int]) -> list[Column]:
    found, units, columns = model.quantities, model.units * (model.units == MILLIMOLAR), []
    for column in wanted:
        name = found.names[column]
        columns.append((with_units(name, units), found.amounts[:, column]))
        columns.append((f"{name} CRLB (%)", found.crlb_percent[:, column]))
        if name != "tCr" and "tCr" in found.names:
            columns.append((f"{name}/tCr", found.ratios[:, column]))
    return columns


@model_charts.register
def _charts(model: MetaboliteFit, run: Run, mixture: int) -> list[Chart]:
    grid = run.result.data.grid
    maps = [] if grid is None else _maps(model, run, MapView.of(grid), MapOptions())
    return [*maps, _fit_plot(model, run, mixture), _parts_chart(model, run, mixture)]


@model_maps.register
def _maps(model: MetaboliteFit, run: Run, view: MapView, options: MapOptions) -> list[Chart]:
    if len(model.fits) == 1:
        return []
    return [_metabolite_maps(model, run, view, options), _ratio_maps(model, run, view, options)]


def _curves(model: MetaboliteFit, data: Dataset, amounts: Array, row: int) -> tuple[Curve, ...]:
    added = [is_lipid(name) or is_macromolecule(name) for name in model.plan.basis.names]
    broad, baseline = (amounts[row] * added) @ model.shapes(row), model.baselines[row]
    curves = (
        Curve(data.axis, data.mixtures[row], INK, "Measured", width=0.9),
        Curve(data.axis, model.fits[row], FITTED, "Fit", width=1.4),
        Curve(data.axis, baseline, ACCENT, "Baseline", width=1.2),
    )
    label = "Baseline, lipids and macromolecules"
    return curves + (Curve(data.axis, baseline + broad, _BROAD, label, width=1.2),) * any(added)


def _fit_plot(model: MetaboliteFit, run: Run, mixture: int) -> Chart:
    """The phased spectrum with its fit and baseline, and the residual below."""
    result, data = run.result, run.result.data
    x, curves = spectral_axis(data), _curves(model, data, result.concentrations, mixture)
    snr, width, misfit = (
        float(np.ravel(result.parameters[name].value)[mixture])
        for name in ("snr", "width", "misfit")
    )
    detail = f"SNR {snr:.0f}, line width {width:.1f} Hz, {model.faults[mixture]}".rstrip(", ")
    name = mixture_name(data, mixture) if len(data.labels) > 1 else "the spectrum"
    zero = Curve(data.axis[[0, -1]], np.zeros(2), MUTED, width=1.0, opacity=0.5)
    residual = Curve(data.axis, result.residual(mixture), MUTED, "Residual", width=0.9)
    panels = (
        Panel(curves, x, SIGNAL, name if len(data.labels) > 1 else "Spectrum", detail, weight=3.5),
        Panel((zero, residual), x, SIGNAL, "Residual", f"{number(misfit, 2)} × the noise"),
    )
    key = tuple(Key(curve.label, curve.colour) for curve in curves)
    caption = "The real part, after the fitted shift and phases."
    return Chart("fit", f"Fit to {name}", panels, key, caption, columns=1)


def _parts_chart(model: MetaboliteFit, run: Run, mixture: int) -> Chart:
    """What the totals and the other detected metabolites add to one spectrum, on one scale."""
    result, found, names = run.result, model.quantities, model.plan.basis.names
    parts = model.contributions(result.concentrations, result.spectra, mixture)
    members = {total: rows for total, own in TOTALS.items() if (rows := rows_of(names, own))}
    if "tCr" in members:
        members["tCr"] += rows_of(names, [CREATINE_CORRECTION])
    taken = {row for rows in members.values() for row in rows}
    detected = dict(zip(found.names, found.detected[mixture], strict=True))
    for row in np.argsort(-np.abs(parts).max(axis=1)):
        if row not in taken and is_metabolite(names[row]) and detected.get(names[row]):
            members[names[row]] = [row]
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
        detail = f"{size}, CRLB {bound:.0f}%" if detected[name] else "not detected"
        curve = Curve(result.data.axis, shape, colour, name, width=1.3)
        panels.append(Panel((curve,), spectral_axis(result.data), y, name, detail))
    where = f" in {mixture_name(result.data, mixture)}" * (len(result.data.labels) > 1)
    return Chart("components", f"Metabolites{where}", tuple(panels), caption="All on one scale.")


def _blank_note(model: MetaboliteFit) -> str:
    blank, count = np.count_nonzero(~model.usable), len(model.usable)
    return f"{blank:,} of {count:,} voxels are blank, since their fit is poor." * bool(blank)


def _metabolite_maps(model: MetaboliteFit, run: Run, view: MapView, options: MapOptions) -> Chart:
    """Of the totals, lactate and lipid. One that is detected nowhere would be a map of noise."""
    found = model.quantities
    amounts = np.where(model.usable[:, None], found.amounts, np.nan)
    seen = (found.detected & model.usable[:, None]).sum(axis=0)
    units, maps, unseen = model.units if model.units == MILLIMOLAR else "a.u.", [], []
    for column in _main_columns(found) + rows_of(found.names, ["Lip13"]):
        name, share = found.names[column], seen[column] / max(model.usable.sum(), 1)
        if seen.any() and not seen[column]:
            unseen.append(name)
        else:
            detail = units if share > 0.9 else f"{units}, detected in {max(share, 0.01):.0%}"
            maps.append((name, detail, amounts[:, column]))
    note = _blank_note(model) + f" Not detected in any voxel: {', '.join(unseen)}." * bool(unseen)
    errors = np.nan_to_num(np.median(found.errors, axis=0), posinf=0)
    scales = {
        name: _dark_noise(values, errors[found.names.index(name)]) for name, _, values in maps
    }
    data, title = run.result.data, "Metabolite maps"
    return values_chart(data, view, options, "maps", title, maps, note.strip(), scales)


def _dark_noise(amounts: Array, error: float) -> ColourScale:
    scale = value_scale(amounts)
    return replace(scale, high=max(scale.high, _BRIGHTEST_IN_ERRORS * error))


def _ratio_maps(model: MetaboliteFit, run: Run, view: MapView, options: MapOptions) -> Chart:
    found = model.quantities
    pairs = [pair for pair in _RATIOS if set(pair) <= set(found.names)]
    maps = [
        (" / ".join(pair), "", np.where(model.usable, found.ratio_between(*pair), np.nan))
        for pair in pairs
    ]
    note = f"{_blank_note(model)} A ratio is blank where its denominator is not detected."
    return values_chart(run.result.data, view, options, "ratio", "Ratio maps", maps, note.strip())


def tissue_description(
    run: Run, options: Mapping[str, Any] | None = None, monitor: Monitor = UNWATCHED
) -> tuple[Table, Chart]:
    """The components of any other result of 1H spectra, in metabolites, and the fits to them."""
    fit = describe_components(run.result, options, monitor)
    model, data = fit.model, fit.data
    assert isinstance(model, MetaboliteFit) and data is not None
    found, names = model.quantities, [component.name for component in run.components]
    columns: list[Column] = [("component", np.array(names, object))]
    lactate = [(name, "tCr") for name in found.names if usual_name(name) == "Lac"]
    for pair in (*_RATIOS, *lactate):
        if set(pair) <= set(found.names):
            columns.append(("/".join(pair), found.ratio_between(*pair)))
    rows = range(len(names))
    peaks = [_highest_peaks(model, fit.concentrations[row], row) for row in rows]
    left = np.linalg.norm(data.mixtures - model.fits, axis=1)
    columns.append(("highest peaks", np.array(peaks, object)))
    columns.append(("lack of fit (%)", 100 * left / np.linalg.norm(data.mixtures, axis=1)))
    x, curves = spectral_axis(data), [_curves(model, data, fit.concentrations, row) for row in rows]
    panels = tuple(Panel(curves[row], x, SIGNAL, names[row], peaks[row]) for row in rows)
    key = tuple(Key(each.label.replace("Measured", "Component"), each.colour) for each in curves[0])
    caption = "Heights are against the highest. A component that is a blend gives a blend's ratios."
    caption += f" Assumed: {model.plan.sequence}." * model.plan.sequence_assumed
    title = "Components in metabolites"
    return Table(title, columns), Chart("tissues", title, panels, key, caption, columns=1)


def _highest_peaks(model: MetaboliteFit, amounts: Array, row: int) -> str:
    """The four highest among the totals, other metabolites and lipid that are detected."""
    totals = {part: total for total, parts in TOTALS.items() for part in parts}
    found, sums = model.quantities, dict[str, Array]()
    detected = dict(zip(found.names, found.detected[row], strict=True))
    for name, part in zip(
        model.plan.basis.names, amounts[:, None] * model.shapes(row), strict=True
    ):
        group = "tLip" if is_lipid(name) else totals.get(usual_name(name), name)
        if (is_lipid(name) or is_metabolite(name)) and detected.get(group, detected.get(name)):
            sums[group] = sums.get(group, 0) + part
    heights = {name.replace("tLip", "lipid"): np.abs(part).max() for name, part in sums.items()}
    order = sorted(heights, key=lambda name: -heights[name])[:4]
    words = [f"{name} {heights[name] / heights[order[0]]:.0%}" for name in order]
    return ", ".join(words) or "none detected"
