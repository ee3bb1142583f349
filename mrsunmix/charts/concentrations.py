"""Charts of how much of each component each mixture holds."""

import re
from collections.abc import Iterator
from dataclasses import replace
from os.path import commonprefix

import numpy as np

from mrsunmix.charts.axes import x_range
from mrsunmix.charts.bands import BAND_KEY, WIDE, WIDE_MEANING, wide_amounts
from mrsunmix.charts.chart import (
    INK,
    MUTED,
    Axis,
    Band,
    Chart,
    Curve,
    Key,
    Mark,
    Panel,
    Points,
    Whiskers,
)
from mrsunmix.charts.components import scaled_to, visible_rows
from mrsunmix.charts.constraints import constraint_key, constraint_marks
from mrsunmix.charts.evidence import is_modelled
from mrsunmix.charts.traces import sample
from mrsunmix.charts.words import capitalised, closeness, mixture_name, with_units
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Run
from mrsunmix.model.trust import Bands
from mrsunmix.pipeline.scaling import REFERENCE_UNITS, RELATIVE
from mrsunmix.preprocess.mrs.quality import SNR, WIDTH

_MOST_POINTS = 40  # beyond this, mixtures in order read better as a line
_MOST_SCATTERED = 1000
_LEAST_LEVELS = 3


def reference_amounts(run: Run, row: int) -> Array | None:
    """The known concentrations of the reference that a component is paired with."""
    known, paired = run.result.data.references, run.components[row].reference
    if known is None or known.concentrations is None or paired is None:
        return None
    amounts = known.concentrations[:, paired]
    return amounts if np.isfinite(amounts[0]) or np.isfinite(amounts).any() else None


def has_reference_amounts(run: Run) -> bool:
    return any(reference_amounts(run, row) is not None for row in visible_rows(run))


def _on_reference_scale(run: Run, row: int) -> bool:
    """A pairing made by hand does not change the scale that the run chose."""
    if is_modelled(run.result):
        return run.result.units[row] != RELATIVE
    matched = {match.component: match.reference for match in run.result.matches}
    same_pairing = matched.get(row) == run.components[row].reference
    return same_pairing and run.result.units[row] == REFERENCE_UNITS


def series_of(data: Dataset) -> tuple[str, Array] | None:
    """What was varied from mixture to mixture: time, or else the variable with most levels."""
    if data.times is not None:
        return with_units("Time", data.time_units), data.times
    varied = {name: values for name, values in data.variables.items() if name not in (SNR, WIDTH)}
    known = {name: values for name, values in varied.items() if np.isfinite(values).all()}
    # A titration dilutes the host a little as the guest rises from nothing.
    spans = {
        name: (len(np.unique(v)), np.ptp(v) / (np.abs(v).max() or 1)) for name, v in known.items()
    }
    name = max(spans, key=lambda name: spans[name][0] * spans[name][1], default=None)
    if name is None or spans[name][0] < _LEAST_LEVELS:
        return None
    return capitalised(name), known[name]


def mixture_axis(data: Dataset) -> tuple[Axis, Array]:
    """The axis along which mixtures stand, and each one's position on it."""
    if series := series_of(data):
        return Axis(series[0]), series[1]
    positions = np.arange(1, len(data.labels) + 1)
    if len(positions) > _MOST_POINTS:
        return Axis("Mixture", whole=True), positions
    # "Sample 1", "Sample 2" are ticked 1, 2 on an axis called Sample.
    stem = re.sub(r"[^\W_]+$", "", commonprefix(data.labels))  # noqa: RUF071  (not paths)
    names = tuple(label.removeprefix(stem) or label for label in data.labels)
    numbered = names == tuple(map(str, positions))
    title = stem.strip(" _-") or "Mixture"
    return Axis(title, whole=True, names=() if numbered else names), positions


