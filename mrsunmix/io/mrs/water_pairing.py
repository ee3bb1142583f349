"""Bringing a water reference on to the rows and the axis of the data."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.mrs.resampling import as_acquired
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset

_SAME_MEASUREMENT = {"repeat", "edit", "edit on", "cycle"}


def with_water(data: Dataset, water: Dataset) -> Dataset:
    _refuse_unlike(water, data)
    spectra, notes = _paired(water, data, data.acquisition.coils if data.acquisition else 1)
    if spectra.shape[1] != len(data.axis) or not np.allclose(water.axis, data.axis, atol=1e-4):
        moved = as_acquired(Dataset(spectra, water.axis, acquisition=water.acquisition), data)
        if moved is None:
            raise UnmixError(
                f"The water reference {water.name} is on another axis than the data. Open both as "
                "the scanner gave them."
            )
        spectra = moved
    return replace(data, water=spectra).with_notes(*notes, *_timing_notes(water, data))


def _refuse_unlike(water: Dataset, data: Dataset) -> None:
    own, scan = water.acquisition, data.acquisition
    if own is None or scan is None or water.mixtures.dtype.kind != "c":
        fault = "does not hold complex MR spectra"
    elif not np.isfinite(water.mixtures).all() or not water.mixtures.any():
        fault = "has no signal, or values that are missing"
    elif abs(own.spectrometer_mhz / scan.spectrometer_mhz - 1) > 0.01:
        fault = f"is at {own.spectrometer_mhz:.5g} MHz and the data at {scan.spectrometer_mhz:.5g}"
    elif own.coils != scan.coils:
        fault = f"has {own.coils} coil signals and the data {scan.coils}, so their scales differ"
    elif water.grid and (data.grid is None or water.grid.shape != data.grid.shape):
        fault = "is a map of another size than the data"
    elif np.array_equal(water.mixtures, data.mixtures):
        fault = "is the data itself"
    else:
        return
    raise UnmixError(
        f"The water reference {water.name} {fault}. Give the unsuppressed scan of the same voxels, "
        "exported in the same way."
    )


def _paired(water: Dataset, data: Dataset, coils: int) -> tuple[Array, list[str]]:
    """One measurement for all mixtures, or one for each."""
    count = len(water.mixtures) // coils
    scans = water.mixtures.reshape(count, -1)
    are_repeats = bool(water.variables) and set(water.variables) <= _SAME_MEASUREMENT
    if count == 1 or (len(water.mixtures) == len(data.mixtures) and not are_repeats):
        return water.mixtures, []
    if "set" in water.variables and "set" in data.variables:
        own, wanted = water.variables["set"][::coils], data.variables["set"][::coils]
        if set(own) == set(wanted):
            means = {key: _coherent_mean(scans[own == key]) for key in set(own)}
            rows = np.array([means[key] for key in wanted])
            return rows.reshape(len(data.mixtures), -1), []
    if not are_repeats and (water.variables or len(data.mixtures) > coils):
        raise UnmixError(
            f"The water reference {water.name} holds {count} spectra, for "
            f"{len(data.mixtures) // coils} in the data. Give one for all, or one for each."
        )
    note = f"Averaged the {count} scans of the water reference."
    return _coherent_mean(scans).reshape(coils, -1), [note]


def _coherent_mean(scans: Array) -> Array:
    """Scans that differ in phase would partly cancel, and raise every concentration."""
    scans = scans[scans.any(axis=1)]  # some scanners pad the reference with empty scans
    turns = np.exp(-1j * np.angle(scans @ scans[0].conj()))
    return np.asarray(turns @ scans / len(scans), scans.dtype)


def _timing_notes(water: Dataset, data: Dataset) -> list[str]:
    own, wanted = (part.acquisition and part.acquisition.echo_time_s for part in (water, data))
    if not own or not wanted or abs(own - wanted) < 5e-4:
        return []
    return [
        f"The water reference has an echo time of {own * 1e3:g} ms and the data {wanted * 1e3:g} "
        "ms, so their eddy currents and relaxation differ."
    ]
