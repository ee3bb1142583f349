"""Bringing a water reference on to the rows and the axis of the data."""

from collections.abc import Sequence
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


def joined_water(parts: Sequence[Dataset], data: Dataset) -> Dataset:
    """The parts, combined as `data`, with each one's own water reference on its rows."""
    blocks = [
        np.tile(part.water, (len(part.mixtures) // len(part.water), 1))
        for part in parts
        if part.water is not None and len(part.axis) == len(data.axis)
    ]
    if len(blocks) == len(parts):
        return replace(data, water=np.vstack(blocks))
    if all(part.water is None for part in parts):
        return data
    return data.with_notes("Left out the water references: not every file has one on this axis.")


def _paired(water: Dataset, data: Dataset, coils: int) -> tuple[Array, list[str]]:
    """One measurement for all mixtures, or one for each, in order."""
    scans = water.mixtures.reshape(len(water.mixtures) // coils, -1)
    own, wanted = _measurements(water, coils), _measurements(data, coils)
    if not wanted.any() and not water.variables and len(own) != len(wanted):
        own = np.zeros_like(own)  # text formats do not say that their signals are repeats
    if own.any() and own.max() != wanted.max():
        if len(own) == len(wanted):
            return water.mixtures, []
        raise UnmixError(
            f"The water reference {water.name} holds {own.max() + 1} measurements, for "
            f"{wanted.max() + 1} in the data. Give one for all, or one for each."
        )
    means = np.array([_coherent_mean(scans[own == at]) for at in range(own.max() + 1)])
    notes = ["Averaged the repeats of the water reference."] * (len(means) < len(scans))
    return (means[wanted] if own.any() else means).reshape(-1, len(water.axis)), notes


def _measurements(data: Dataset, coils: int) -> Array:
    """For each scan, a number from 0 that it shares only with its repeats and edit conditions."""
    count = len(data.mixtures)
    marks = [data.variables[name] for name in _SAME_MEASUREMENT & set(data.variables)]
    is_marked = sum(map(np.isfinite, marks), np.zeros(count, bool))
    sets = np.nan_to_num(data.variables.get("set", np.zeros(count)))
    numbers: dict[object, int] = {}
    keys = (
        (data.runs[row] if data.runs else "", sets[row]) if is_marked[row] else row
        for row in range(0, count, coils)
    )
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])


def _coherent_mean(scans: Array) -> Array:
    """Scans that differ in phase would partly cancel, and raise every concentration."""
    if len(scans) == 1 or not scans.any():
        return np.asarray(scans[0])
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
