"""Charts of the measured data, and of what preparation did to it."""

from dataclasses import replace

import numpy as np

from mrsunmix.charts.chart import MUTED, Chart, Key, Mark, Panel
from mrsunmix.charts.colours import GREYS, scale_for, sequence
from mrsunmix.charts.traces import SpectralMarks, image_panel, picture_step, sample, step_note
from mrsunmix.charts.words import mixture_name, signal_axis, spectral_axis
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset

_MOST_CURVES = 30
_CURVES_IN_ENVELOPE = 12
_MOST_NAMED = 8
_MOST_IMAGES = 24
_ENVELOPE_VALUES = 2**21
_CURVE_VALUES = 2**19


def mixtures_chart(data: Dataset) -> Chart:
    if data.image_shape is not None:
        return _images_chart(data, data.image_shape)
    panel, key, caption = _spectra_panel(data, "")
    return Chart("mixtures", "Mixtures", (panel,), key, caption)


def before_after_chart(before: Dataset, after: Dataset) -> Chart:
    title = "Before and after preparation"
    if before.image_shape is not None and after.image_shape is not None:
        linked = before.image_shape == after.image_shape
        return Chart("preparation", title, _image_pairs(before, after), columns=2, linked=linked)
    first, _, complex_note = _spectra_panel(before, "As read")
    second, key, caption = _spectra_panel(after, "After preparation")
    if np.iscomplexobj(before.mixtures) and not np.iscomplexobj(after.mixtures):
        caption = complex_note if len(before.mixtures) == len(after.mixtures) else caption
    if linked := before.axis_units == after.axis_units:
        both = np.r_[before.axis, after.axis]
        x = replace(
            first.x, limits=(float(both.min()), float(both.max())) if np.ptp(both) else None
        )
        first, second = replace(first, x=x), replace(second, x=x)
    return Chart("preparation", title, (first, second), key, caption, columns=1, linked=linked)


def _spectra_panel(data: Dataset, title: str) -> tuple[Panel, tuple[Key, ...], str]:
    count, points = data.mixtures.shape
    most = _MOST_CURVES if count <= _MOST_CURVES else _CURVES_IN_ENVELOPE
    rows = sample(count, min(most, max(_CURVE_VALUES // points, 2)))
    on_axis = SpectralMarks(data.axis)
    marks: list[Mark] = []
    key: list[Key] = []
    caption = f"All {count:,} spectra." if count > 1 else "One spectrum."
    if len(rows) < count:
        spanned = sample(count, max(_ENVELOPE_VALUES // points, len(rows)))
        marks.append(on_axis.band(*_envelope(data.mixtures[spanned]), MUTED, may_overflow=False))
        among = "all" if len(spanned) == count else "a sample of"
        key.append(Key(f"Range of {among} {len(spanned):,}", MUTED, "band"))
        caption = f"Lines show a sample of {len(rows)} of the {count:,} spectra."
    colours = sequence(len(rows))
    for row, colour in zip(rows, colours, strict=True):
        name = mixture_name(data, row)
        marks.append(on_axis.curve(data.mixtures[row], colour, name, width=1.0))
        if count <= _MOST_NAMED or (len(rows) == count and row in (0, count - 1)):
            key.append(Key(name, colour))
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
