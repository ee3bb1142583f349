"""Charts of the measured data, and of what preparation did to it."""

from dataclasses import replace

import numpy as np

from mrsunmix.charts.axes import x_range, y_range
from mrsunmix.charts.chart import INK, MUTED, Chart, Key, Limits, Mark, Panel
from mrsunmix.charts.colours import GREYS, scale_for, sequence
from mrsunmix.charts.traces import SpectralMarks, image_panel, picture_step, sample, step_note
from mrsunmix.charts.words import mixture_name, signal_axis, spectral_axis
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.preprocess.mrs.peaks import METABOLITE_PPM
from mrsunmix.preprocess.step_type import is_complex, is_proton

_MOST_CURVES = 30
_CURVES_IN_ENVELOPE = 12
_MOST_NAMED = 8
_MOST_IMAGES = 24
_ENVELOPE_VALUES = 2**21
_CURVE_VALUES = 2**19
_REACH = 0.06  # of the panel: a click any further from a line chooses nothing
_NONE = np.arange(0)


def mixtures_chart(data: Dataset, chosen: Array = _NONE) -> Chart:
    """The mean of the `chosen` rows is drawn over the rest."""
    if data.image_shape is not None:
        return _images_chart(data, data.image_shape)
    panel, key, caption = _spectra_panel(data, "", chosen)
    return Chart("mixtures", "Mixtures", (panel,), key, caption)


def before_after_chart(before: Dataset, after: Dataset, chosen: Array = _NONE) -> Chart:
    title = "Before and after preparation"
    if before.image_shape is not None and after.image_shape is not None:
        linked = before.image_shape == after.image_shape
        return Chart("preparation", title, _image_pairs(before, after), columns=2, linked=linked)
    first, _, complex_note = _spectra_panel(before, "As read", _NONE)
    second, key, caption = _spectra_panel(after, "After preparation", chosen)
    if np.iscomplexobj(before.mixtures) and not np.iscomplexobj(after.mixtures):
        caption = complex_note if len(before.mixtures) == len(after.mixtures) else caption
    if linked := before.axis_units == after.axis_units:
        both = np.r_[before.axis, after.axis]
        x = replace(
            first.x, limits=(float(both.min()), float(both.max())) if np.ptp(both) else None
        )
        first, second = replace(first, x=x), replace(second, x=x)
    return Chart("preparation", title, (first, second), key, caption, columns=1, linked=linked)


def first_span(data: Dataset) -> Limits | None:
    """The range to open on. In raw 1H spectra the water would flatten every metabolite."""
    low, high = METABOLITE_PPM
    covers = data.axis.min() < low and high < data.axis.max()
    return (low, high) if covers and is_proton(data) and is_complex(data) else None


