"""What the readers of makers' formats end with: named axes, and spectra on one."""

from collections.abc import Sequence
from dataclasses import replace

from mrsunmix.io.inference.axes import put_in_order
from mrsunmix.io.inference.vocabulary import axis_named, tidy_unit
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset

WAVENUMBER, RAMAN_SHIFT = ("Wavenumber", "cm-1"), ("Raman shift", "cm-1")
NANOMETRES, MICROMETRES = ("Wavelength", "nm"), ("Wavelength", "µm")
MASS = ("Mass-to-charge ratio", "m/z")
UNNAMED = ("", "")


def named_by(units: str) -> tuple[str, str]:
    """The axis of an optical spectrum in these units."""
    units = tidy_unit(units)
    known = (axis for axis in (WAVENUMBER, NANOMETRES, MICROMETRES, MASS) if axis[1] == units)
    return next(known, (axis_named(units), units))


def on_axis(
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
