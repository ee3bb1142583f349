"""From paths to a Dataset: find each file's reader and run it."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from mrsunmix.errors import UnmixError
from mrsunmix.io.failures import plain_refusals
from mrsunmix.io.hdf5 import HDF5
from mrsunmix.io.mrs.readers import MRS_READERS
from mrsunmix.io.reader import READ_OPTIONS, Reader
from mrsunmix.io.source import Source
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import resolve_options
from mrsunmix.model.progress import UNWATCHED, Monitor

Paths = str | os.PathLike[str] | Iterable[str | os.PathLike[str]]

# The first reader that recognises a file reads it, so the general ones come last.
READERS: tuple[Reader, ...] = (
    HDF5,
    *MRS_READERS,
)  # fmt: skip


def load(
    paths: Paths,
    variable: str | None = None,
    dwell_s: float | None = None,
    spectrometer_mhz: float | None = None,
    *,
    references: Paths | None = None,
    monitor: Monitor = UNWATCHED,
    **reading: Any,
) -> Dataset:
    """Open a file as a data set."""
    given = {"variable": variable, "dwell_s": dwell_s, "spectrometer_mhz": spectrometer_mhz}
    options = resolve_options(READ_OPTIONS, given | reading, "Reading a file")
    source = Source(Path(paths if isinstance(paths, str | os.PathLike) else next(iter(paths))))
    with plain_refusals(source.name, "data"):
        reader = next((reader for reader in READERS if reader.sniff(source)), None)
    if reader is None:
        raise UnmixError(f"{source.name} is not in a known format. Export it as CSV or HDF5.")
    with plain_refusals(source.name, reader.label):
        return replace(reader.read(source, options, monitor), name=source.stem)


def file_filters() -> list[tuple[str, tuple[str, ...]]]:
    """(label, patterns) for a file dialog, with every supported pattern in the first."""
    each = [(reader.label, reader.patterns) for reader in READERS if reader.patterns]
    every = tuple(dict.fromkeys(pattern for _, patterns in each for pattern in patterns))
    return [("All supported files", every), *each, ("All files", ("*",))]
