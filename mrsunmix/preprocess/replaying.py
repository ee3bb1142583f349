"""Treating new mixtures as the fitted ones were treated, with what each step learned then."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.inference.axes import has_own_axis, same_axis
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.model.recipe import AppliedStep, Step
from mrsunmix.preprocess.edits import transform
from mrsunmix.preprocess.general.masking import without_gaps
from mrsunmix.preprocess.prepare import prepare, resolve_steps
from mrsunmix.preprocess.registry import STEPS
from mrsunmix.preprocess.regridding import check_range, check_units, regridded
from mrsunmix.preprocess.step_type import coil_count, is_complex

_NEW = "the new data"
_COILS = "combine-coils"
_MAY_LACK = 0.01  # of the points: instruments end their scans a little differently
_REFIT = "Unmix the original data again, and apply that result."


def prepared_like(
    data: Dataset, fitted: Dataset, axis: Array, monitor: Monitor, *, keep_gaps: bool = False
) -> Dataset:
    """`data` put through the preparation of `fitted`, which ended on `axis`.

    Each step meets the axis that it met before, since windows and widths count points. That also
    does the work of the steps that only choose points.
    """
    records = _still_to_do(data, fitted.preparation)
    if coil_count(data) > 1:  # a matter of how this scan was stored, whatever the other was
        steps = [record.step for record in records if record.step.name == _COILS]
        data = prepare(data, steps or [Step(_COILS)], monitor)
    records = [record for record in records if record.step.name != _COILS]
    first = next((record.axis for record in records if len(record.axis)), axis)
    data = _at_same_gain(_with_axis(data, first, fitted), fitted, monitor)
    for record in records:
        kind = STEPS[record.step.name]
        if kind.only_selects and (len(record.axis) or not kind.pointwise):
            continue
        if not kind.applies(data):
            raise UnmixError(
                f"The fitted data went through the step {kind.label}, which needs {kind.needs}. "
                "Give the new data in the form in which that was opened."
            )
        if len(record.axis) and not kind.pointwise:
            data = _moved(data, record.axis, fitted.axis, monitor)
        elif kind.replay is not None and not kind.pointwise:
            raise UnmixError(
                f"This result was saved by an earlier release, which did not keep what the step "
                f"{kind.label} learned from the data. {_REFIT}"
            )
        data = replayed(without_gaps(data, monitor) if kind.spreads_gaps else data, record, monitor)
    _check_spacing(data, records, axis)
    data = _moved(data, axis, fitted.axis, monitor)
    if data.signal and fitted.signal and data.signal != fitted.signal:
        raise UnmixError(
            f"The new data is in {data.signal}, and the components are in {fitted.signal}. "
            "Convert it, or unmix data of the same kind."
        )
    data = data if keep_gaps else without_gaps(data, monitor)
    return replace(data, preparation=fitted.preparation, signal=data.signal or fitted.signal)


def replayed(data: Dataset, record: AppliedStep, monitor: Monitor) -> Dataset:
    (step,) = resolve_steps([record.step])
    kind = STEPS[step.name]
    with np.errstate(invalid="ignore"):
        if kind.replay is not None:
            return kind.replay(data, monitor.at(kind.label), record.learned, **step.options)
        outcome = kind.run(data, monitor.at(kind.label), **step.options)
    return outcome[0] if isinstance(outcome, tuple) else outcome


def is_numbered(axis: Array, units: str) -> bool:
    """Whether this is the axis of data that came without one."""
    return not has_own_axis(Dataset(axis[None], axis, units))


def _still_to_do(data: Dataset, records: tuple[AppliedStep, ...]) -> list[AppliedStep]:
    """Data that comes from a result has had its steps, which must not be done twice."""
    done = [record.step for record in data.preparation]
    steps = resolve_steps(record.step for record in records)  # refuses a step that is not known
    if resolve_steps(done) != steps[: len(done)]:
        raise UnmixError(
            f"The new data has been through other steps ({', '.join(s.name for s in done)}) than "
            "the fitted data. Give it as it was opened."
        )
    return list(records[len(done) :])


def _with_axis(data: Dataset, axis: Array, fitted: Dataset) -> Dataset:
    """Where either side has no axis, points can only be matched by their position."""
    if data.image_shape is not None and fitted.image_shape is None:
        raise UnmixError("The new data holds images, and the components are spectra. Give spectra.")
    bare = not has_own_axis(data)
    if not (bare or fitted.image_shape or is_numbered(axis, fitted.axis_units)):
        check_units(data.axis_units, fitted.axis_units, _NEW)
        axis = data.axis
    elif len(data.axis) != len(axis):
        raise UnmixError(
            f"The new mixtures have {len(data.axis):,} points and the fitted ones had "
            f"{len(axis):,}, with no axis on both sides to match them by. Give mixtures of "
            f"{len(axis):,} points, one a row, or give both sets an axis."
        )
    shape = data.image_shape
    if fitted.image_shape is not None and len(axis) == len(fitted.axis):
        if shape not in (None, fitted.image_shape):
            raise UnmixError(
                f"The new images have the size {shape}, and the components {fitted.image_shape}. "
                "Give images of the same size."
            )
        shape = fitted.image_shape
    elif fitted.image_shape is not None and shape is None:
        raise UnmixError("The components are binned images. Give the new data its image_shape.")
    scan = data.acquisition
    if scan is None and fitted.acquisition is not None and bare:
        scan = replace(fitted.acquisition, coils=1)
    return replace(
        data,
        axis=axis,
        axis_units=fitted.axis_units,
        axis_name=data.axis_name or fitted.axis_name,
        image_shape=shape,
        acquisition=scan,
    )


def _at_same_gain(data: Dataset, fitted: Dataset, monitor: Monitor) -> Dataset:
    """The spectrum of a decay is a sum over its samples, so it grows with the sampling rate."""
    now, before = (each.acquisition and each.acquisition.dwell_s for each in (data, fitted))
    if not (now and before and is_complex(data)) or now == before or data.preparation:
        return data
    water = None if data.water is None else data.water * (now / before)
    return transform(data, lambda rows: rows * (now / before), monitor, water=water)


def _moved(data: Dataset, axis: Array, last: Array, monitor: Monitor) -> Dataset:
    """`last` is the axis of the components."""
    if not same_axis(data.axis, axis):
        # Raw MR spectra are empty far from the signals, so the bandwidth need not be the same.
        raw = is_complex(data) and data.acquisition is not None
        check_range(data, last if raw else axis, _NEW, _MAY_LACK)
    return regridded(data, axis, monitor)


def _check_spacing(data: Dataset, records: list[AppliedStep], axis: Array) -> None:
    """A result of format version 1 does not say which axis its steps met."""
    for record in records:
        kind = STEPS[record.step.name]
        blind = not len(record.axis) and not (kind.pointwise or kind.only_selects)
        if blind and not same_axis(np.sort(data.axis), np.sort(axis)):
            raise UnmixError(
                f"This result was saved by an earlier release, so its step {kind.label} can be "
                f"repeated only on the very axis of the original data. {_REFIT}"
            )
