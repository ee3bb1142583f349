"""Steps that weight or lengthen the decay. References take the same line shape."""

import numpy as np

from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import map_rows, with_spectra
from mrsunmix.preprocess.mrs.decays import HERTZ, TimeDomain, has_hertz, hertz_per_unit
from mrsunmix.preprocess.mrs.peaks import line_width, signal_band
from mrsunmix.preprocess.mrs.phase import COMPLEX
from mrsunmix.preprocess.sketches import misfit, sample_rows
from mrsunmix.preprocess.step_type import Learned, StepType, is_complex

_TRIAL_WIDTHS = np.r_[0, np.geomspace(0.05, 2, 30)]  # as shares of the mixtures' line width


def apodise(data: Dataset, monitor: Monitor, *, width_hz: float, shape: str) -> Dataset:
    def broaden(spectra: Array) -> Array:
        return _broadened(spectra, data.axis, width, shape, monitor)

    width = width_hz / (hertz_per_unit(data) or 1.0)
    return with_spectra(data, broaden(data.mixtures), broaden)


def _broadened(spectra: Array, axis: Array, width: float, shape: str, monitor: Monitor) -> Array:
    domain = TimeDomain.of(spectra, axis)
    age = np.pi * width * np.abs(domain.time)
    window = np.exp(-age if shape == "lorentzian" else -(age**2) / (4 * np.log(2)))
    window = window.astype(spectra.real.dtype)
    return map_rows(spectra, lambda rows: domain.spectra(domain.decays(rows) * window), monitor)


def broaden_references(
    data: Dataset, monitor: Monitor, *, width_hz: float | None
) -> tuple[Dataset, Learned]:
    """Automatically, by as much as lets them and a smooth baseline fit the mean mixture best."""
    known, hertz = data.reference_spectra, hertz_per_unit(data) or 1.0
    if known is None:
        return data, {}

    def broadened(width: float) -> Array:
        return _broadened(known, data.axis, width, "lorentzian", monitor.quiet())

    if width_hz is None:
        band = signal_band(data, ())
        mean = sample_rows(data.mixtures).real.mean(axis=0)[band]
        trials = _TRIAL_WIDTHS * line_width(data, band)
        misfits = [misfit(broadened(width).real[:, band], mean, 4) for width in trials]
        width_hz = hertz * float(trials[np.argmin(misfits)])
    wider = with_spectra(data, data.mixtures, lambda _: broadened(width_hz / hertz))
    return wider.with_notes(f"Broadened the references by {width_hz:.2g} Hz."), {
        "hertz": np.array([width_hz])
    }


def broaden_alike(
    data: Dataset, monitor: Monitor, learned: Learned, *, width_hz: float | None
) -> Dataset:
    width_hz = float(learned["hertz"][0]) if learned else width_hz
    return broaden_references(data, monitor, width_hz=width_hz)[0]


def zero_fill(data: Dataset, monitor: Monitor, *, factor: int, real: bool = False) -> Dataset:
    """With `real`, only that part is kept, and the complex spectra are never held whole."""
    points = factor * len(data.axis)
    check_size((len(data.mixtures), points), "The zero-filled data", data.mixtures.itemsize)

    def fill(spectra: Array) -> Array:
        domain = TimeDomain.of(spectra, data.axis)

        def filled(rows: Array) -> Array:
            rows = domain.spectra(domain.decays(rows), points)
            rows = rows.real if real else rows
            # The new points lie beyond the last old one in the domain's order, not the axis's.
            return rows if domain.order.step is None else np.roll(rows, 1 - factor, axis=1)

        return map_rows(spectra, filled, monitor)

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
    has_hertz,
    apodise,
    HERTZ,
    spreads_gaps=True,
)
BROADEN_REFERENCES = StepType(
    "broaden-references",
    "Broaden references",
    "Give the narrow lines of a simulated basis the width that they have in the mixtures.",
    (Option("width_hz", "Broadening (Hz)", "Automatic fits the mean mixture.", "float", None, 0),),
    has_hertz,
    broaden_references,
    HERTZ,
    spreads_gaps=True,
    replay=broaden_alike,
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
