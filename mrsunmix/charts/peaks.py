"""The main peaks of each component: where they lie and, in 1H spectra of brain, what lies there."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mrsunmix.charts.chart import INK, Tag
from mrsunmix.charts.peak_areas import measurable_peaks
from mrsunmix.charts.traces import SpectralMarks
from mrsunmix.charts.words import with_units
from mrsunmix.model.arrays import Array
from mrsunmix.model.project import Run
from mrsunmix.model.table import Table
from mrsunmix.numerics.noise import noise_from_differences
from mrsunmix.spin.metabolites import FULL_NAMES, NAMES

BY_POSITION = "Metabolites are named by position alone."
_LEAST_PROMINENCE = 0.05  # of the spectrum's whole range
_LEAST_DEPTH = 0.25  # likewise; shallower troughs are left by removing a baseline
_ABOVE_NOISE = 8
_MOST_PEAKS, _MOST_TAGS = 30, 8
_FEWEST_POINTS = 16
_METABOLITES = {name.lower() for name in (*NAMES, *FULL_NAMES, *FULL_NAMES.values())}
# What usually dominates a brain spectrum from one shift to another, in ppm.
_BRAIN = (
    (0.84, 0.96, "Lip/MM"), (1.24, 1.37, "Lac/Lip"), (1.44, 1.51, "Ala"), (1.98, 2.04, "NAA"),
    (2.08, 2.15, "Glx"), (2.31, 2.39, "Glu"), (2.42, 2.46, "Gln"), (2.57, 2.72, "NAA"),
    (3.00, 3.06, "Cr"), (3.17, 3.24, "Cho"), (3.50, 3.65, "mI"), (3.72, 3.80, "Glx"),
    (3.89, 3.95, "Cr"), (4.03, 4.08, "mI"), (4.60, 4.80, "Water"),
)  # fmt: skip


@dataclass(frozen=True)
class Peak:
    """`prominence` is its rise over the valleys beside it, and `width` is taken half way up."""

    position: float
    height: float
    prominence: float
    width: float
    metabolite: str = ""


def main_peaks(axis: Array, spectrum: Array, dips: bool = False) -> list[Peak]:
    """The most prominent first. A trough counts only well below zero, or alone with `dips`.

    The end of the axis, or of a range that was left out, is no peak.
    """
    if len(axis) < _FEWEST_POINTS:
        return []
    line = SpectralMarks(axis).curve(spectrum, INK, "")
    noise, span = float(noise_from_differences(spectrum)), float(np.ptp(spectrum))
    least = max(_LEAST_PROMINENCE * span, _ABOVE_NOISE * noise)
    found: list[Peak] = []
    for part in np.ma.clump_unmasked(np.ma.masked_invalid(line.y)):
        x, y = line.x[part], line.y[part]
        if dips:
            found += _summits(x, y, least, -1)
        else:
            found += (peak for peak in _summits(x, y, least, 1) if peak.height > least)
            found += _summits(x, np.minimum(y, 0), max(least, _LEAST_DEPTH * span), -1)
    return sorted(found, key=lambda peak: -peak.prominence)[:_MOST_PEAKS]


def _summits(x: Array, y: Array, least: float, sign: int) -> Iterator[Peak]:
    """As scipy.signal.find_peaks, whose import would stall the window for half a second.

    Each lies at the top of the parabola through its three highest points.
    """
    z = sign * y
    places = np.flatnonzero((z[1:-1] > z[:-2]) & (z[1:-1] >= z[2:])) + 1
    tops, valleys = z[places], np.minimum.reduceat(z, np.r_[0, places])
    rises = tops - np.maximum(_bases(tops, valleys[:-1]), _bases(tops[::-1], valleys[:0:-1])[::-1])
    points = np.arange(len(x))
    for which in np.argsort(-rises)[: min(np.sum(rises > least), _MOST_PEAKS)]:
        at, half = places[which], tops[which] - rises[which] / 2
        left, top, right = z[at - 1 : at + 2]
        below = np.flatnonzero(z < half)
        ends = below[below < at][-1], below[below > at][0]
        crossings = [
            end + step * (half - z[end]) / (z[end + step] - z[end])
            for end, step in zip(ends, (1, -1), strict=True)
        ]
        vertex = at + (left - right) / (left - 2 * top + right) / 2
        position, start, end = np.interp([vertex, *crossings], points, x).tolist()
        yield Peak(position, float(y[at]), float(rises[which]), abs(end - start))


def _bases(tops: Array, valleys: Array) -> Array:
    """For each top, the lowest valley since a higher one. `valleys` lie just before `tops`."""
    bases, standing = [], list[tuple[float, float]]()
    for top, valley in zip(tops.tolist(), valleys.tolist(), strict=True):
        base = valley
        while standing and standing[-1][0] <= top:
            base = min(base, standing.pop()[1])
        standing.append((top, base))
        bases.append(base)
    return np.array(bases)


def component_peaks(run: Run) -> list[list[Peak]]:
    """A component that is itself one metabolite has no others named in it."""
    result, data = run.result, run.result.data
    if data.image_shape is not None:
        return [[] for _ in run.components]
    is_brain, found = bool(measurable_peaks(result)), []
    for component, spectrum in zip(run.components, result.spectra, strict=True):
        peaks = main_peaks(data.axis, spectrum, dips=data.signal == "transmittance")
        if is_brain and component.name.lower() not in _METABOLITES:
            peaks = [replace(peak, metabolite=_metabolite_at(peak.position)) for peak in peaks]
        found.append(peaks)
    return found


def _metabolite_at(ppm: float) -> str:
    return next((name for low, high, name in _BRAIN if low <= ppm <= high), "")


def peak_tags(axis: Array, peaks: list[Peak]) -> tuple[Tag, ...]:
    """Positions are rounded to about the spacing of the points."""
    if not peaks:
        return ()
    step = max(float(np.median(np.abs(np.diff(axis)))), float(np.ptp(axis)) / 500)
    decimals = max(-math.floor(math.log10(2 * step)), 0)
    return tuple(
        Tag(p.position, p.height, f"{p.metabolite} {p.position:.{decimals}f}".strip())
        for p in peaks[:_MOST_TAGS]
    )


def peaks_table(run: Run) -> Table:
    """Each component's peaks along the axis."""
    rows = [
        (component.name, peak, max(abs(each.height) for each in peaks))
        for component, peaks in zip(run.components, component_peaks(run), strict=True)
        for peak in sorted(peaks, key=lambda peak: peak.position)
    ]
    units = run.result.data.axis_units
    columns = [
        ("component", np.array([name for name, _, _ in rows], object)),
        (with_units("position", units), np.array([peak.position for _, peak, _ in rows])),
        ("height", np.array([peak.height for _, peak, _ in rows])),
        ("relative height", np.array([peak.height / (top or 1) for _, peak, top in rows])),
        (with_units("width", units), np.array([peak.width for _, peak, _ in rows])),
    ]
    if any(names := [peak.metabolite for _, peak, _ in rows]):
        columns.append(("usual metabolite at this position", np.array(names, object)))
    return Table("Peaks", columns)
