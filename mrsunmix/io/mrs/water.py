"""An unsuppressed water reference, from a second file."""

from typing import Any

from mrsunmix.errors import UnmixError
from mrsunmix.io.collection.files import Paths, as_paths, read_files
from mrsunmix.io.mrs.water_pairing import with_water
from mrsunmix.io.reader import READ_OPTIONS
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import resolve_options
from mrsunmix.model.progress import UNWATCHED, Monitor


def attach_water(
    data: Dataset, paths: Paths, *, monitor: Monitor = UNWATCHED, **reading: Any
) -> Dataset:
    """The data with this water reference. `reading` takes the keywords of `load`."""
    scan = data.acquisition
    if scan is None or data.mixtures.dtype.kind != "c":
        raise UnmixError(
            f"{data.name} does not hold complex MR spectra, so a water reference is of no use to "
            "it. Open it without one."
        )
    options = resolve_options(READ_OPTIONS, reading, "Reading a file")
    options |= {
        "condition": "all",
        "variable": None if data.grid is None else options["variable"],
        "dwell_s": options["dwell_s"] or scan.dwell_s,
        "spectrometer_mhz": options["spectrometer_mhz"] or scan.spectrometer_mhz,
    }
    water = read_files(as_paths(paths), options, monitor.at("Reading the water reference"))
    return with_water(data, water)
