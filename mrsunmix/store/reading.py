"""Reading the HDF5 files that `writing` makes."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from mrsunmix.io.access.hdf5_safe import as_text, open_hdf5, read_array
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.store.checksum import ATTRIBUTE, checksum
from mrsunmix.store.codec import Malformed, decode
from mrsunmix.store.formats import Format, refusing_damage

_BYTES_PER_TEXT = 100  # what Python adds to each string


class Contents:
    """An open file. What was stored once is read once, and shared again."""

    def __init__(self, file: h5py.File, path: Path, monitor: Monitor) -> None:
        self._file = file
        self._path = path
        self._monitor = monitor
        self._arrays: dict[str, Array] = {}
        self._texts: dict[str, tuple[str, ...]] = {}

    @property
    def format_name(self) -> str:
        return as_text(self._file.attrs.get("format", ""))

    def record(self, kind: Format, root: type) -> Any:
        """The manifest as an instance of `root`, provided that the file is of this format."""
        version = self._file.attrs.get("format_version")
        version = version.tolist() if hasattr(version, "tolist") else version
        kind.check({"format": self.format_name, "format_version": version}, self._path)
        return decode(json.loads("".join(self.texts("/manifest"))), root, self)

    def array(self, name: str) -> Array:
        if name not in self._arrays:
            stored = self._stored(name)
            self._arrays[name] = self._verified(read_array(stored, self._monitor), stored)
        return self._arrays[name]

    def texts(self, name: str) -> tuple[str, ...]:
        if name not in self._texts:
            stored = self._stored(name)
            if h5py.check_string_dtype(stored.dtype) is None:
                raise Malformed(f"{name[:80]!r} should hold text")
            for shape in (stored.shape, stored.chunks or ()):
                check_size(shape, "A list of names", stored.dtype.itemsize + _BYTES_PER_TEXT)
            entries = self._verified(np.ravel(stored[()]), stored).tolist()
            self._texts[name] = tuple(entry.decode("utf-8", "surrogatepass") for entry in entries)
        return self._texts[name]

    def _verified(self, values: Array, stored: h5py.Dataset) -> Array:
        """A data set that another program wrote has no checksum, and is taken as it is."""
        if ATTRIBUTE in stored.attrs and stored.attrs[ATTRIBUTE] != checksum(values, self._monitor):
            raise Malformed(f"{stored.name[:80]!r} was damaged or changed after it was saved")
        return values

    def _stored(self, name: str) -> h5py.Dataset:
        self._monitor.check()
        stored = self._file.get(name)
        if not isinstance(stored, h5py.Dataset):
            raise Malformed(f"the data set {name[:80]!r} is missing")
        return stored


@contextmanager
def reading(path: Path, monitor: Monitor) -> Iterator[Contents]:
    with open_hdf5(path) as file, refusing_damage(path, "Open an earlier copy or a backup."):
        yield Contents(file, path, monitor)
