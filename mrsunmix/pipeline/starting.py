"""Spectra that the user gives a method to start from."""

from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.model.recipe import InitialSpectra
from mrsunmix.model.result import Result
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.preprocess.registry import STEPS
from mrsunmix.preprocess.regridding import check_range, check_units, regridded
from mrsunmix.preprocess.replaying import is_numbered, replayed

_SUBJECT = "the starting spectra"
_MAY_LACK = 0.5  # a start need only be roughly right


def initial_spectra(source: Any) -> InitialSpectra:
    """For `Recipe.init`: from a result, a data set of pure spectra, or an array (P, N)."""
    if isinstance(source, InitialSpectra):
        return source
    if isinstance(source, Result):
        data, spectra = source.data, source.spectra
    else:
        try:
            data = source if isinstance(source, Dataset) else Dataset(np.atleast_2d(source))
        except (UnmixError, ValueError) as problem:
            raise UnmixError(
                "init is not understood. Give a table of spectra, one a row, or an earlier result."
            ) from problem
        spectra = data.mixtures
    bare = is_numbered(data.axis, data.axis_units) and not data.preparation
    steps = tuple(record.step.name for record in data.preparation)
    axis = np.empty(0) if bare else data.axis
    return InitialSpectra(np.array(spectra.real, dtype=float), axis, data.axis_units, steps)


def start_for(given: InitialSpectra, prepared: Dataset, monitor: Monitor) -> InitialSpectra:
    """The same start on the prepared axis, put through the steps that it has not had."""
    records = prepared.preparation
    names = tuple(record.step.name for record in records)
    axis, done, points = given.axis, given.steps, given.spectra.shape[1]
    read = records[0].axis if records and len(records[0].axis) else prepared.axis
    bare = is_numbered(read, prepared.axis_units) and not given.steps
    if bare or not len(axis) or prepared.image_shape:
        if points == len(prepared.axis):
            axis, done = prepared.axis, names
        elif points == len(read) and not prepared.image_shape:
            axis = read
        else:
            raise UnmixError(
                f"The starting spectra have {points:,} points, and the prepared mixtures "
                f"{len(prepared.axis):,}. Give one spectrum a row, with as many points or an axis."
            )
    check_units(given.axis_units, prepared.axis_units, _SUBJECT)
    start = Dataset(given.spectra, axis, prepared.axis_units, acquisition=prepared.acquisition)
    check_range(start, prepared.axis, _SUBJECT, _MAY_LACK)
    for record in records:
        kind = STEPS[record.step.name]
        if kind.name not in done and kind.shapes_components and kind.applies(start):
            met = record.axis if len(record.axis) else start.axis
            start = replayed(regridded(start, met, monitor), record, monitor)
    spectra = np.array(regridded(start, prepared.axis, monitor).mixtures)
    if not np.isfinite(spectra).all():
        raise UnmixError(
            "The starting spectra have gaps (NaN or infinite values) once prepared. Fill them in, "
            "or start from a result with the same preparation."
        )
    if np.linalg.matrix_rank(unit_rows(spectra), tol=1e-10) < len(spectra):
        raise UnmixError(
            "One of the starting spectra is empty, or is a mixture of the others. Leave it out."
        )
    return replace(
        given, spectra=spectra, axis=prepared.axis, axis_units=prepared.axis_units, steps=names
    )
