"""Steps that weight or lengthen the decay. References take the same line shape."""

import numpy as np

from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.decays import TimeDomain, hertz_per_unit
from mrsunmix.preprocess.edits import map_rows, with_spectra
from mrsunmix.preprocess.phase import COMPLEX
from mrsunmix.preprocess.step_type import StepType, is_complex


def apodise(data: Dataset, monitor: Monitor, *, width_hz: float, shape: str) -> Dataset:
    def broaden(spectra: Array) -> Array:
        domain = TimeDomain.of(spectra, data.axis)
        age = np.pi * width_hz * np.abs(domain.time) / (hertz_per_unit(data) or 1.0)
        window = np.exp(-age if shape == "lorentzian" else -(age**2) / (4 * np.log(2)))
        return map_rows(spectra, lambda rows: domain.spectra(domain.decays(rows) * window), monitor)

    return with_spectra(data, broaden(data.mixtures), broaden)


def zero_fill(data: Dataset, monitor: Monitor, *, factor: int) -> Dataset:
    points = factor * len(data.axis)
    check_size((len(data.mixtures), points), "The zero-filled data", data.mixtures.itemsize)

    def fill(spectra: Array) -> Array:
        domain = TimeDomain.of(spectra, data.axis)
        filled = map_rows(
            spectra, lambda rows: domain.spectra(domain.decays(rows), points), monitor
        )
        # The new points lie beyond the last old one in the domain's order, not the axis's.
        return filled if domain.order.step is None else np.roll(filled, 1 - factor, axis=1)

    step = (data.axis[-1] - data.axis[0]) / max(len(data.axis) - 1, 1) / factor
    axis = data.axis[0] + step * np.arange(points)
    return with_spectra(data, fill(data.mixtures), fill, axis=axis)


APODISE = StepType(
    "apodise",
    "Apodise",
    "Broaden the lines a little, which lowers the noise.",
    (
        Option("width_hz", "Broadening (Hz)", "The width added at half height.", "float", 2.0, 0),
        Option(
            "shape",
            "Shape",
            "Gaussian broadening widens the feet of the lines less.",
            "choice",
            "lorentzian",
            choices=("lorentzian", "gaussian"),
            choice_labels=("Lorentzian (exponential)", "Gaussian"),
        ),
    ),
    lambda data: hertz_per_unit(data) is not None,
    apodise,
    "an axis in Hz, or in ppm with a known spectrometer frequency",
    spreads_gaps=True,
)
ZERO_FILL = StepType(
    "zero-fill",
    "Zero fill",
    "Lengthen the decay with zeros. Doubling it keeps all the information in the real part.",
    (Option("factor", "Factor", "How many times more points there will be.", "int", 2, 1, 16),),
    is_complex,
    zero_fill,
    COMPLEX,
    spreads_gaps=True,
)