def drawn_rows(data: Dataset) -> Array:
    """Half are spread from the first to the last; each of the rest is the least like those."""
    count, points = data.mixtures.shape
    most = _MOST_CURVES if count <= _MOST_CURVES else _CURVES_IN_ENVELOPE
    most = min(most, max(_CURVE_VALUES // points, 2))
    if count <= most:
        return np.arange(count)
    spread = np.linspace(0, count - 1, max(most // 2, 2)).round().astype(int)
    pool = np.union1d(spread, _spanned(data))
    step = -(-len(pool) * points // _CURVE_VALUES)
    values = np.nan_to_num(data.mixtures[pool, ::step].real.astype(float), posinf=0, neginf=0)
    values /= np.abs(values).max() or 1
    values -= values.mean(axis=0)
    sizes = np.einsum("ij,ij->i", values, values)
    picked, apart = list(np.searchsorted(pool, spread)), np.full(len(pool), np.inf)
    for turn in range(most):
        if turn == len(picked):
            picked.append(apart.argmax())
        at = picked[turn]
        apart = np.minimum(apart, sizes + sizes[at] - 2 * (values @ values[at]))
        apart[at] = -np.inf
    return np.sort(pool[picked])


def nearest_drawn(data: Dataset, panel: Panel, x: float, y: float) -> Array:
    """The row whose line passes nearest to a position on the panel, or none."""
    rows, (left, right), (bottom, top) = drawn_rows(data), x_range(panel), y_range(panel)
    across = np.abs(data.axis - x) / (right - left)
    near = np.flatnonzero(across <= max(_REACH, across.min()))
    up = (data.mixtures[np.ix_(rows, near)].real - y) / (top - bottom)
    distances = np.nan_to_num(np.hypot(across[near] - across.min(), up), nan=np.inf).min(axis=1)
    return rows[[distances.argmin()]] if distances.min() <= _REACH else _NONE


def _spanned(data: Dataset) -> Array:
    count, points = data.mixtures.shape
    return sample(count, max(_ENVELOPE_VALUES // points, 2))


def _spectra_panel(data: Dataset, title: str, chosen: Array) -> tuple[Panel, tuple[Key, ...], str]:
    (count, points), rows = data.mixtures.shape, drawn_rows(data)
    on_axis = SpectralMarks(data.axis)
    marks: list[Mark] = []
    key: list[Key] = []
    caption = f"All {count:,} spectra." if count > 1 else "One spectrum."
    if len(rows) < count:
        spanned = _spanned(data)
        marks.append(on_axis.band(*_envelope(data.mixtures[spanned]), MUTED, may_overflow=False))
        among = "all" if len(spanned) == count else "a sample of"
        key.append(Key(f"Range of {among} {len(spanned):,}", MUTED, "band"))
        caption = f"Lines show a sample of {len(rows)} of the {count:,} spectra, with the extremes."
    shades = sequence(min(count, 256))
    colours = [shades[row * len(shades) // count] for row in rows]
    for row, colour in zip(rows, colours, strict=True):
        name = mixture_name(data, row)
        line = on_axis.curve(data.mixtures[row], colour, name, width=1.0)
        marks.append(replace(line, opacity=0.45) if len(chosen) else line)
        if count <= _MOST_NAMED or (len(rows) == count and row in (0, count - 1)):
            key.append(Key(name, colour))
    if len(chosen):
        name = f"Mean of {len(chosen):,}" if len(chosen) > 1 else mixture_name(data, int(chosen[0]))
        marks.append(on_axis.curve(data.mixtures[chosen].mean(axis=0), INK, name))
        key.append(Key(f"Chosen: {name}", INK))
    if count > _MOST_NAMED:
        caption += " Colour runs from the first to the last."
    if np.iscomplexobj(data.mixtures):
        caption += " Complex spectra are drawn by their real part."
    if not np.isfinite(data.mixtures[rows]).all():
        caption += " Breaks in a line are missing values."
    detail = f"{count:,} × {points:,} points" if title else ""
    panel = Panel(tuple(marks), spectral_axis(data), signal_axis(data), title, detail)
    return panel, tuple(key), caption


def _envelope(rows: Array) -> tuple[Array, Array]:
    return np.fmin.reduce(rows.real, axis=0), np.fmax.reduce(rows.real, axis=0)


def _image(data: Dataset, row: int, step: int, detail: str = "") -> Panel:
    shape = data.image_shape or (1, data.mixtures.shape[1])
    values = data.mixtures[row].real.reshape(shape)[::step, ::step]
    return image_panel(values, shape, scale_for(values, GREYS), mixture_name(data, row), detail)


def _images_chart(data: Dataset, shape: tuple[int, int]) -> Chart:
    count = len(data.mixtures)
    rows = sample(count, _MOST_IMAGES)
    step = picture_step(shape, len(rows))
    shown = f"All {count}" if len(rows) == count else f"A sample of {len(rows)} of the {count:,}"
    caption = f"{shown} images, each from its darkest to its brightest value. {step_note(step)}"
    panels = tuple(_image(data, row, step) for row in rows)
    return Chart("mixtures", "Mixtures", panels, caption=caption.strip())


def _image_pairs(before: Dataset, after: Dataset) -> tuple[Panel, ...]:
    """By label, since preparation may have left mixtures out."""
    step = picture_step(before.mixtures.shape[1:], _MOST_IMAGES)
    panels: list[Panel] = []
    for row in sample(len(after.mixtures), _MOST_IMAGES // 4):
        label = after.labels[row]
        original = before.labels.index(label) if label in before.labels else row
        panels += _image(before, original, step, "as read"), _image(after, row, step, "prepared")
    return tuple(panels)