def _laid_out(data: Dataset) -> tuple[Axis, Array, bool]:
    """The axis, each mixture's place on it, and whether a line joins them."""
    x_axis, x = mixture_axis(data)
    # Samples that merely have a variable may differ in other ways, and a line would zigzag.
    runs = data.run_rows
    in_order = all(len(set(np.sign(np.diff(x[rows]))) - {0}) < 2 for rows in runs.values())
    joined = data.times is not None or (len(x) > _MOST_POINTS and in_order)
    if len(runs) > 1 and joined:
        x_axis, x = _runs_in_turn(runs)
    return x_axis, x, joined


def mixtures_between(data: Dataset, start: float, end: float) -> list[int]:
    """Those drawn from `start` to `end` in the chart of concentrations, or else the nearest."""
    x = _laid_out(data)[1]
    distances = np.abs(x - np.clip(x, start, end))
    return np.flatnonzero(distances == distances.min()).tolist()


def concentrations_chart(run: Run, known: Array | None = None) -> Chart:
    """Each component across the mixtures: curves for a series, points for separate samples.

    `known` (I, P) are constraints to mark, and NaN where there is none.
    """
    result, rows = run.result, visible_rows(run)
    x_axis, x, joined = _laid_out(result.data)
    units = {result.units[row] for row in rows}
    common = units.pop() if len(units) == 1 else ""
    y_axis = Axis(f"Concentration ({common})" if common else "Concentration", from_zero=True)
    panels, wide, ringed = [], wide_amounts(result), False
    is_marked = known is not None and not np.isnan(known).all()
    for row in rows:
        name, colour = run.components[row].name, run.components[row].colour
        bands = None if wide[row] else result.bands
        marks = list((_series_marks if joined else _sample_marks)(run, row, x, bands))
        ringed |= any(isinstance(mark, Points) for mark in marks)
        across = replace(x_axis, limits=x_range(Panel(tuple(marks), x_axis)))
        if known is not None:  # which must not move the axis under the pointer
            # A value not yet used is in other units than the curve, so its ring goes on the curve.
            heights = result.concentrations[:, row] * (known[:, row] > 0)
            marks += constraint_marks(x, heights, known[:, row])
        detail = ", ".join([result.units[row]] * (not common) + [WIDE] * wide[row])
        panels.append(
            Panel(
                tuple(marks),
                across if is_marked else x_axis,
                y_axis,
                name,
                detail,
                colour,
                subject=row,
            )
        )
    compared = [row for row in rows if reference_amounts(run, row) is not None]
    key = [Key("Reference", INK, "ring" if ringed else "dashed")] * bool(compared)
    key += [BAND_KEY] * (result.bands is not None and not all(wide[row] for row in rows))
    key += constraint_key(known)
    if result.intervals is not None:
        label = f"{result.intervals.level:.0%} interval"
        key.append(Key(f"{label} (darker)", INK, "band") if joined else Key(label, INK, "whisker"))
    rescaled = not all(_on_reference_scale(run, row) for row in compared)
    notes = ["References are scaled to match relative values."] * rescaled
    caption = " ".join(notes + [WIDE_MEANING] * any(wide[row] for row in rows))
    return Chart("concentrations", "Concentrations", tuple(panels), tuple(key), caption)


def _runs_in_turn(runs: dict[str, Array]) -> tuple[Axis, Array]:
    """The runs side by side, each under its name."""
    x = np.empty(sum(map(len, runs.values())))
    for place, rows in enumerate(runs.values(), start=1):
        x[rows] = place + np.linspace(-0.45, 0.45, len(rows))
    return Axis("Run, with its mixtures in order", (0.5, len(runs) + 0.5), names=tuple(runs)), x


def _comparable_amounts(run: Run, row: int) -> Array | None:
    known = reference_amounts(run, row)
    if known is None or _on_reference_scale(run, row):
        return known
    return scaled_to(known, run.result.concentrations[:, row])


