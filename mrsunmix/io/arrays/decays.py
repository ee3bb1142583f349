"""Complex arrays that are MR decays rather than spectra."""

from dataclasses import replace

import numpy as np

from mrsunmix.io.mrs.spectra import as_spectra, settle_acquisition
from mrsunmix.io.reader import Reading
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor


def are_decays(data: Dataset, variable: str) -> bool:
    """Complex data is in the time domain if it is called so, or dies away from its start."""
    if data.mixtures.dtype.kind != "c":
        return False
    power = np.abs(np.nan_to_num(data.mixtures[:: max(1, len(data.mixtures) // 32)])) ** 2
    eighth = max(1, power.shape[1] // 8)
    start, middle, end = (power[:, at * eighth : (at + 1) * eighth].sum() for at in (0, 4, 7))
    dies_away = start > 2 * max(middle, end) and start >= power.sum() / 4
    return bool("fid" in variable.lower() or dies_away)


def transformed(
    name: str,
    data: Dataset,
    reading: Reading,
    monitor: Monitor,
    dwell_s: float | None,
    mhz: float | None,
) -> Dataset:
    acquisition, notes = settle_acquisition(name, reading, dwell_s, mhz)
    mirror = bool(reading["mirror"])
    spectra = as_spectra(name, data.mixtures, acquisition, monitor, conjugate=mirror)
    note = (
        "The complex values were taken as 1H decays and Fourier transformed. The file does not "
        "state its sign convention: if the peaks lie on the wrong side of water, switch mirror."
    )
    return replace(spectra, grid=data.grid, notes=(*data.notes, *notes, note))
