"""What a file's axis and values are, in one spelling for every format."""

import re
from collections.abc import Sequence
from dataclasses import replace

from mrsunmix.io.inference.axes import put_in_order
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset

WAVENUMBER, RAMAN_SHIFT = ("Wavenumber", "cm-1"), ("Raman shift", "cm-1")
NANOMETRES, MICROMETRES = ("Wavelength", "nm"), ("Wavelength", "µm")
MASS = ("Mass-to-charge ratio", "m/z")
UNNAMED = ("", "")

_SIGNALS = (
    ("absorbance", r"absorb|^abs\b|^m?au$|optical density|log.{0,3}(1/[rt]|i0)"),
    ("Kubelka-Munk", r"kubelka"),
    ("transmittance", r"transmi|^% ?t$|^t ?%$"),
    ("reflectance", r"reflect|^% ?r$|^r ?%$"),
    ("intensity", r"intensit|counts|abundance|radiance|emission|single.?beam"),
)
_AXES_BY_UNIT = {
    **{unit: name for name, unit in (WAVENUMBER, NANOMETRES, MICROMETRES, MASS)},
    "ppm": "Chemical shift",
    "eV": "Energy",
    "keV": "Energy",
}


def signal_named(text: str) -> str:
    """What a heading or unit such as "%T" says that the values are; "" if it does not say."""
    return next((name for name, words in _SIGNALS if re.search(words, text.strip(), re.I)), "")


def axis_named(units: str, context: str = "") -> str:
    """The axis that has these units, in a file whose technique or heading is `context`."""
    is_raman = units == "cm-1" and "raman" in context.lower()
    return RAMAN_SHIFT[0] if is_raman else _AXES_BY_UNIT.get(units, "")


def measured(
    spectra: Array, axis: Array, along: tuple[str, str], signal: str, notes: Sequence[str] = ()
) -> Dataset:
    """Spectra (I, N) on an axis that is put in order. `along` is its name and its units."""
    spectra, axis, sorting = put_in_order(spectra, axis)
    name, units = along
    return Dataset(spectra, axis, units, notes=(*notes, *sorting), signal=signal, axis_name=name)


def timed(data: Dataset, times: Array, units: str) -> Dataset:
    """The data as a series, unless the clock stands still or is not a number."""
    goes_on = len(times) > 1 and times[-1] > times[0] and (times[1:] >= times[:-1]).all()
    return replace(data, times=times.astype(float), time_units=units) if goes_on else data
