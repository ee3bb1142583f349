"""Numbers, units and names as a reader would write them."""

import math
import re

import numpy as np

from mrsunmix.charts.chart import Axis
from mrsunmix.model.dataset import Dataset
from mrsunmix.preprocess.wording import mixture_noun

MISSING = "–"
SIGNAL = Axis("Signal (a.u.)")
_WAVENUMBER = "Wavenumber (cm⁻¹)"
_AXIS_LABELS = {
    "ppm": "Chemical shift (ppm)",
    "hz": "Frequency (Hz)",
    "nm": "Wavelength (nm)",
    "um": "Wavelength (µm)",
    "µm": "Wavelength (µm)",
    "ev": "Energy (eV)",
    "kev": "Energy (keV)",
    "index": "Point number",
    **dict.fromkeys(("cm-1", "1/cm", "cm^-1", "cm⁻¹", "wavenumber"), _WAVENUMBER),
}


def number(value: float | None, digits: int = 3) -> str:
    """`digits` significant figures, with an exponent only for the very large and very small."""
    if value is None or math.isnan(value):
        return MISSING
    if value == 0 or math.isinf(value):
        return f"{value + 0.0:g}".replace("inf", "∞")
    power = int(f"{value:.{digits - 1}e}".split("e")[1])
    if -4 <= power < 6:
        return f"{value:.{max(digits - 1 - power, 0)}f}"
    return f"{value / 10.0**power:.{digits - 1}f}e{power}"


def percent(share: float) -> str:
    """Never rounded up to a 100% that it is not."""
    if not math.isfinite(share):
        return MISSING
    if 0.999 < share < 1:
        return f"{min(100 * share, 99.99):.2f}%"
    return "under 0.01%" if 0 < share < 1e-4 else f"{100 * share:.{1 if share >= 0.01 else 2}f}%"


def closeness(value: float) -> str:
    """A cosine or correlation, with a further figure where three would round up to 1."""
    return f"{value:z.{4 if value >= 0.9995 else 3}f}"


def shortened(text: str, length: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= length else text[: max(length - 1, 1)] + "…"


def with_units(name: str, units: str) -> str:
    return f"{name} ({units})" if units else name


def capitalised(text: str) -> str:
    """A first word that is plain lower case gets a capital; pH, m/z and k1 stay as they are."""
    first = text.split(" ")[0]
    return text[0].upper() + text[1:] if re.fullmatch("(?=.*[aeiouy])[a-z]{3,}", first) else text


def signal_axis(data: Dataset) -> Axis:
    """For the mixtures and their fit. A component's own scale is arbitrary: that is `SIGNAL`."""
    return Axis(capitalised(data.signal)) if data.signal else SIGNAL


def spectral_axis(data: Dataset) -> Axis:
    units = data.axis_units.strip()
    label = _AXIS_LABELS.get(units.lower(), units)
    if name := data.axis_name.strip():
        label = with_units(capitalised(name), "cm⁻¹" if label == _WAVENUMBER else units)
    if not label:
        numbered = np.array_equal(data.axis, np.round(data.axis))
        label = "Position (no units given)" if not numbered or data.axis[0] > 1 else "Point number"
    return Axis(label, reverse=data.axis_runs_high_to_low)


def mixture_name(data: Dataset, row: int) -> str:
    """The user's label; a bare number gets the word for what it counts."""
    label = data.labels[row]
    if label != str(row + 1) and not (data.grid is not None and label.isdigit()):
        return label
    if data.grid is not None:
        position = np.unravel_index(data.grid.cells[row], data.grid.shape)
        return f"{mixture_noun(data).capitalize()} ({', '.join(str(index) for index in position)})"
    return f"Mixture {label}"


def decimals_for(largest: float) -> str:
    """A format that lines a column up, with three figures in its largest value."""
    if not 1e-3 <= largest < 1e7:
        return ".2e" if largest else ".0f"
    return f"z.{max(2 - math.floor(math.log10(largest)), 0)}f"
