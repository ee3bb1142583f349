"""Classic netCDF: ANDI (AIA) mass spectra and chromatograms, or any other arrays."""

from io import BytesIO
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.hdf5_safe import as_text
from mrsunmix.io.access.source import Source
from mrsunmix.io.arrays.stored import Scale, Variable
from mrsunmix.io.arrays.variables import read_variables
from mrsunmix.io.inference.quantities import signal_named
from mrsunmix.io.inference.vocabulary import time_unit
from mrsunmix.io.instruments import measured, sticks
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_HIGHEST_MASS = 1e6


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    from scipy.io import netcdf_file

    with netcdf_file(BytesIO(source.content(monitor))) as file:
        stored = dict(file.variables)
        if {"mass_values", "intensity_values", "scan_index"} <= stored.keys():
            return _mass_spectra(stored, source.name)
        if "ordinate_values" in stored:
            return _chromatogram(file)
        variables = [_variable(name, stored) for name in stored if stored[name].typecode() != "c"]
        return read_variables(source.name, variables, reading, monitor)


def _numbers(variable: Any) -> Array:
    values = np.array(variable.data, float)
    for missing in ("_FillValue", "missing_value"):
        values[np.isin(values, getattr(variable, missing, ()))] = np.nan
    scale = getattr(variable, "scale_factor", 1.0) or 1.0
    return np.asarray(values * scale + getattr(variable, "add_offset", 0.0))


def _mass_spectra(stored: dict[str, Any], name: str) -> Dataset:
    """Each scan lists its own peaks; they are summed into nominal masses, as GC-MS programs do."""
    masses, heights = _numbers(stored["mass_values"]), _numbers(stored["intensity_values"])
    starts = stored["scan_index"].data.astype(int)
    ends = np.append(starts[1:], len(masses))
    if "point_count" in stored:
        ends = starts + stored["point_count"].data.clip(0)
    # Some programs give an empty scan the index -1.
    spans = [np.arange(*span) for span in np.clip([starts, ends], 0, len(masses)).T]
    peaks = np.concatenate(spans)
    scans = np.repeat(np.arange(len(spans)), [len(span) for span in spans])
    is_peak = (masses[peaks] > 0) & (masses[peaks] < _HIGHEST_MASS)
    if not is_peak.any():
        raise UnmixError(f"{name} holds no mass spectra. Export it again with the scans.")
    peaks, scans = peaks[is_peak], scans[is_peak]
    bins = sticks.nominal(masses[peaks]).astype(int)
    axis = np.arange(bins.min(), bins.max() + 1)
    check_size((len(spans), len(axis)), name)
    spectra = np.zeros((len(spans), len(axis)))
    np.add.at(spectra, (scans, bins - axis[0]), heights[peaks])
    note = "Peaks were summed into whole masses, each from 0.3 below to 0.7 above."
    data = measured.on_axis(spectra, axis, measured.MASS, sticks.STICKS, [note])
    if "scan_acquisition_time" not in stored:
        return data
    return measured.timed(data, _numbers(stored["scan_acquisition_time"]), "s")


def _chromatogram(file: Any) -> Dataset:
    stored = file.variables
    values = _numbers(stored["ordinate_values"])
    if "raw_data_retention" in stored and stored["raw_data_retention"].shape == values.shape:
        axis = _numbers(stored["raw_data_retention"])
    else:
        delay = _numbers(stored["actual_delay_time"]) if "actual_delay_time" in stored else 0.0
        axis = delay + _numbers(stored["actual_sampling_interval"]) * np.arange(values.shape[-1])
    units = time_unit(as_text(getattr(file, "retention_unit", ""))) or "s"
    signal = signal_named(as_text(getattr(file, "detector_unit", "")))
    return measured.on_axis(np.atleast_2d(values), axis, ("Retention time", units), signal)


def _variable(name: str, stored: dict[str, Any]) -> Variable:
    def units(key: str) -> str:
        return as_text(getattr(stored[key], "units", ""))

    def scales() -> dict[int, Scale]:
        dimensions = enumerate(stored[name].dimensions)
        return {at: Scale(d, _numbers(stored[d]), units(d)) for at, d in dimensions if d in stored}

    shape = stored[name].data.shape
    return Variable(name, shape, lambda _: _numbers(stored[name]), False, units(name), scales)


ANDI = Reader(
    "ANDI netCDF",
    ("*.cdf", "*.nc"),
    lambda source: source.head.startswith((b"CDF\1", b"CDF\2")),
    _read,
)
