"""Opening HDF5 files that nobody vouches for: no other file is touched, no size is trusted."""

import importlib
import itertools
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.failures import plain_refusals
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.numerics.blocks import BLOCK_VALUES

_READ_AT_ONCE = BLOCK_VALUES // 2  # h5py holds up other threads while it reads
_MAX_CHUNKS = 2**22
_CHUNKS_PER_BLOCK = 2**10
_BYTES_PER_TEXT = 100
_FILTERS = {307: "bzip2", 32001: "Blosc", 32004: "LZ4", 32008: "Bitshuffle", 32015: "Zstandard"}


@contextmanager
def open_hdf5(path: str | os.PathLike[str]) -> Iterator[h5py.File]:
    """Open for reading. Whatever a damaged file raises inside the block becomes a refusal."""
    name = Path(path).name
    with plain_refusals(name, "HDF5"), _opened(path, name) as file:
        _refuse_other_files(file, name)
        yield file


def _opened(path: str | os.PathLike[str], name: str) -> h5py.File:
    """Without a lock, which network drives refuse; but within a process all must lock alike."""
    try:
        try:
            return h5py.File(path, "r", locking=False)
        except OSError as problem:
            if "locking" not in str(problem):
                raise
        return h5py.File(path, "r")
    except OSError as problem:
        if "already open" in str(problem) or "unable to lock" in str(problem):
            raise UnmixError(
                f"{name} is being written by another program. Close it there, then open it again."
            ) from None
        raise


def datasets_in(group: h5py.Group) -> dict[str, h5py.Dataset]:
    """Every data set below the group, once each, by its path."""
    found: dict[str, h5py.Dataset] = {}

    def visit(name: str | bytes, item: object) -> None:
        if isinstance(item, h5py.Dataset):
            found[as_text(name)] = item

    group.visititems(visit)
    return found


def read_array(dataset: h5py.Dataset, monitor: Monitor = UNWATCHED, dtype: Any = None) -> Array:
    """The numbers of a data set, read in blocks so that other threads run and Cancel works."""
    what = f"The data set {as_text(dataset.name)}"
    if dataset.dtype.kind not in "biufc" or dataset.shape is None:
        raise UnmixError(f"{what} does not hold numbers. Choose another, or correct the file.")
    dtype = np.dtype(dtype or dataset.dtype).newbyteorder("=")
    check_size(dataset.shape, what, dtype.itemsize)
    if dataset.size == 0 or dataset.ndim == 0:
        return np.asarray(dataset[()], dtype)
    _check_chunks(dataset, what)
    values = np.empty(dataset.shape, dtype)
    done = 0
    for block in _blocks(dataset.shape, dataset.chunks):
        values[block] = dataset[block]
        done += values[block].size
        if dataset.size > _READ_AT_ONCE:
            monitor.fraction(done / dataset.size)
    return values


def read_texts(dataset: h5py.Dataset) -> tuple[str, ...]:
    """The entries of a data set of names, whatever string or number type holds them."""
    what = f"The data set {as_text(dataset.name)}"
    check_size(dataset.shape or (), what, dataset.dtype.itemsize + _BYTES_PER_TEXT)
    _check_chunks(dataset, what)
    return tuple(as_text(entry) for entry in np.ravel(dataset[()]))


def as_text(value: Any) -> str:
    """An attribute or entry as text; HDF5 writers use bytes, strings and arrays of letters."""
    if isinstance(value, np.ndarray) and value.dtype in ("S1", "U1"):
        value = value.dtype.type().join(value.ravel())
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    return value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)


def _refuse_other_files(file: h5py.File, name: str) -> None:
    def first_external(link: bytes, info: Any) -> str | None:
        return None if info.type in (h5py.h5l.TYPE_HARD, h5py.h5l.TYPE_SOFT) else as_text(link)

    culprit = file.id.links.visit(first_external, info=True)
    if culprit is None:
        found = datasets_in(file).items()
        culprit = next((path for path, dataset in found if _is_stored_elsewhere(dataset)), None)
    if culprit is not None:
        raise UnmixError(
            f"{name} links to another file (at {culprit}), and such links are never followed. "
            "Open the file that holds the data, or save a copy with the data inside it."
        )


def _is_stored_elsewhere(dataset: h5py.Dataset) -> bool:
    # Asking a virtual set for its shape can already open its sources, so only ask its layout.
    layout = dataset.id.get_create_plist()
    if layout.get_layout() == h5py.h5d.VIRTUAL:
        sources = range(layout.get_virtual_count())
        return any(layout.get_virtual_filename(source) != "." for source in sources)
    return bool(layout.get_external_count())


def _check_filters(dataset: h5py.Dataset, what: str) -> None:
    layout = dataset.id.get_create_plist()
    for code in (layout.get_filter(at)[0] for at in range(layout.get_nfilters())):
        if not h5py.h5z.filter_avail(code):
            with suppress(ImportError):
                importlib.import_module("hdf5plugin")  # registers its filters
        if not h5py.h5z.filter_avail(code):
            raise UnmixError(
                f"{what} is compressed with {_FILTERS.get(code, f'filter {code}')}, which is not "
                "installed. Run python -m pip install hdf5plugin, or save it with gzip."
            )


def _check_chunks(dataset: h5py.Dataset, what: str) -> None:
    if dataset.chunks is None:
        return
    _check_filters(dataset, what)
    check_size(dataset.chunks, f"One chunk of {what.lower()}", dataset.dtype.itemsize)
    counts = (
        -(-length // chunk) for length, chunk in zip(dataset.shape, dataset.chunks, strict=True)
    )
    if math.prod(counts) > _MAX_CHUNKS:
        raise UnmixError(
            f"{what} is stored in more pieces than the limit of {_MAX_CHUNKS:,}. "
            "Save it again with larger chunks."
        )


def _blocks(shape: tuple[int, ...], chunks: tuple[int, ...] | None) -> Iterator[tuple[slice, ...]]:
    """Boxes of whole chunks, so that each is decompressed once, grown from the last dimension."""
    steps = list(chunks or (1,) * len(shape))
    budget = min(_READ_AT_ONCE, _CHUNKS_PER_BLOCK * math.prod(steps)) if chunks else _READ_AT_ONCE
    for dimension in reversed(range(len(shape))):
        repeats = max(1, budget // math.prod(steps))
        steps[dimension] = min(shape[dimension], steps[dimension] * repeats)
    spans = [
        [slice(start, start + step) for start in range(0, length, step)]
        for length, step in zip(shape, steps, strict=True)
    ]
    return itertools.product(*spans)