def _series_marks(run: Run, row: int, x: Array, bands: Bands | None) -> Iterator[Mark]:
    result, component = run.result, run.components[row]
    colour, known = component.colour, _comparable_amounts(run, row)
    for rows in result.data.run_rows.values():
        at = rows[np.argsort(x[rows], kind="stable")]
        if bands is not None:
            low, high = bands.concentrations_low[at, row], bands.concentrations_high[at, row]
            yield Band(x[at], low, high, colour, may_overflow=True)
        if (intervals := result.intervals) is not None:
            yield Band(x[at], intervals.low[at, row], intervals.high[at, row], colour, 0.4)
        yield Curve(x[at], result.concentrations[at, row], colour, component.name, 2.0)
        if known is not None and np.isfinite(known[at]).all():
            yield Curve(x[at], known[at], INK, "Reference", 1.0, dashed=True)
        elif known is not None:  # a line through a few known values would not show
            yield Points(x[at], known[at], INK, "Reference", hollow=True)


def _sample_marks(run: Run, row: int, x: Array, bands: Bands | None) -> Iterator[Mark]:
    result, component = run.result, run.components[row]
    names = tuple(mixture_name(result.data, mixture) for mixture in range(len(x)))
    size = 7 if len(x) <= _MOST_POINTS / 2 else 5
    if bands is not None:
        low, high = bands.concentrations_low[:, row], bands.concentrations_high[:, row]
        yield Whiskers(x, low, high, component.colour, size + 2, 0.25, may_overflow=True)
    if (intervals := result.intervals) is not None:
        yield Whiskers(x, intervals.low[:, row], intervals.high[:, row], INK)
    yield Points(
        x, result.concentrations[:, row], component.colour, component.name, size, names=names
    )
    if (known := _comparable_amounts(run, row)) is not None:
        yield Points(x, known, INK, "Reference", size + 3, hollow=True, names=names)


def against_reference_chart(run: Run) -> Chart:
    result = run.result
    count = len(result.concentrations)
    compared = [row for row in visible_rows(run) if reference_amounts(run, row) is not None]
    shown = sample(count, min(_MOST_SCATTERED, 4 * _MOST_SCATTERED // max(len(compared), 1)))
    names = tuple(mixture_name(result.data, row) for row in shown)
    panels = tuple(_against_panel(run, row, shown, names) for row in compared)
    lines = {
        "Equal to the reference"
        if _on_reference_scale(run, row)
        else "Proportional to the reference"
        for row in compared
    }
    key = [Key(lines.pop() if len(lines) == 1 else "Perfect agreement", MUTED, "dashed")]
    if result.intervals is not None and count <= _MOST_POINTS:
        key.append(Key(f"{result.intervals.level:.0%} interval", INK, "whisker"))
    caption = "r is the correlation: 1 is perfect."
    if len(shown) < count:
        caption += f" It uses all {count:,} mixtures; a sample of {len(shown):,} is drawn."
    title = "Estimated against reference concentrations"
    return Chart("against-reference", title, panels, tuple(key), caption, linked=False, square=True)


def _against_panel(run: Run, row: int, shown: Array, names: tuple[str, ...]) -> Panel:
    result, component = run.result, run.components[row]
    estimate = np.ascontiguousarray(result.concentrations[:, row])
    known = np.array(reference_amounts(run, row), float)
    usable = np.isfinite(known)
    x, y = known[usable], estimate[usable]
    slope = 1.0 if _on_reference_scale(run, row) or not x.any() else float(x @ y / (x @ x))
    ends = np.array([min(x.min(), 0.0), x.max()])
    marks: list[Mark] = [Curve(ends, slope * ends, MUTED, width=1.0, dashed=True)]
    few = len(shown) <= _MOST_POINTS
    if few and (intervals := result.intervals) is not None:
        marks.append(Whiskers(known, intervals.low[:, row], intervals.high[:, row], INK))
    size, opacity = (7.0, 1.0) if few else (3.5, 0.55)
    colour = component.colour
    marks.append(Points(known[shown], estimate[shown], colour, "", size, False, opacity, names))
    detail = f"r = {closeness(np.corrcoef(x, y)[0, 1])}" if np.ptp(x) > 0 and np.ptp(y) > 0 else ""
    axes = Axis("Reference concentration"), Axis(f"Estimated ({result.units[row]})")
    return Panel(tuple(marks), *axes, component.name, detail, colour, subject=row)
