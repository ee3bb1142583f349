"""Charts of concentrations on a grid: a map for each component, a composite, and ratios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from mrsunmix.charts.chart import Axis, Chart, ColourScale, Curve, Mark, Panel, Picture
from mrsunmix.charts.colours import GREYS, VIRIDIS, rgb, scale_for, shades
from mrsunmix.charts.components import visible_rows
from mrsunmix.charts.constraints import constraint_key, constraint_marks
from mrsunmix.charts.peak_areas import HALF_WIDTH_PPM, PEAK_PPM, peak_ratio
from mrsunmix.charts.words import mixture_name
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Anatomy, Run
from mrsunmix.pipeline.scaling import RELATIVE
from mrsunmix.preprocess.mrs.quality import SNR, WIDTH
from mrsunmix.preprocess.wording import mixture_noun
from mrsunmix.spatial.maps import NOISE_MULTIPLE, MapView, composite, laid_out, ratio, underlay

DEFAULT_OPACITY = 0.7
_RATIO_PERCENTILE = 98  # a few huge ratios must not wash out the rest


@dataclass(frozen=True, eq=False)
class MapOptions:
    """`slice_index` of None is the middle one. `marked` is a mixture to outline.

    A `cropped` map with no anatomy leaves out its empty edges.
    """

    slice_index: int | None = None
    anatomy: Anatomy | None = None
    opacity: float = DEFAULT_OPACITY
    marked: int | None = None
    cropped: bool = True


class _Slice:
    """One slice of the grid, with what every map of it shares."""

    def __init__(self, data: Dataset, view: MapView, options: MapOptions) -> None:
        rows, columns, slices = view.shape
        index = slices // 2 if options.slice_index is None else options.slice_index
        self._data, self.view, self.mixtures = data, view, view.mixtures(index)
        self._edges = (-0.5, columns - 0.5), (-0.5, rows - 0.5)
        self._reach = view.occupied() if options.cropped else self._edges
        self.noun = mixture_noun(data)
        self._opacity = 1.0
        self._under: tuple[Mark, ...] = ()
        self._over: tuple[Mark, ...] = ()
        self.notes = [f"Slice {index + 1} of {slices}."] if slices > 1 else []
        if view.sides[:1] == ("R",):
            self.notes.append("The patient's right (R) is on the left.")
        if options.anatomy is not None:
            self._add_anatomy(options.anatomy, index, options.opacity)
        if options.marked is not None and (at := view.position(options.marked))[2] == index:
            half = max(0.5, max(rows, columns) / 60)
            x = at[0] + half * np.array([-1, 1, 1, -1, -1])
            y = at[1] + half * np.array([-1, -1, 1, 1, -1])
            self._over = Curve(x, y, "#000000", width=3.5), Curve(x, y, "#ffffff", width=1.5)

    def _add_anatomy(self, anatomy: Anatomy, index: int, opacity: float) -> None:
        if (under := underlay(self.view, anatomy, index)) is None:
            self.notes.append(
                "The anatomical image does not cover this slice, so it is not shown."
                if self.view.sides
                else "These data give no position, so the anatomical image cannot be placed."
            )
            return
        scale = _robust_scale(under.values[::4, ::4], GREYS, 99.5)
        values = np.nan_to_num(under.values, nan=scale.low)
        self._under = (Picture(values, under.x, under.y, scale),)
        self._reach, self._opacity = (under.x, under.y), opacity

    def _name_at(self, row: int, column: int) -> str:
        mixture = int(self.mixtures[row, column])
        return mixture_name(self._data, mixture) if mixture >= 0 else ""

    def panel(self, values: Array, scale: ColourScale | None, title: str, detail: str) -> Panel:
        picture = Picture(values, *self._edges, scale, self._opacity, self._name_at)
        marks = (*self._under, picture, *self._over)
        x, y = Axis(limits=self._reach[0]), Axis(limits=self._reach[1], reverse=True)
        view = self.view
        return Panel(marks, x, y, title, detail, aspect=view.aspect, bar=scale, sides=view.sides)


def _robust_scale(values: Array, colours: tuple[str, ...], percentile: float) -> ColourScale:
    finite = values[np.isfinite(values)]
    top = np.percentile(finite, percentile, method="higher") if finite.size else 1.0
    return scale_for(np.minimum(finite, top), colours, from_zero=True)


def value_scale(values: Array) -> ColourScale:
    return _robust_scale(values, VIRIDIS, _RATIO_PERCENTILE)


def maps_chart(run: Run, view: MapView, options: MapOptions, known: Array | None = None) -> Chart:
    """Colour scales span every slice, so that slices can be compared.

    `known` (I, P) are constraints to mark, and NaN where there is none.
    """
    result, rows, shown = run.result, visible_rows(run), _Slice(run.result.data, view, options)
    amounts = laid_out(result.concentrations, shown.mixtures)
    lowest, highest = result.concentrations.min(axis=0), result.concentrations.max(axis=0)
    panels = []
    for row in rows:
        component = run.components[row]
        ends = np.array([lowest[row], highest[row]])
        scale = scale_for(ends, shades(component.colour), from_zero=True)
        panel = shown.panel(amounts[..., row], scale, component.name, result.units[row])
        marks = panel.marks
        if known is not None:
            given = laid_out(known[:, row], shown.mixtures)
            down, across = np.nonzero(~np.isnan(given))
            marks += constraint_marks(across, down, given[down, across])
        panels.append(replace(panel, marks=marks, colour=component.colour, subject=row))
    if len(rows) > 1:
        colours = np.array([rgb(each.colour) * each.visible for each in run.components])
        mixed = composite(amounts, highest, colours)
        panels.append(shown.panel(mixed, None, "Composite", "colours mixed"))
    key = constraint_key(known)
    return Chart("maps", "Concentration maps", tuple(panels), key, " ".join(shown.notes))


def values_chart(
    data: Dataset,
    view: MapView,
    options: MapOptions,
    name: str,
    title: str,
    maps: Sequence[tuple[str, str, Array]],
    note: str = "",
    scales: Mapping[str, ColourScale] | None = None,
) -> Chart:
    """A map for each (title, detail, one value a mixture). NaN is blank, and sets no colour.

    `scales`, by title, take the place of `value_scale`.
    """
    shown, panels = _Slice(data, view, options), []
    for heading, detail, values in maps:
        scale = scales[heading] if scales else value_scale(values)
        panels.append(shown.panel(laid_out(values, shown.mixtures), scale, heading, detail))
    return Chart(name, title, tuple(panels), caption=" ".join([*shown.notes, note]).strip())


def quality_chart(data: Dataset, view: MapView, options: MapOptions) -> Chart:
    """Maps of SNR and line width; no panels unless the step `quality` has measured them."""
    shown = [(SNR, "SNR", "tallest peak over noise"), (WIDTH, "Line width", "Hz, at half height")]
    maps = [
        (title, detail, data.variables[key])
        for key, title, detail in shown
        if key in data.variables
    ]
    cells, note = int(np.prod(view.grid.shape)), ""
    if left_out := cells - len(data.mixtures):
        note = f"{left_out:,} of {cells:,} {mixture_noun(data)}s were left out, and are blank."
    return values_chart(data, view, options, "quality", "Quality of the spectra", maps, note)


def ratio_chart(
    run: Run, view: MapView, options: MapOptions, numerator: int, denominator: int
) -> Chart:
    result, shown = run.result, _Slice(run.result.data, view, options)
    above, below = run.components[numerator].name, run.components[denominator].name
    units = {result.units[numerator], result.units[denominator]}
    detail = f"relative: compare {shown.noun}s, not studies" if RELATIVE in units else ""
    return _ratio_chart(shown, ratio(result, numerator, denominator), above, below, detail)


def peak_ratio_chart(run: Run, view: MapView, options: MapOptions, above: str, below: str) -> Chart:
    shown = _Slice(run.result.data, view, options)
    shown.notes.append(
        f"Areas within {HALF_WIDTH_PPM} ppm of {PEAK_PPM[above]:.2f} and {PEAK_PPM[below]:.2f} "
        "ppm, baseline included. They are not concentrations."
    )
    return _ratio_chart(shown, peak_ratio(run.result, above, below), above, below, "peak areas")


def _ratio_chart(shown: _Slice, values: Array, above: str, below: str, detail: str) -> Chart:
    scale = value_scale(values)
    panel = shown.panel(laid_out(values, shown.mixtures), scale, f"{above} / {below}", detail)
    notes = shown.notes
    if masked := int(np.isnan(values).sum()):
        notes.append(
            f"{masked:,} of {len(values):,} {shown.noun}s are blank: there {below} is too near "
            f"zero (within {NOISE_MULTIPLE:g} times its noise) to divide by."
        )
    if np.any(values > scale.high):
        notes.append("The highest ratios share the top colour.")
    return Chart("ratio", f"Ratio of {above} to {below}", (panel,), caption=" ".join(notes))
