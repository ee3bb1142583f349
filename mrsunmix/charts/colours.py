"""Colour scales, and turning a Picture into pixels."""

import numpy as np

from mrsunmix.charts.chart import ColourScale, Picture
from mrsunmix.model.arrays import Array

GREYS = ("#000000", "#ffffff")
DIVERGING = ("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b")
VIRIDIS = ("#440154", "#414487", "#2a788e", "#22a884", "#7ad151", "#fde725")
ACCENT = "#3b82c4"
FITTED = "#e5394f"
ALERT = "#d55e00"
# Mixtures and runs are not components, so they keep clear of the components' palette.
_SEQUENCE = ("#7b5cc4", "#3b82c4", "#22a3a0", "#6fb043", "#d9a013")
RUN_COLOURS = (
    "#4477aa", "#ee6677", "#2e9e4b", "#ccbb44", "#55bbdd", "#bb4488", "#ee7733", "#9988dd",
)  # fmt: skip
_LEVELS = 256


def rgb(colour: str) -> Array:
    return np.array([int(colour[at : at + 2], 16) for at in (1, 3, 5)]) / 255


def _hex(channels: Array) -> str:
    return "#" + "".join(f"{round(255 * float(channel)):02x}" for channel in channels)


def ramp(colours: tuple[str, ...], count: int) -> Array:
    """`count` RGB colours spread evenly through `colours`."""
    stops = np.array([rgb(colour) for colour in colours])
    wanted, known = np.linspace(0, 1, count), np.linspace(0, 1, len(stops))
    return np.column_stack([np.interp(wanted, known, channel) for channel in stops.T])


def sequence(count: int) -> list[str]:
    """Colours that show the order of mixtures."""
    return [_hex(channels) for channels in ramp(_SEQUENCE, count)] if count > 1 else [ACCENT]


def shades(colour: str) -> tuple[str, ...]:
    """From black through a component's colour to a pale tint, always growing lighter."""
    own = rgb(colour)
    return "#08080c", _hex(own / 2), colour, _hex(0.25 * own + 0.75)


def scale_for(values: Array, colours: tuple[str, ...], from_zero: bool = False) -> ColourScale:
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    low = min(low, 0.0) if from_zero else low
    return ColourScale(colours, low, high if high > low else low + (abs(low) or 1.0))


def pixels(picture: Picture) -> Array:
    """(rows, columns, 4) RGBA bytes."""
    values, alpha = picture.values, round(255 * picture.opacity)
    if (scale := picture.scale) is None:
        rgba = np.empty((*values.shape[:2], 4), np.uint8)
        rgba[..., :3] = np.nan_to_num(values) * 255
        rgba[..., 3] = np.where(np.isfinite(values[..., 0]), alpha, 0)
        return rgba
    table = np.zeros((_LEVELS + 1, 4), np.uint8)  # the extra entry is clear
    table[:-1, :3], table[:-1, 3] = np.round(255 * ramp(scale.colours, _LEVELS)), alpha
    level = np.clip((values - scale.low) / (scale.high - scale.low), 0, 1) * (_LEVELS - 1) + 0.5
    return table.take(np.where(np.isfinite(values), level, _LEVELS).astype(np.intp), axis=0)
