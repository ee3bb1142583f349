"""Saying what the axis and the values are, where the file does not."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.inference.axes import NO_AXIS
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.step_type import Learned, StepType, is_complex, is_in_ppm, is_spectra

PROTON = "proton_mhz"
_AS_READ = "as-read"
_PEAKS_EXAMPLE = "120:2.01, 250:3.03"
_SIGNALS = ("absorbance", "transmittance", "reflectance", "intensity")


def described(data: Dataset, monitor: Monitor, **stated: Any) -> tuple[Dataset, Learned]:
    """The axis is stretched between its new ends, so an uneven one stays uneven."""
    monitor.fraction(0.0)
    old = data.axis[[0, -1]]
    new = _new_ends(old, (stated["first"], stated["last"]), stated["peaks"])
    if not np.array_equal(old, new):
        if old[0] == old[1] or new[0] == new[1]:
            raise UnmixError("The axis would begin and end at one value. Give two that differ.")
        if is_complex(data) and data.acquisition is not None:
            raise UnmixError(
                "The axis of raw MR spectra follows from how they were acquired. Leave its ends "
                "blank, and move it with the step that sets the reference."
            )
    learned = {"old": old, "new": new}
    return described_again(data, monitor, learned, **stated), learned


def _new_ends(old: Array, given: Sequence[float | None], peaks: Sequence[Sequence[float]]) -> Array:
    if not peaks:
        return np.array([was if now is None else now for was, now in zip(old, given, strict=True)])
    if any(end is not None for end in given):
        raise UnmixError("Give either the ends of the axis or peaks that you know, and not both.")
    read, true = np.transpose(peaks)
    if np.ptp(read) == 0 or np.ptp(true) == 0:
        raise UnmixError(f"Give two peaks at different places, as in {_PEAKS_EXAMPLE}.")
    return np.polyval(np.polyfit(read, true, 1), old)


def described_again(data: Dataset, monitor: Monitor, learned: Learned, **stated: Any) -> Dataset:
    """New data whose axis has other ends than the original's has a true one, and keeps it."""
    old, new = learned["old"], learned["new"]
    if np.allclose(data.axis[[0, -1]], old) and not np.array_equal(old, new):
        data = _stretched(data, old, new)
    units = stated["units"] or data.axis_units
    data = replace(
        data,
        axis_name=stated["name"] or data.axis_name,
        axis_units=units,
        signal=data.signal if stated["signal"] == _AS_READ else stated["signal"],
    )
    if stated[PROTON] is None or data.acquisition is not None:
        return data
    if not is_in_ppm(data):
        raise UnmixError("1H spectra need an axis in ppm. Give those units, or no frequency.")
    return replace(data, acquisition=Acquisition(stated[PROTON], nucleus="1H"))


def _stretched(data: Dataset, old: Array, new: Array) -> Dataset:
    def moved(axis: Array) -> Array:
        return new[0] + (axis - old[0]) / (old[1] - old[0]) * (new[1] - new[0])

    if (library := data.library) is not None:
        order = np.argsort(axis := moved(library.axis))
        library = replace(library, spectra=library.spectra[:, order], axis=axis[order])
    # A word for the numbering of points is untrue of the new axis.
    units = "" if data.axis_units.lower() in ("index", "channel") else data.axis_units
    notes = tuple(note for note in data.notes if note != NO_AXIS)
    return replace(data, axis=moved(data.axis), axis_units=units, library=library, notes=notes)


DESCRIBE = StepType(
    "describe",
    "Say what the data is",
    "Name the axis and give its units and range, and the kind of signal. No value changes.",
    (
        Option("name", "Name of the axis", "Such as Raman shift.", "text", ""),
        Option("units", "Units of the axis", "Such as cm-1, nm or ppm.", "text", ""),
        Option("first", "First point is at", "In those units. Blank leaves it as read.", "float"),
        Option("last", "Last point is at", "In those units. Blank leaves it as read.", "float"),
        Option(
            "peaks",
            "Or two peaks that you know",
            f"Each where it is as read, and where it belongs, as in {_PEAKS_EXAMPLE}.",
            "rows",
            (),
            columns=("as read", "belongs at"),
        ),
        Option(
            "signal",
            "Kind of signal",
            "Transmittance must become absorbance before it adds up in a mixture.",
            "choice",
            _AS_READ,
            choices=(_AS_READ, *_SIGNALS),
            choice_labels=("As read", *map(str.capitalize, _SIGNALS)),
        ),
        Option(
            PROTON,
            "If 1H MR: frequency (MHz)",
            "Says that these are 1H spectra, if the file does not: 63.9 at 1.5 T, 127.7 at 3 T.",
            "float",
            minimum=1,
        ),
    ),
    is_spectra,
    described,
    replay=described_again,
    pointwise=True,
)
