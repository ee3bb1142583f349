"""Moving complex MR spectra to another acquisition's axis, through the time domain."""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset


def as_acquired(source: Dataset, data: Dataset) -> Array | None:
    """The source's spectra as the data's acquisition would record them; None unless both are raw.

    Interpolating lines narrower than the data's spacing would hit some peaks and miss others.
    Cutting the decays to the data's duration first keeps every line's area.
    """
    if not (_is_raw(source) and _is_raw(data)):
        return None
    from scipy.signal import czt

    step, wanted = np.diff(source.axis).mean(), np.diff(data.axis).mean()
    points = len(source.axis)
    kept = min(points, max(1, round(points * step / wanted)))
    decays = np.fft.ifft(np.fft.ifftshift(source.mixtures, axes=1))[:, :kept]
    turn = 2j * np.pi / (points * step)  # of the phase, for each ppm and each time point
    first = data.axis[0] - source.axis[points // 2]
    return np.asarray(czt(decays, len(data.axis), np.exp(-turn * wanted), np.exp(turn * first)))


def _is_raw(data: Dataset) -> bool:
    """Complex, on the whole rising axis that the Fourier transform gave."""
    scan = data.acquisition
    if scan is None or not scan.dwell_s or data.mixtures.dtype.kind != "c":
        return False
    spacing = 1 / (len(data.axis) * scan.dwell_s * scan.spectrometer_mhz)
    return bool(np.allclose(np.diff(data.axis), spacing, rtol=1e-3))
