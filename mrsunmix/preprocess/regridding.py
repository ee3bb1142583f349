"""Moving spectra to the axis of other data."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.inference.axes import resample, same_axis
from mrsunmix.io.mrs.resampling import as_acquired
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import transform
from mrsunmix.preprocess.sketches import segments
from mrsunmix.preprocess.step_type import is_complex

_SPELLINGS = {"1/cm": "cm-1", "cm^-1": "cm-1", "cm⁻¹": "cm-1", "wavenumber": "cm-1"}
_SPELLINGS |= {"nanometer": "nm", "nanometre": "nm", "µm": "um", "μm": "um", "micrometer": "um"}


def check_units(found: str, wanted: str, subject: str) -> None:
    """Units that are not known are taken to agree."""
    given = (units.lower().strip().removesuffix("s") or units for units in (found, wanted))
    if found and wanted and len({_SPELLINGS.get(units, units) for units in given}) > 1:
        raise UnmixError(
            f"The axis of {subject} is in {found}, where {wanted} is needed. Convert the axis, or "
            "check that the right file was chosen."
        )


def check_range(data: Dataset, axis: Array, subject: str, may_lack: float) -> None:
    """Refuse data that lacks more than this share of the points of `axis`."""
    if np.mean(~_covered(axis, data.axis)) > may_lack:
        raise UnmixError(
            f"The axis of {subject} covers {_spans(data.axis)}, where {_spans(axis)} "
            f"{data.axis_units}".strip()
            + " is needed. Measure that range, or unmix with a Crop to the range that they share."
        )


def regridded(data: Dataset, axis: Array, monitor: Monitor) -> Dataset:
    """The data on `axis`. Beyond its own ends, the last values are held."""
    if same_axis(data.axis, axis):
        return replace(data, axis=axis)
    moved = _through_time(data, axis, monitor) if is_complex(data) else None
    if moved is None and (points := _same_points(data.axis, axis)) is not None:
        return transform(data, lambda rows: rows[:, points], monitor, axis=axis)
    if moved is None:
        moved = transform(data, lambda rows: _spline(rows, data.axis, axis), monitor, axis=axis)
    return moved.with_notes(f"Resampled from {len(data.axis):,} points to {len(axis):,}.")


def _covered(target: Array, axis: Array) -> Array:
    covered = np.zeros(len(target), dtype=bool)
    for part in segments(axis):
        slack = np.ptp(axis[part]) / max(len(axis[part]) - 1, 1)
        covered |= (target >= axis[part].min() - slack) & (target <= axis[part].max() + slack)
    return covered


def _spans(axis: Array) -> str:
    return " and ".join(f"{axis[p].min():.6g} to {axis[p].max():.6g}" for p in segments(axis)[:4])


def _same_points(axis: Array, target: Array) -> Array | None:
    """Where each point of `target` is in `axis`, if they are all there."""
    order = np.argsort(axis)
    nearest = order[np.rint(np.interp(target, axis[order], np.arange(len(axis)))).astype(int)]
    return nearest if same_axis(axis[nearest], target) else None


def _spline(rows: Array, axis: Array, target: Array) -> Array:
    """Cubic, since straight lines would cut the tops off peaks; linear in rows with gaps."""
    from scipy.interpolate import make_interp_spline

    moved, whole = np.array(resample(rows, axis, target)), np.isfinite(rows).all(axis=1)
    places, order = np.unique(axis, return_index=True)
    if whole.any() and len(places) > 3:
        curve = make_interp_spline(places, rows[whole][:, order], axis=1)
        inside = _covered(target, axis)
        moved[np.ix_(whole, inside)] = curve(np.clip(target[inside], places[0], places[-1]))
    return moved


def _through_time(data: Dataset, axis: Array, monitor: Monitor) -> Dataset | None:
    """Raw MR spectra as a scan with this axis would have recorded them; None for other data."""
    scan = data.acquisition
    if scan is None or not scan.dwell_s or len(axis) < 2:
        return None
    dwell = 1 / (len(axis) * np.abs(np.diff(axis)).mean() * scan.spectrometer_mhz)
    wanted = replace(scan, dwell_s=float(dwell))
    target = Dataset(np.zeros((1, len(axis)), complex), np.sort(axis), acquisition=wanted)
    order, back = np.argsort(data.axis), np.argsort(np.argsort(axis))
    inside = _covered(axis, data.axis)  # a Fourier sum repeats beyond the bandwidth

    def acquired(rows: Array) -> Array | None:
        return as_acquired(Dataset(rows[:, order], data.axis[order], acquisition=scan), target)

    def move(rows: Array) -> Array:
        return np.asarray(acquired(rows))[:, back] * inside

    if acquired(data.mixtures[:1]) is None:
        return None
    water = None if data.water is None or data.water.shape[1] != len(order) else move(data.water)
    return transform(data, move, monitor, axis=axis, acquisition=wanted, water=water)
