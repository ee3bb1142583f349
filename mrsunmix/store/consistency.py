"""Checks that the parts of an opened file fit together, so that nothing fails later on."""

import math
import re

import numpy as np

from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.placement import Placement
from mrsunmix.model.project import Project, Run
from mrsunmix.model.recipe import Recipe
from mrsunmix.model.result import Result
from mrsunmix.store.codec import Malformed


def check_project(project: Project) -> None:
    _check_layout(project.data)
    _check_recipe(project.recipe)
    _require(project.selected_run in (None, *range(len(project.runs))), "the selected run")
    if anatomy := project.anatomy:
        fits = anatomy.volume.ndim == 3 and _is_real(anatomy.affine, (4, 4))
        _require(fits, "the anatomical image")
        _check_placement(anatomy.placement)
    for run in project.runs:
        check_run(run)


def check_run(run: Run) -> None:
    result = run.result
    _check_layout(result.data)
    _check_arrays(result)
    _check_recipe(result.recipe)
    _check_model(result)
    references = range(len(result.data.references.names) if result.data.references else 0)
    counts = {len(result.names), len(result.units), len(run.components)}
    _require(counts == {result.rank} and result.rank > 0, "the list of components")
    _require(len(result.identities) in (0, result.rank), "the identification")
    for match in result.matches:
        _require(0 <= match.component < result.rank and match.reference in references, "a match")
    for component in run.components:
        _require(component.reference in (None, *references), "a component's reference")
        _require(bool(re.fullmatch(r"#?\w+", component.colour)), "a component's colour")
    mixtures = range(len(result.concentrations))
    _require(all(row in mixtures for row in result.fit.worst_mixtures), "the fit")


def _check_arrays(result: Result) -> None:
    count, points = result.data.mixtures.shape
    rank = len(result.names)
    spectra, concentrations = [result.spectra], [result.concentrations]
    per_component = [result.stability.similarity] if result.stability else []
    if bands := result.bands:
        spectra += [bands.spectra_low, bands.spectra_high]
        concentrations += [bands.concentrations_low, bands.concentrations_high]
        per_component.append(bands.width)
    if intervals := result.intervals:
        concentrations += [intervals.low, intervals.high]
    singular_values = result.rank_evidence.singular_values
    for what, arrays, shape in (
        ("the spectra", spectra, (rank, points)),
        ("the concentrations", concentrations, (count, rank)),
        ("the stability or the bands", per_component, (rank,)),
        ("the fit", [result.fit.mixture_lack_of_fit], (count,)),
        ("the cost", [result.cost], (result.cost.size,)),
        ("the singular values", [singular_values], (singular_values.size,)),
    ):
        _require(all(_is_real(array, shape) for array in arrays), f"the size of {what}")


def _check_model(result: Result) -> None:
    count, points = result.data.mixtures.shape
    for row in (0, count - 1):  # a model that holds arrays of other sizes raises here
        _require(_is_real(result.predict(slice(row, row + 1)), (1, points)), "the fitted model")
    for name, parameter in result.parameters.items():
        value, error = np.asarray(parameter.value), np.asarray(parameter.error)
        fits = value.shape in ((), (count,)) and error.shape in ((), value.shape)
        _require(
            fits and {value.dtype.kind, error.dtype.kind} <= set("iuf"),
            f"the parameter {name[:80]}",
        )
    _require(result.confidence in ("high", "medium", "low"), "the verdict")
    if check := result.residual_check:
        _require(
            _is_real(check.ratio, (count,)) and _is_real(check.limits, (2,)),
            "the check of the residuals",
        )
    _require(
        result.prepared_axis is None or _has_dimensions(result.prepared_axis, 1),
        "the prepared axis",
    )
    for other in result.alternatives:
        _require(other.spectra is None or _has_dimensions(other.spectra, 2), "an alternative")


def _check_recipe(recipe: Recipe) -> None:
    if init := recipe.init:
        fits = _has_dimensions(init.spectra, 2) and _has_dimensions(init.axis, 1)
        _require(
            fits and len(init.axis) in (0, init.spectra.shape[1]),
            "the size of the starting spectra",
        )


def _check_placement(placement: Placement | None) -> None:
    if placement is not None:
        affines = [each for each in (placement.sform, placement.qform) if each is not None]
        _require(all(_is_real(affine, (4, 4)) for affine in affines), "the placement")


def _check_layout(data: Dataset) -> None:
    _require(data.water is None or data.water.ndim == 2, "the water reference")
    _require(all(_has_dimensions(each.axis, 1) for each in data.preparation), "the preparation")
    if library := data.library:
        shape = len(library.names), library.axis.size
        _require(_has_dimensions(library.axis, 1) and library.spectra.shape == shape, "the library")
    _require(min(data.image_shape or (1,)) > 0, "the image size")
    if grid := data.grid:
        _require(0 < len(grid.shape) <= 3 and min(grid.shape) > 0, "the grid")
        check_size(grid.shape, "The grid")
        inside = grid.cells.dtype.kind in "iu" and np.all(
            (grid.cells >= 0) & (grid.cells < math.prod(grid.shape))
        )
        _require(bool(inside), "a place on the grid")
        _require(grid.affine is None or _is_real(grid.affine, (4, 4)), "the affine")
        _check_placement(grid.placement)


def _has_dimensions(array: Array, count: int) -> bool:
    return array.ndim == count and _is_real(array, array.shape)


def _is_real(array: Array, shape: tuple[int, ...]) -> bool:
    return array.shape == shape and array.dtype.kind in "iuf"


def _require(holds: bool, what: str) -> None:
    if not holds:
        raise Malformed(f"{what} does not agree with the rest of the file")
