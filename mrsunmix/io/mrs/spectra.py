"""From stored decays to complex spectra on a ppm axis: what every MRS reader ends with."""

import math
import re

import numpy as np

from mrsunmix.errors import Question, UnmixError
from mrsunmix.io.reader import Reading, ambiguous
from mrsunmix.limits import check_size
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.blocks import CACHED_VALUES, map_spans, spans

CENTRE_PPM = {"1H": 4.65, "2H": 4.8}

_FEWEST_POINTS = 8
# What is asked for, its usual value at 3 T, and the range outside which a header is a placeholder.
_SETTINGS = {
    "dwell_s": ("dwell time in seconds", 0.0005, (1e-8, 0.1)),
    "spectrometer_mhz": ("spectrometer frequency in MHz", 123.2, (1e-2, 1e4)),
}


def nucleus_named(text: object) -> str | None:
    """The form 23Na for 23NA, Na23 or ^23Na; None for a numeric code or other words."""
    found = re.fullmatch(r"(\d{1,3})([A-Za-z]{1,2})|([A-Za-z]{1,2})(\d{1,3})", _bare(text))
    if found is None:
        return {"proton": "1H", "h": "1H"}.get(_bare(text).lower())
    return (found[1] or found[4]) + (found[2] or found[3]).title()


def _bare(text: object) -> str:
    return re.sub(r"[\s^<>-]", "", str(text))


def settle_acquisition(
    name: str, reading: Reading, dwell_s: float | None, mhz: float | None, nucleus: str = "1H"
) -> tuple[Acquisition, tuple[str, ...]]:
    """The file's own values, else the user's, else a question; with notes on what was ignored.

    The file comes first because one reading serves both a data set and its references.
    """
    values, notes, questions = {}, [], []
    for (option, (words, guess, (low, high))), stated in zip(
        _SETTINGS.items(), (dwell_s, mhz), strict=True
    ):
        given = reading.get(option)
        if stated is not None and low <= stated <= high:
            values[option] = stated
            if given is not None and not math.isclose(given, stated, rel_tol=1e-4):
                notes.append(f"Used the file's own {words}, {stated:.6g}, not {given:.6g}.")
        elif given is None:
            questions.append(Question(option, f"What is the {words}?", guess=guess))
        elif low <= given <= high:
            values[option] = given
        else:
            raise UnmixError(f"{given:g} cannot be a {words}. Check its unit: {guess:g} is usual.")
    if questions:
        missing = " or the ".join(_SETTINGS[question.option][0] for question in questions)
        raise ambiguous(f"{name} does not state the {missing}.", *questions)
    centre = CENTRE_PPM.get(nucleus, 0.0)
    return Acquisition(values["spectrometer_mhz"], values["dwell_s"], nucleus, centre), tuple(notes)


def as_spectra(
    name: str, decays: Array, acquisition: Acquisition, monitor: Monitor, *, conjugate: bool
) -> Dataset:
    """Transform `decays` (..., N), whose leading dimensions become rows in row-major order.

    `conjugate` is for formats in which ppm = centre - frequency / MHz. The axis ascends.
    """
    from scipy import fft

    points = decays.shape[-1]
    if points < _FEWEST_POINTS or decays.size == 0:
        raise UnmixError(f"{name} holds {points} time points, too few for MRS. Export it again.")
    check_size(decays.shape, name, decays.itemsize)
    spectra = np.empty((decays.size // points, points), decays.dtype)
    for part in spans(len(spectra), points, monitor):
        spectra[part] = 0  # or the first scattered rows would claim all the memory, uninterrupted
    # Rows are taken in the order in which they are stored, and NIfTI's is the reverse of ours.
    stored = sorted(range(decays.ndim - 1), key=lambda axis: -abs(decays.strides[axis]))
    rows = np.arange(len(spectra)).reshape(decays.shape[:-1]).transpose(stored).ravel()
    decays = decays.transpose(*stored, -1).reshape(-1, points)

    def transform(part: slice) -> None:
        with np.errstate(all="ignore"):
            block = np.conjugate(decays[part]) if conjugate else decays[part].copy("K")
            block[:, 0] /= 2
            spectra[rows[part]] = fft.fftshift(fft.fft(block), -1)

    list(map_spans(transform, len(rows), points, monitor, CACHED_VALUES))
    hertz = np.fft.fftshift(np.fft.fftfreq(points, acquisition.dwell_s or 1.0))
    ppm = acquisition.centre_ppm + hertz / acquisition.spectrometer_mhz
    return Dataset(spectra, ppm, "ppm", acquisition=acquisition, axis_name="Chemical shift")
