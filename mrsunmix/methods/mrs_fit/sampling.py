"""The decays behind a data set's spectra, the part of the axis to fit, and the noise."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from mrsunmix.model.arrays import Array
from mrsunmix.preprocess.mrs.decays import TimeDomain

_BLOCK_POINTS = 48
_APODISED = 1.6  # early noise power over late


@dataclass(frozen=True)
class Sampling:
    """Decays of `points`, in which a line d ppm above `centre` is exp(2 pi i d time).

    Time is in 1/ppm, so that shifts and widths are in ppm. `low` to `high` is fitted.
    """

    points: int
    bandwidth: float
    centre: float
    mhz: float
    low: float
    high: float

    @cached_property
    def time(self) -> Array:
        return np.arange(self.points) / self.bandwidth

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    @property
    def unit(self) -> float:
        """What stands for one ppm of a 1H spectrum, whose usual range is 4 ppm wide."""
        return max(1.0, (self.high - self.low) / 4.5)

    def offsets(self, fill: int = 1) -> Array:
        return fft.fftfreq(fill * self.points, 1 / self.bandwidth)

    def window(self, fill: int = 1) -> tuple[Array, Array]:
        """Where the fitted range lies in an FFT `fill` times as long, and its rising ppm."""
        ppm = self.centre + self.offsets(fill)
        inside = np.flatnonzero((ppm >= self.low) & (ppm <= self.high))
        inside = inside[np.argsort(ppm[inside])]
        return inside, ppm[inside]

    def refined(self, values: Array, shift: float, fill: int) -> Array:
        """Values on the fitted range, moved down by `shift` and zero-filled."""
        spectrum = np.zeros(self.points, complex)
        spectrum[self.window()[0]] = values
        decay = fft.ifft(spectrum) * np.exp(-2j * np.pi * shift * self.time)
        return fft.fft(decay, fill * self.points)[self.window(fill)[0]]

    def line(self, ppm: float, gauss: float = 0.0, lorentz: float = 0.0) -> Array:
        """The decay of one proton, with its first point halved as the data's is."""
        decay = np.exp(
            (2j * np.pi * (ppm - self.centre) - np.pi * lorentz) * self.time
            - gauss**2 * gaussian_exponent(self.time)
        )
        decay[0] /= 2
        return decay


def gaussian_exponent(time: Array) -> Array:
    """exp(-w^2 times this) is a Gaussian line w wide at half height."""
    return (np.pi * time) ** 2 / (4 * np.log(2))


def decays_of(spectra: Array, axis: Array) -> Array:
    """Decays about the middle point of the sorted axis, whatever the spectra's sign convention.

    Real spectra are taken as the absorption part of decays that are half as long.
    """
    rising = spectra[:, np.argsort(axis)]
    domain = TimeDomain.of(rising, np.sort(axis))
    decays = fft.ifft(fft.ifftshift(rising if domain.step > 0 else rising.conj(), axes=1))
    if domain.real:
        decays[:, 1:] *= 2
        decays[:, (len(axis) + 1) // 2 :] = 0
    return decays.astype(complex)


def noise_of(decay: Array, sampling: Sampling, signal: tuple[float, float]) -> float:
    """Standard deviation of the real part of one spectral point; 0 if it cannot be measured.

    It is measured outside `signal` (ppm), in blocks whose slowest terms are left out as
    baseline. Apodisation leaves the early noise, which is what limits a fit, above the late.
    """
    ppm = sampling.centre + fft.fftshift(sampling.offsets())
    spectrum, size = fft.fftshift(fft.fft(decay)), min(_BLOCK_POINTS, sampling.points // 8)
    starts = [
        first
        for first in range(size // 2, len(ppm) - size * 3 // 2, size // 2)
        if ppm[first] > signal[1] or ppm[first + size] < signal[0]
    ]
    if len(starts) < 3 or size < 16:
        return 0.0
    taper = np.hanning(size + 2)[1:-1]
    blocks = spectrum[np.add.outer(starts, np.arange(size))] * taper
    power = np.abs(fft.ifft(blocks) * size) ** 2 / (2 * np.sum(taper**2))
    early, whole = (
        float(np.median(power[:, 3:last]) / np.log(2)) for last in (3 + size // 5, size - 3)
    )
    return float(np.sqrt(early if early > _APODISED * whole else whole))
