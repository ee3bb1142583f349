"""Choosing the mixtures among a file's arrays, and finding their axis, times and labels."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from mrsunmix.errors import Question, UnmixError
from mrsunmix.io.arrays import cube
from mrsunmix.io.arrays.conditions import condition_named, with_conditions
from mrsunmix.io.arrays.decays import are_decays, transformed
from mrsunmix.io.arrays.guess import infer_orientation
from mrsunmix.io.arrays.stored import Scale, Variable
from mrsunmix.io.describe import listed
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import (
    CONVINCING_LENGTH,
    NO_AXIS,
    is_even,
    is_monotonic,
    put_in_order,
    stands_apart,
)
from mrsunmix.io.inference.quantities import kind_named, signal_named, signal_of_kind
from mrsunmix.io.reader import NotDataError, Reading, ambiguous
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor


def read_variables(
    name: str,
    variables: Sequence[Variable],
    reading: Reading,
    monitor: Monitor,
    dwell_s: float | None = None,
    mhz: float | None = None,
) -> Dataset:
    """`dwell_s` and `mhz` are the file's own, for complex decays."""
    variables = [variable for variable in variables if not words.names_person(variable.name)]
    chosen = _choose(name, variables, reading["variable"], monitor)
    beside = [other for other in variables if other is not chosen and len(other.lengths) == 1]
    values = chosen.read(monitor).reshape(chosen.lengths or (1,))
    scales = _scales(chosen, beside, monitor)
    orientation, notes = _orientation(name, chosen, values, scales, reading)
    if len(variables) > 1:
        notes.insert(0, f"Read {chosen.name} ({cube.sizes(chosen.lengths)}).")
    if orientation in cube.IMAGE_STACKS:
        data = cube.image_stack(values, orientation, name, monitor)
    else:
        dimension = cube.dimension_of(orientation, values.shape, name)
        data = cube.spectra_along(values, dimension, name, monitor)
        scale = scales.pop(dimension, None)
        if (scale is None or scale.spectral_rank < 2) and are_decays(data, chosen.leaf):
            data = transformed(name, data, reading, monitor, dwell_s, mhz)
        elif scale is None and values.ndim == 2 and _starts_with_axis(data, reading["has_axis"]):
            line = "row" if orientation == "rows" else "column"
            inside = Scale(f"the first {line}", data.mixtures[0])
            data = _with_axis(Dataset(data.mixtures[1:]), inside)
        else:
            data = _with_axis(data, scale)
        data = _with_times(replace(data, grid=chosen.grid or data.grid), list(scales.values()))
    named = [v for v in beside if condition_named(v.leaf) and v.lengths == (len(data.mixtures),)]
    if len(data.mixtures) != len(data.axis):  # else a vector could run along either
        vectors = ((v.leaf, v.read(monitor), v.units) for v in named if not v.is_text)
        data = with_conditions(data, vectors)
    labels = _labels(chosen, beside, len(data.mixtures), monitor)
    signal = signal_named(chosen.units) or signal_of_kind(kind_named(chosen.leaf))
    return replace(data, labels=labels, signal=signal, notes=(*notes, *data.notes))


def _choose(
    name: str, variables: Sequence[Variable], wanted: str | None, monitor: Monitor
) -> Variable:
    numeric = [v for v in variables if not v.is_text and math.prod(v.shape) > 1]
    if not numeric:
        raise NotDataError(f"{name} holds no array of numbers. Save the spectra as a matrix.")
    if wanted is not None:
        path = wanted.strip("/")
        for spelt in (lambda v: v.name, lambda v: v.name.replace("/", "."), lambda v: v.leaf):
            if len(found := [v for v in numeric if spelt(v) == path]) == 1:
                return found[0]
        names = listed([variable.name for variable in _candidates(numeric)])
        raise UnmixError(f"{name} has no array of numbers called {wanted}. Choose from {names}.")
    candidates = _candidates(numeric)
    if len(candidates) == 2 and not any(len(variable.lengths) > 1 for variable in candidates):
        candidates = [v for v in candidates if not is_monotonic(v.read(monitor).real.ravel())]
        candidates = candidates or _candidates(numeric)
    if len(candidates) == 1:
        return candidates[0]
    choices = tuple((v.name, f"{v.name} ({cube.sizes(v.lengths)})") for v in candidates)
    question = Question("variable", "Which array holds the mixtures?", choices, candidates[0].name)
    raise ambiguous(f"{name} holds {len(candidates)} arrays that could be the data.", question)


def _candidates(numeric: Sequence[Variable]) -> list[Variable]:
    """Largest first. An affine or a pair of limits is too small to compete with spectra."""
    ordered = sorted(numeric, key=lambda variable: -math.prod(variable.shape))
    longest = max(max(variable.shape) for variable in ordered)
    sizeable = [v for v in ordered if math.prod(v.shape) > 16 or max(v.shape) == longest]
    return (
        [variable for variable in ordered if variable.leaf == "mixtures"]
        or [variable for variable in ordered if variable.is_signal]
        or [variable for variable in sizeable if len(variable.lengths) > 1]
        or [variable for variable in sizeable if not words.names_axis(variable.leaf)]
        or sizeable
    )


