"""Writing the HDF5 files: arrays under their own names, everything else in a JSON manifest.

Every byte is under a checksum, so that damage is noticed rather than read as numbers. That is
why the file uses the structures of HDF5 1.10 and only fixed-length strings: the heap that holds
variable-length ones has no checksum.
"""

import io
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import h5py
import numpy as np

from mrsunmix.io.access.atomic import atomic_path
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.store.checksum import ATTRIBUTE, checksum, slabs
from mrsunmix.store.formats import Format

_BULKY_BYTES = 2**20


class _Draft(io.FileIO):
    """Holds back a failed write, because HDF5 cannot close a file once it has seen one."""

    failure: OSError | None = None

    def write(self, content: Any) -> int:
        remaining = whole = memoryview(content).cast("B")
        try:
            while remaining and not self.failure:
                remaining = remaining[super().write(remaining) :]
        except OSError as problem:
            self.failure = problem.with_traceback(None)
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as problem:
            self.failure = self.failure or problem
            return 0

    def check(self) -> None:
        if self.failure:
            raise self.failure


class Writer:
    """An array that appears twice is stored once, with a hard link at its second name."""

    def __init__(self, file: h5py.File, draft: _Draft, monitor: Monitor) -> None:
        self.file = file
        self._draft = draft
        self._monitor = monitor
        self._arrays: dict[tuple[Any, ...], list[tuple[str, Array]]] = {}
        self._texts: dict[tuple[str, ...], str] = {}

    def put_manifest(self, fields: dict[str, Any]) -> None:
        self._write("/manifest", _fixed_length((json.dumps(fields, indent=1),)))

    def put_array(self, where: str, array: Array) -> str:
        alike = self._arrays.setdefault((array.shape, array.dtype), [])
        for name, earlier in alike:
            if self._same(array, earlier):
                self.file[where] = self.file[name]
                return name
        self._write(where, array)
        alike.append((where, array))
        return where

    def put_texts(self, where: str, texts: tuple[str, ...]) -> str:
        name = self._texts.setdefault(texts, where)
        if name == where:
            self._write(where, _fixed_length(texts))
        else:
            self.file[where] = self.file[name]
        return name

    def put_attribute(self, where: str, name: str, value: Any) -> None:
        stored = _fixed_length((value,)).reshape(()) if isinstance(value, str) else value
        self.file[where].attrs[name] = stored

    def _same(self, first: Array, second: Array) -> bool:
        """Views of the same memory, or bulky copies such as data that was prepared twice."""
        if (first.ctypes.data, first.strides) == (second.ctypes.data, second.strides):
            return True
        return first.nbytes > _BULKY_BYTES and all(
            first[rows].tobytes() == second[rows].tobytes() for rows in slabs(first, self._monitor)
        )

    def _write(self, where: str, array: Array) -> None:
        stored = self.file.create_dataset(where, array.shape, array.dtype)
        stored.attrs[ATTRIBUTE] = np.uint32(checksum(array, self._monitor))
        for rows in slabs(array, self._monitor):
            stored[rows] = array[rows]
            self._draft.check()
            if rows.start:
                self._monitor.fraction(rows.start / len(array))


@contextmanager
def writing(path: str | os.PathLike[str], kind: Format, monitor: Monitor) -> Iterator[Writer]:
    """A new file of this format, which replaces `path` only once it is complete."""
    with atomic_path(path) as target, _Draft(target, "r+") as draft:
        with h5py.File(draft, "w", libver=("v110", "v110")) as file:
            writer = Writer(file, draft, monitor)
            for name, value in kind.header.items():
                writer.put_attribute("/", name, value)
            yield writer
        draft.check()


def _fixed_length(texts: tuple[str, ...]) -> Array:
    # Names from a file system may hold lone surrogates.
    encoded = [text.encode("utf-8", "surrogatepass") for text in texts]
    return np.array(encoded, h5py.string_dtype("utf-8", max(1, *map(len, encoded))))
