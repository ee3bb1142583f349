"""Opening files as a data set."""

import os
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.collection.files import Paths, as_paths, read_files
from mrsunmix.io.known.attaching import attach_references
from mrsunmix.io.known.library import attach_library
from mrsunmix.io.known.samples import attach_samples
from mrsunmix.io.mrs.mask import attach_mask
from mrsunmix.io.mrs.water import attach_water
from mrsunmix.io.reader import READ_OPTIONS
from mrsunmix.io.registry import READERS
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import resolve_options
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.numerics.blocks import BLOCK_VALUES
from mrsunmix.numerics.subspace import row_slices

_ABOUT_THE_DATA_ONLY = dict.fromkeys(
    ("variable", "orientation", "has_axis", "covering", "colour", "roles")
)


def load(
    paths: Paths,
    variable: str | None = None,
    dwell_s: float | None = None,
    spectrometer_mhz: float | None = None,
    *,
    references: Paths | None = None,
    samples: Paths | None = None,
    library: Paths | None = None,
    water: Paths | None = None,
    mask: str | os.PathLike[str] | None = None,
    monitor: Monitor = UNWATCHED,
    **reading: Any,
) -> Dataset:
    """Open a file, several files or a folder as one data set, with one mixture a row.

    Parameters
    ----------
    paths : path or list of paths
        Files in any format of docs/formats.md, or a folder of them.
    variable : str, optional
        The array, sheet or block to read, where a file holds several.
    dwell_s, spectrometer_mhz : float, optional
        For MR decays whose file does not state them.
    references : path or list of paths, optional
        Second files of known spectra or concentrations.
    samples : path or list of paths, optional
        A table with a row for each mixture: known concentrations, variables, times or runs.
    library : path or list of paths, optional
        Spectra in which to look the components up. They are never fitted.
    water : path or list of paths, optional
        An unsuppressed MRS reference: one for all the mixtures, or one for each.
    mask : path, optional
        A NIfTI image that is 0 outside the voxels to use. It becomes ``variables["mask"]``.
    monitor : Monitor, optional
        Told of progress, and able to cancel.
    **reading
        Answers to what a file leaves open, such as `orientation` or `condition`; and `roles`,
        which overrules what a column or block is for, as in ``{"Dark": "signal"}``.

    Returns
    -------
    Dataset
        Whatever was guessed, changed or left out is in its `notes`.

    Raises
    ------
    AmbiguousFileError
        If a file can be read in several ways. The text names the keyword that settles it.
    UnmixError
        If a file cannot be read. The text gives the cause and the remedy.

    Examples
    --------
    >>> data = load("spectra.csv", references="pure.csv")  # doctest: +SKIP
    >>> scan = load("voxel.nii.gz", water="water.nii.gz")  # doctest: +SKIP
    """
    given = {"variable": variable, "dwell_s": dwell_s, "spectrometer_mhz": spectrometer_mhz}
    options = resolve_options(READ_OPTIONS, given | reading, "Reading a file")
    data = read_files(as_paths(paths), options, monitor.at("Reading"))
    data = data.with_notes(*_gaps(data, monitor))
    if water:
        data = attach_water(data, water, monitor=monitor, **options)
    if mask:
        data = attach_mask(data, as_paths(mask)[0], monitor)
    if references:
        shared = options | _ABOUT_THE_DATA_ONLY
        data = attach_references(data, references, monitor=monitor, **shared)
    if samples:
        data = attach_samples(data, samples, monitor=monitor, decimal=options["decimal"])
    return attach_library(data, library, monitor=monitor) if library else data


def file_filters() -> list[tuple[str, tuple[str, ...]]]:
    """(label, patterns) for a file dialog, with every supported pattern in the first."""
    each = [(reader.label, _either_case(reader.patterns)) for reader in READERS if reader.patterns]
    every = tuple(dict.fromkeys(pattern for _, patterns in each for pattern in patterns))
    return [("All supported files", every), *sorted(each), ("All files", ("*",))]


def _either_case(patterns: tuple[str, ...]) -> tuple[str, ...]:
    return (*patterns, *(pattern.upper() for pattern in patterns if pattern.startswith("*")))


def _gaps(data: Dataset, monitor: Monitor) -> list[str]:
    """Count and locate the values that are missing or infinite."""
    counts = np.empty(len(data.mixtures), int)
    for rows in row_slices(data.mixtures, monitor, BLOCK_VALUES):
        counts[rows] = (~np.isfinite(data.mixtures[rows])).sum(1)
    total = int(counts.sum())
    if total == data.mixtures.size:
        raise UnmixError(f"Every value in {data.name} is missing. Export it again.")
    if not total:
        return []
    row = int(np.flatnonzero(counts)[0])
    point = int(np.isfinite(data.mixtures[row]).argmin())
    place = f"{data.axis[point]:.6g} {data.axis_units}".strip()
    if data.image_shape:
        line, column = divmod(point, data.image_shape[1])
        place = f"row {line + 1}, column {column + 1}"
    where = f"in mixture {data.labels[row]} at {place}"
    if total == 1:
        return [f"One value is missing or infinite, {where}."]
    mixtures = np.count_nonzero(counts)
    return [f"{total} values in {mixtures} of the mixtures are missing or infinite, first {where}."]