def _scales(chosen: Variable, beside: Sequence[Variable], monitor: Monitor) -> dict[int, Scale]:
    """By dimension, ignoring those of length 1: the file's own, else vectors that fit."""
    kept = [at for at, length in enumerate(chosen.shape) if length != 1]
    stated = {
        kept.index(at): scale
        for at, scale in chosen.scales().items()
        if at in kept and scale.values.shape == (chosen.shape[at],)
    }
    if stated or chosen.is_signal:
        return stated
    for at, length in reversed(list(enumerate(chosen.lengths))):
        vectors = [v for v in beside if v.lengths == (length,) and not v.is_text]
        vectors.sort(key=lambda vector: vector.folder != chosen.folder)
        found = [Scale(v.leaf, v.read(monitor).ravel(), v.units) for v in vectors[:20]]
        taken = {scale.name for scale in stated.values()}
        usable = [scale for scale in found if scale.name not in taken and _can_be_scale(scale)]
        if usable:
            stated[at] = max(usable, key=lambda scale: scale.spectral_rank)
    return stated


def _can_be_scale(scale: Scale) -> bool:
    if scale.values.dtype.kind == "c":
        return False
    values = scale.values.astype(float)
    is_named = words.names_axis(scale.name) and len(np.unique(values)) > 0.9 * len(values)
    return is_monotonic(values) or (is_named and bool(np.isfinite(values).all()))


def _orientation(
    name: str, chosen: Variable, values: Array, scales: Mapping[int, Scale], reading: Reading
) -> tuple[str, list[str]]:
    if values.ndim == 1:
        return "rows", []
    if stated := reading["orientation"] or chosen.orientation:
        return stated, []
    is_scaled = bool(chosen.scales()) and any(scale.spectral_rank for scale in scales.values())
    is_stack = re.fullmatch(r"images?|faces|frames", chosen.leaf, re.I) and not is_scaled
    if values.ndim == 3 and is_stack:
        return ("images" if values.shape[0] <= values.shape[-1] else "images-last"), []
    last = values.ndim - 1
    names = {last - 1: "middle", 0: "columns", last: "rows"}
    ranks = {at: scales[at].spectral_rank if at in scales else 0.5 for at in range(values.ndim)}
    best = [at for at, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) == 1 and best[0] in names:
        at, length = best[0], values.shape[best[0]]
        # An unnamed vector beside the short side is as likely a list of concentrations.
        is_weak = ranks[at] < 2 and length < max(values.shape) and length < 50
        is_square = values.shape.count(length) > 1 and at != last and not chosen.scales()
        if not is_weak and not is_square and (ranks[at] > 0.5 or len(scales) > 1):
            return names[at], []
    return infer_orientation(values, name, is_chosen=bool(reading["variable"]))


def _starts_with_axis(data: Dataset, given: bool | None) -> bool:
    """People stack the axis on the spectra, as they would in a table. It runs nearly straight."""
    first = data.mixtures[0]
    if given is not None or first.dtype.kind == "c":
        return bool(given) and first.dtype.kind != "c"
    if len(first) < CONVINCING_LENGTH or not (is_monotonic(first) and stands_apart(data.mixtures)):
        return False
    return is_even(first) or abs(np.corrcoef(first, np.arange(len(first)))[0, 1]) > 0.995


def _with_axis(data: Dataset, scale: Scale | None) -> Dataset:
    if scale is None:
        return data.with_notes(NO_AXIS)
    mixtures, axis, notes = put_in_order(data.mixtures, scale.values.astype(float))
    units = words.tidy_unit(scale.units) or scale.spectral_unit
    named = words.axis_named(scale.name.replace("_", " ")) or words.axis_named(scale.units)
    source = f"The axis is {scale.name}." if scale.name else None
    data = replace(data, mixtures=mixtures, axis=axis, axis_units=units, axis_name=named)
    return data.with_notes(*filter(None, [source, *notes]))


def _with_times(data: Dataset, scales: Sequence[Scale]) -> Dataset:
    for scale in scales:
        if scale.is_time and len(scale.values) == len(data.mixtures):
            units = scale.units or words.time_unit(scale.name)
            return replace(data, times=scale.values.astype(float), time_units=units)
    return data


def _labels(
    chosen: Variable, beside: Sequence[Variable], count: int, monitor: Monitor
) -> tuple[str, ...]:
    for variable in beside:
        is_named = re.search(r"label|name|sample", variable.leaf, re.I)
        fits = variable.lengths == (count,) and variable.folder == chosen.folder
        if variable.is_text and is_named and fits:
            return tuple(str(label).strip() for label in variable.read(monitor).ravel())
    return ()
