"""Steps on the mixtures at some place of a map or a series, as chosen by pointing at them."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, References
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import take_mixtures
from mrsunmix.preprocess.general.masking import refuse_gaps
from mrsunmix.preprocess.mrs.alignment import ALIGN, aligned_rows, templates_of
from mrsunmix.preprocess.mrs.series import EDIT
from mrsunmix.preprocess.places import rows_at
from mrsunmix.preprocess.step_type import (
    StepType,
    coil_count,
    is_complex,
    is_real_spectra,
    is_spectra,
)
from mrsunmix.preprocess.wording import counted


def keep_region(data: Dataset, monitor: Monitor, *, where: str) -> Dataset:
    if not where:
        return data
    rows = _some_rows(data, monitor, where)
    return take_mixtures(data, rows).with_notes(f"Kept {counted(len(rows), 'mixture')}: {where}.")


def drop_region(data: Dataset, monitor: Monitor, *, where: str) -> Dataset:
    if not len(rows := _rows(data, monitor, where)):
        return data
    if len(rows) == len(data.mixtures):
        raise UnmixError("Every mixture would be left out. Choose a smaller region.")
    kept = take_mixtures(data, np.delete(np.arange(len(data.mixtures)), rows))
    return kept.with_notes(f"Left out {counted(len(rows), 'mixture')}: {where}.")


def average_region(data: Dataset, monitor: Monitor, *, where: str) -> Dataset:
    """The mean takes the place of the region's middle mixture, and the others are left out."""
    if not where:
        return data
    rows = _some_rows(data, monitor, where)
    for what, kinds in (("runs", data.runs), ("edit conditions", data.variables.get(EDIT, ()))):
        if len(kinds) and len({kinds[row] for row in rows}) > 1:
            raise UnmixError(f"The region {where} spans several {what}. Average within one.")
    middle = _middle(data, rows)
    kept = np.delete(np.arange(len(data.mixtures)), rows[rows != middle])
    at, taken = int(np.searchsorted(kept, middle)), take_mixtures(data, kept)

    def averaged(values: Array, members: Array | None = None) -> Array:
        result = values[kept].astype(np.result_type(values, np.float32), copy=False)
        result[at] = (values[rows] if members is None else members).mean(axis=0)
        return result

    known, water = taken.references, data.water
    if water is not None and len(water) == len(data.mixtures):
        # Each is turned so that its area is real: phases that differ would cancel.
        turns = np.exp(-1j * np.angle(water[rows].sum(axis=1, keepdims=True)))
        water = averaged(water, turns * water[rows])
    if known and data.references and data.references.concentrations is not None:
        known = replace(known, concentrations=averaged(data.references.concentrations))
    label = f"Mean of {len(rows)} at {data.labels[middle]}"
    return replace(
        taken,
        mixtures=averaged(data.mixtures, _in_step(data, rows, monitor)),
        labels=(*taken.labels[:at], label, *taken.labels[at + 1 :]),
        references=known,
        times=None if data.times is None else averaged(data.times),
        variables={name: averaged(values) for name, values in data.variables.items()},
        water=water,
    ).with_notes(f"Averaged {counted(len(rows), 'mixture')} into one: {where}.")


def take_reference(data: Dataset, monitor: Monitor, *, where: str, name: str) -> Dataset:
    if not where:
        return data
    spectrum = data.mixtures[_some_rows(data, monitor, where)].mean(axis=0, keepdims=True)
    name, known = name or f"Spectrum at {where}", data.references
    if not np.isfinite(spectrum).all() or not spectrum.any():
        raise UnmixError(f"The spectrum at {where} is empty or has gaps. Choose another reference.")
    if known is None:
        return replace(data, references=References((name,), spectrum))
    if known.spectra is None:
        raise UnmixError(
            "The known concentrations have no spectra, so a reference spectrum cannot stand "
            "beside them. Give that mixture's concentrations in the table of samples instead."
        )
    if name in known.names:
        raise UnmixError(f"There is a reference named “{name}” already. Give another name.")
    amounts = known.concentrations
    if amounts is not None:
        amounts = np.column_stack([amounts, np.full(len(amounts), np.nan)])
    spectra, units = np.vstack([known.spectra, spectrum]), known.units and (*known.units, "")
    return replace(data, references=References((*known.names, name), spectra, amounts, units))


def _rows(data: Dataset, monitor: Monitor, where: str) -> Array:
    monitor.fraction(0.0)
    if where and coil_count(data) > 1:
        raise UnmixError("The rows are still separate coils. Put Combine coils first.")
    return rows_at(data, where)


def _some_rows(data: Dataset, monitor: Monitor, where: str) -> Array:
    if not len(rows := _rows(data, monitor, where)):
        raise UnmixError(f"Earlier steps leave no mixture at {where}. Choose another region.")
    return rows


def _in_step(data: Dataset, rows: Array, monitor: Monitor) -> Array:
    """Raw MR voxels differ in phase and frequency, and would cancel unless aligned first."""
    is_aligned = any(record.step.name == ALIGN.name for record in data.preparation)
    if is_aligned or not is_complex(data) or data.acquisition is None or len(rows) == 1:
        return np.asarray(data.mixtures[rows])
    region = take_mixtures(data, rows)
    refuse_gaps(region, monitor, AVERAGE_REGION.label)
    return aligned_rows(region, templates_of(region, monitor, highest_rank=1), monitor)[0]


def _middle(data: Dataset, rows: Array) -> int:
    grid = data.grid
    places = np.array([rows] if grid is None else np.unravel_index(grid.cells[rows], grid.shape))
    return int(rows[np.square(places.T - places.mean(axis=1)).sum(axis=1).argmin()])


_WHERE = Option(
    "where",
    "Where",
    "Such as (2, 3) to (5, 8); (9, 9) on a map. Otherwise labels, as in 12 to 40; 57. It is "
    "easiest to click or drag on the Mixtures tab.",
    "text",
    "",
)
KEEP_REGION = StepType(
    "keep-region",
    "Keep a region",
    "Keep only this part of a map or a series.",
    (_WHERE,),
    is_spectra,
    keep_region,
    only_selects=True,
)
DROP_REGION = StepType(
    "drop-region",
    "Leave out a region",
    "Remove these places of a map or a series.",
    (_WHERE,),
    is_spectra,
    drop_region,
    only_selects=True,
)
AVERAGE_REGION = StepType(
    "average-region",
    "Average a region",
    "Replace this part of a map or a series by one spectrum, its mean.",
    (_WHERE,),
    is_spectra,
    average_region,
    only_selects=True,
)
TAKE_REFERENCE = StepType(
    "take-reference",
    "Take as a reference",
    "Add the mean spectrum of a place that you know to be pure to the references.",
    (_WHERE, Option("name", "Name", "Such as polystyrene.", "text", "")),
    is_real_spectra,
    take_reference,
    needs="real spectra",
    only_selects=True,
)
