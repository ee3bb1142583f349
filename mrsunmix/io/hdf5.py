"""HDF5 files in this program's own layout."""

import h5py
import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.hdf5_safe import as_text, open_hdf5, read_array, read_texts
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.io.source import Source
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.dataset import Dataset, Grid, References
from mrsunmix.model.progress import Monitor


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    with open_hdf5(source.path) as file:
        if "mixtures" not in file:
            raise UnmixError(f"{source.name} has no data set called mixtures. Add one.")
        values = read_array(file["mixtures"], monitor)
        image = tuple(map(int, file.attrs.get("image_shape", ())))
        grid = tuple(map(int, file.attrs.get("grid_shape", () if image else values.shape[:-1])))
        has_axis = "axis" in file
        return Dataset(
            values.reshape(len(values), -1) if image else values.reshape(-1, values.shape[-1]),
            read_array(file["axis"]) if has_axis else np.empty(0),
            as_text(file["axis"].attrs.get("units", "")) if has_axis else "",
            read_texts(file["labels"]) if "labels" in file else (),
            _references(file["references"]) if "references" in file else None,
            grid=Grid.full(grid, file.attrs.get("affine")) if len(grid) > 1 else None,
            image_shape=(image[0], image[1]) if image else None,
            times=read_array(file["time_s"]) if "time_s" in file else None,
            time_units="s" if "time_s" in file else "",
            acquisition=_acquisition(file),
        )


def _references(group: h5py.Group) -> References:
    spectra = read_array(group["spectra"]) if "spectra" in group else None
    return References(
        read_texts(group["names"]),
        None if spectra is None else spectra.reshape(len(spectra), -1),
        read_array(group["concentrations"]) if "concentrations" in group else None,
    )


def _acquisition(file: h5py.File) -> Acquisition | None:
    if "spectrometer_mhz" not in file.attrs:
        return None
    dwell = file.attrs.get("dwell_time_s")
    return Acquisition(float(file.attrs["spectrometer_mhz"]), dwell and float(dwell))


HDF5 = Reader(
    "HDF5",
    ("*.h5", "*.hdf5", "*.hspy", "*.nxs"),
    lambda source: source.head.startswith(b"\x89HDF"),
    _read,
)
