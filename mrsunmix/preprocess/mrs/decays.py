"""Moving between spectra and their decays, for the steps that are simplest in time."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.preprocess.sketches import sample_rows
from mrsunmix.preprocess.step_type import is_in_ppm

HERTZ = "an axis in Hz, or in ppm with a known spectrometer frequency"


@dataclass(frozen=True, eq=False)
class TimeDomain:
    """The transform for spectra on one even axis.

    Time is in the reciprocal of the axis's unit, with the sign that makes a line at offset d
    from `axis[0]` the decay exp(2 pi i d time). `order` is the direction of the points in which
    the signal starts at time zero, since programs differ in their sign convention. A real
    spectrum is taken as the absorption part of a decay that is half as long.
    """

    axis: Array
    order: slice
    real: bool

    @classmethod
    def of(cls, spectra: Array, axis: Array) -> "TimeDomain":
        even = np.linspace(axis[0], axis[-1], len(axis))
        if len(axis) < 8 or np.abs(axis - even).max() >= 0.25 * abs(even[1] - even[0]):
            raise UnmixError(
                "Steps that work on the decay need 8 or more evenly spaced points. Put them "
                "before Crop and Exclude ranges."
            )
        real, order = spectra.dtype.kind != "c", slice(None)
        if not real:
            power, part = np.abs(fft.ifft(sample_rows(spectra, 32))) ** 2, len(axis) // 8
            if power[:, -part:].sum() > 2 * power[:, 1 : part + 1].sum():
                order = slice(None, None, -1)
        return cls(even[order], order, real)

    @property
    def step(self) -> float:
        return float(self.axis[1] - self.axis[0])

    @property
    def time(self) -> Array:
        return np.arange(len(self.axis)) / (len(self.axis) * self.step)

    def decays(self, spectra: Array) -> Array:
        decays = fft.ifft(spectra[:, self.order])
        if self.real:
            points = len(self.axis)
            decays[:, 1 : (points + 1) // 2] *= 2
            decays[:, points // 2 + 1 :] = 0
        return decays

    def spectra(self, decays: Array, points: int | None = None) -> Array:
        spectra = fft.fft(decays, points)[:, self.order]
        return spectra.real if self.real else spectra

    def turns(self, shifts: Array, phases: Array | float = 0.0) -> Array:
        """Factors (rows, N) that move decays' lines by `shifts` and turn them by `phases`."""
        angles = np.outer(2 * np.pi * shifts, self.time) + np.reshape(phases, (-1, 1))
        angles = angles.astype(np.float32)  # several times faster, and good to 1e-5
        turns = np.empty(angles.shape, np.complex64)
        turns.real, turns.imag = np.cos(angles), np.sin(angles)
        return turns

    def shifted(self, spectra: Array, shifts: Array, phases: Array | float = 0.0) -> Array:
        return self.spectra(self.decays(spectra) * self.turns(shifts, phases))

    def sharpened(self, spectra: Array, width: float, order: int) -> Array:
        """Complex spectra that favour lines of about this `width` over baseline and noise."""
        age = np.pi * width * np.abs(self.time)
        fade = np.cos(np.linspace(0, np.pi / 2, len(age))) ** 2  # or a cut-off decay rings
        window = (age**order * np.exp(-age) * fade).astype(spectra.real.dtype)
        return fft.fft(self.decays(spectra) * window)[:, self.order]


def hertz_per_unit(data: Dataset) -> float | None:
    if is_in_ppm(data) and data.acquisition is not None:
        return data.acquisition.spectrometer_mhz
    return 1.0 if data.axis_units.lower() == "hz" else None


def has_hertz(data: Dataset) -> bool:
    return hertz_per_unit(data) is not None
