"""Any HDF5 file."""

from functools import partial

import h5py
import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.hdf5_safe import as_text, open_hdf5, read_texts
from mrsunmix.io.access.source import Source
from mrsunmix.io.arrays.hdf5_conventions import units_of, with_conventions
from mrsunmix.io.arrays.hdf5_details import positive_attribute
from mrsunmix.io.arrays.hdf5_layout import read_floats, read_layout
from mrsunmix.io.arrays.stored import Variable
from mrsunmix.io.arrays.variables import read_variables
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def is_hdf5(source: Source) -> bool:
    """The signature may follow a user block of 512, 1024... bytes."""
    offsets = (0, *(2**power for power in range(9, 16)))
    return any(source.head.startswith(_SIGNATURE, offset) for offset in offsets)


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    with open_hdf5(source.plain_path) as file:
        if not reading["variable"] and as_text(file.attrs.get("format", "")) == "mrsunmix-project":
            raise UnmixError(
                f"{source.name} is a project, not a file of data. Open it on its own in the "
                "window, or give it to mrsunmix run."
            )
        wanted = (reading["variable"] or "mixtures").strip("/")
        if wanted == "mixtures" and isinstance(file.get("mixtures"), h5py.Dataset):
            return read_layout(file, source.name, reading, monitor)
        dwell_s = positive_attribute(file, "dwell_time_s")
        mhz = positive_attribute(file, "spectrometer_mhz")
        return read_variables(
            source.name, _variables(file, monitor), reading, monitor, dwell_s, mhz
        )


def _variables(file: h5py.File, monitor: Monitor) -> list[Variable]:
    """NeXus links one data set into several groups; the link that marks it as a signal wins."""
    paths: list[bytes] = []
    file.id.links.visit(paths.append)
    found: dict[h5py.Dataset, Variable] = {}
    for path in paths:
        monitor.check()
        dataset = file.get(path)
        if isinstance(dataset, h5py.Dataset) and (variable := _variable(path, dataset)):
            known = found.get(dataset)
            found[dataset] = variable if known is None or variable.is_signal else known
    return list(found.values())


def _variable(path: bytes, dataset: h5py.Dataset) -> Variable | None:
    name = path.decode("utf-8", "replace")
    if not dataset.shape:
        return None
    if h5py.check_string_dtype(dataset.dtype):
        return Variable(name, dataset.shape, lambda _: np.array(read_texts(dataset)), is_text=True)
    if dataset.dtype.kind not in "biufc":
        return None
    variable = Variable(name, dataset.shape, partial(read_floats, dataset), units=units_of(dataset))
    return with_conventions(variable, dataset)


HDF5 = Reader("HDF5", ("*.h5", "*.hdf5", "*.hdf", "*.hspy", "*.nxs", "*.nx"), is_hdf5, _read)
