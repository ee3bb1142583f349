"""Charts of how much of each component each mixture holds."""

import numpy as np

from mrsunmix.diagnostics.convention import REFERENCE_UNITS
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Run
from mrsunmix.report.chart import (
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
from mrsunmix.report.components import BAND_KEY, scaled_to, visible_rows
from mrsunmix.report.traces import sample
from mrsunmix.report.words import mixture_name

_MOST_POINTS = 40  # beyond this, mixtures in order read better as a line
_MOST_SCATTERED = 1000


def reference_amounts(run: Run, row: int) -> Array | None:
    """The known concentrations of the reference that a component is paired with."""
    known, paired = run.result.data.references, run.components[row].reference
    if known is None or known.concentrations is None or paired is None:
        return None
    amounts = known.concentrations[:, paired]
    return amounts if np.isfinite(amounts).any() else None


def has_reference_amounts(run: Run) -> bool:
    return any(reference_amounts(run, row) is not None for row in visible_rows(run))


def _on_reference_scale(run: Run, row: int) -> bool:
    """A pairing made by hand does not change the scale that the run chose."""
    matched = {match.component: match.reference for match in run.result.matches}
    same_pairing = matched.get(row) == run.components[row].reference
    return same_pairing and run.result.units[row] == REFERENCE_UNITS


def mixture_axis(data: Dataset) -> tuple[Axis, Array]:
    """The axis along which mixtures stand, and each one's position on it."""
    if data.times is not None:
        return Axis(f"Time ({data.time_units})" if data.time_units else "Time"), data.times
    count = len(data.labels)
    named = count <= _MOST_POINTS and data.labels != tuple(map(str, range(1, count + 1)))
    return Axis("Mixture", whole=True, names=data.labels if named else ()), np.arange(1, count + 1)


def concentrations_chart(run: Run, bands: bool = True) -> Chart:
    """Each component across the mixtures: curves for a series, points for separate samples."""
    result = run.result
    x_axis, x = mixture_axis(result.data)
    joined = result.data.times is not None or len(x) > _MOST_POINTS
    order = np.argsort(x, kind="stable") if np.any(np.diff(x) < 0) else slice(None)
    x = x[order]
    names = () if joined else tuple(mixture_name(result.data, row) for row in range(len(x)))
    panels, key = [], {}
    for row in visible_rows(run):
        component, amounts = run.components[row], result.concentrations[order, row]
        colour = component.colour
        marks: list[Mark] = []
        if bands and (ranges := result.bands) is not None:
            low, high = (
                ranges.concentrations_low[order, row],
                ranges.concentrations_high[order, row],
            )
            marks.append(
                Band(x, low, high, colour) if joined else Whiskers(x, low, high, colour, 9, 0.25)
            )
            key["band"] = BAND_KEY
        if (intervals := result.intervals) is not None:
            low, high = intervals.low[order, row], intervals.high[order, row]
            marks.append(Band(x, low, high, colour, 0.4) if joined else Whiskers(x, low, high, INK))
            label = f"{intervals.level:.0%} interval" + (" (darker)" if joined else "")
            key["interval"] = Key(label, INK, "band" if joined else "whisker")
        marks.append(
            Curve(x, amounts, colour, component.name)
            if joined
            else Points(x, amounts, colour, component.name, names=names)
        )
        if (known := reference_amounts(run, row)) is not None:
            known = known[order]
            if not _on_reference_scale(run, row):
                known = scaled_to(known, np.where(np.isfinite(known), amounts, np.nan))
                key["scaled"] = None
            marks.append(
                Curve(x, known, INK, "Reference", 1.0, dashed=True)
                if joined
                else Points(x, known, INK, "Reference", 10, hollow=True, names=names)
            )
            key["reference"] = Key("Reference", INK, "dashed" if joined else "ring")
        y = Axis("Concentration", from_zero=True)
        units = result.units[row]
        panels.append(Panel(tuple(marks), x_axis, y, component.name, units, colour, subject=row))
    caption = "References are scaled to match relative values." if "scaled" in key else ""
    entries = tuple(entry for entry in key.values() if entry)
    return Chart("concentrations", "Concentrations", tuple(panels), entries, caption)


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
    estimate = result.concentrations[:, row]
    known = np.asarray(reference_amounts(run, row), float)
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
    detail = f"r = {np.corrcoef(x, y)[0, 1]:.3f}" if np.ptp(x) > 0 and np.ptp(y) > 0 else ""
    axes = Axis("Reference concentration"), Axis(f"Estimated ({result.units[row]})")
    return Panel(tuple(marks), *axes, component.name, detail, colour, subject=row)
