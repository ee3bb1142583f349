"""What this program's HDF5 layout says about its mixtures: times, variables, runs, acquisition."""

import math
from dataclasses import replace

import h5py
import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.hdf5_safe import as_text, datasets_in, read_array, read_texts
from mrsunmix.io.arrays.conditions import condition_named, with_conditions
from mrsunmix.io.arrays.hdf5_conventions import units_of
from mrsunmix.io.inference.quantities import signal_named
from mrsunmix.io.inference.vocabulary import axis_named
from mrsunmix.io.mrs.sequences import sequence_named
from mrsunmix.io.mrs.spectra import CENTRE_PPM
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor


def with_details(data: Dataset, file: h5py.File) -> Dataset:
    count = len(data.mixtures)
    listed = datasets_in(file["variables"]) if isinstance(file.get("variables"), h5py.Group) else {}
    stated, name = (as_text(file.attrs.get(key, "")) for key in ("signal", "axis_name"))
    data = replace(
        data,
        variables={key: read_array(values).ravel() for key, values in listed.items()},
        runs=_runs(file, count),
        signal=signal_named(stated) or stated,
        axis_name=name or data.axis_name or axis_named(data.axis_units),
        acquisition=data.acquisition and _with_sequence(data.acquisition, file),
    )
    paths = sorted(found := datasets_in(file), key=lambda path: path.count("/"))
    vectors = (
        (leaf, read_array(found[path]), units_of(found[path]))
        for path in paths
        if condition_named(leaf := path.rpartition("/")[2]) and not path.startswith("variables/")
        if found[path].size == count and found[path].dtype.kind in "iuf"
    )
    return with_conditions(data, vectors)


def acquisition_of(file: h5py.File) -> Acquisition | None:
    mhz = positive_attribute(file, "spectrometer_mhz")
    if mhz is None:
        return None
    nucleus = as_text(file.attrs.get("nucleus", "1H"))
    centre = np.ravel(file.attrs.get("centre_ppm", CENTRE_PPM.get(nucleus, 0.0)))[0]
    return Acquisition(mhz, positive_attribute(file, "dwell_time_s"), nucleus, float(centre))


def positive_attribute(file: h5py.File, name: str) -> float | None:
    value = np.ravel(file.attrs.get(name, ()))
    is_usable = value.size == 1 and value.dtype.kind in "iuf" and 0 < value[0] < math.inf
    return float(value[0]) if is_usable else None


def _with_sequence(scan: Acquisition, file: h5py.File) -> Acquisition:
    sides = np.ravel(file.attrs.get("voxel_mm", ())).astype(float)
    return replace(
        scan,
        sequence=sequence_named(as_text(file.attrs.get("sequence", ""))),
        echo_time_s=positive_attribute(file, "echo_time_s"),
        mixing_time_s=positive_attribute(file, "mixing_time_s"),
        repetition_time_s=positive_attribute(file, "repetition_time_s"),
        voxel_mm=tuple(map(float, sides)) if len(sides) == 3 else (),
    )


def _runs(file: h5py.File, count: int) -> tuple[str, ...]:
    if isinstance(file.get("runs"), h5py.Dataset):
        return read_texts(file["runs"])
    lengths = np.ravel(file.attrs.get("run_lengths", ()))
    if lengths.dtype.kind not in "iu" or lengths.sum() != count or lengths.max() > count:
        return ()
    return tuple(f"Run {n}" for n, length in enumerate(lengths, 1) for _ in range(length))


def read_water(file: h5py.File, data: Dataset, monitor: Monitor) -> Array | None:
    stored = file.get("water")
    if not isinstance(stored, h5py.Dataset) or stored.dtype.kind != "c":
        return None
    water = np.atleast_2d(read_array(stored, monitor))
    water = water.reshape(-1, water.shape[-1])
    if water.shape[1] != len(data.axis) or len(water) not in (1, len(data.mixtures)):
        raise UnmixError(
            "The water reference does not fit the mixtures. Give one spectrum on their axis, or "
            "one for each."
        )
    return water
