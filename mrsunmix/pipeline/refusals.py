"""What is refused before any method runs."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.limits import MAX_RANK, check_size
from mrsunmix.methods.base import Method
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option, resolve_options
from mrsunmix.model.progress import Monitor
from mrsunmix.model.recipe import InitialSpectra, Recipe
from mrsunmix.numerics.blocks import CACHED_VALUES
from mrsunmix.numerics.subspace import row_slices

# Fourth powers of the data, summed, must stay within double precision.
_SMALLEST, _LARGEST = 1e-60, 1e60

_SETTINGS = (
    Option("seed", "Seed", "Decides the random starts.", "int", 0, 0, 2**53),
    Option("reference_scale", "Reference scale", "Use the references' units.", "bool", True),
    Option("bands", "Bands", "Find the range of equally good solutions.", "bool", True),
    Option("bootstrap", "Resamples", "For concentration intervals.", "int", 0, 0, 10_000),
)
_FEWEST_RESAMPLES = 20


def checked_recipe(recipe: Recipe, method: Method) -> Recipe:
    """The recipe with every setting in canonical form; this needs no data."""
    settings = {option.name: option.check(getattr(recipe, option.name)) for option in _SETTINGS}
    if 0 < settings["bootstrap"] < _FEWEST_RESAMPLES:
        raise UnmixError(
            f"{settings['bootstrap']} resamples are too few for an interval. Give at least "
            f"{_FEWEST_RESAMPLES}, or 0 for no intervals."
        )
    rank = Option("rank", "Rank", "How many components.", "int", minimum=1).check(recipe.rank)
    if recipe.init is not None:
        rank = _rank_of_start(recipe.init, method, rank)
    if rank is not None:
        _check_rank_limit(rank, method)
    options = resolve_options(method.options, recipe.options, f"The method {method.name}")
    return replace(recipe, rank=rank, options=options, **settings)


def _rank_of_start(init: InitialSpectra, method: Method, asked: int | None) -> int:
    if not method.takes_init:
        raise UnmixError(
            f"The method {method.name} does not work from starting spectra. Leave init out, or "
            "choose a method that refines them, such as mcr-als."
        )
    shape = np.shape(init.spectra)
    if len(shape) != 2 or not all(shape) or np.shape(init.axis) not in ((0,), shape[1:]):
        raise UnmixError(
            "The starting spectra are not a table that suits their axis. Give one spectrum a row."
        )
    if asked not in (None, shape[0]):
        raise UnmixError(
            f"There are {shape[0]} starting spectra, so the rank cannot be {asked}. Leave the rank "
            "out, or give one spectrum a row for each component."
        )
    return shape[0]


def chosen_rank(data: Dataset, method: Method, asked: int | None, suggested: int) -> int:
    """The rank to solve for, if this data and method allow it."""
    count, points = data.mixtures.shape
    if method.needs_references:
        rank = _reference_count(data, method, asked)
        _check_rank_limit(rank, method)
    elif count == 1:
        raise UnmixError(
            "One mixture cannot be separated on its own. Open several mixtures together, or add "
            "reference spectra and use the method known-spectra."
        )
    else:
        rank = asked or min(suggested, method.max_rank)
    if rank > points:
        raise UnmixError(
            f"A rank of {rank} is above the {points} points of each mixture. Lower the rank."
        )
    if rank > count and not (method.rank_may_exceed_mixtures or method.needs_references):
        raise UnmixError(
            f"A rank of {rank} is above the {count} mixtures, the most that the method "
            f"{method.name} can separate. Lower the rank or add mixtures."
        )
    return rank


def _check_rank_limit(rank: int, method: Method) -> None:
    limit = min(method.max_rank, MAX_RANK)
    if rank > limit:
        raise UnmixError(
            f"A rank of {rank} is above the limit of {limit} for the method {method.name}. Lower "
            "the rank."
        )


def _reference_count(data: Dataset, method: Method, asked: int | None) -> int:
    spectra = data.reference_spectra
    if spectra is None or not len(spectra):
        raise UnmixError(
            f"The method {method.name} needs reference spectra, and the data has none. Add "
            "references or choose another method."
        )
    if asked not in (None, len(spectra)):
        raise UnmixError(
            f"The method {method.name} fits all {len(spectra)} reference spectra, so the rank "
            f"cannot be {asked}. Leave the rank out or change the references."
        )
    return len(spectra)


def unusable(data: Dataset, monitor: Monitor) -> str | None:
    """Why no method could unmix this prepared data, if that is so."""
    matrix = data.mixtures
    check_size(matrix.shape, "The data", bytes_per_value=0)
    if matrix.dtype.kind == "c":
        return (
            "The data is still complex after preparation. Add the step that takes the real part "
            "or the magnitude."
        )
    low, high = np.inf, -np.inf
    for rows in row_slices(matrix, monitor, CACHED_VALUES):
        block = matrix[rows]
        extremes = float(block.min()), float(block.max())
        if not np.isfinite(extremes).all():
            return _not_finite(data, monitor)
        low, high = min(low, extremes[0]), max(high, extremes[1])
    if low == high:
        return (
            f"Every value of the data is {'zero' if low == 0 else f'the same ({low:g})'}, so "
            "there is nothing to separate. Check the file and the preparation steps."
        )
    if not _SMALLEST <= (size := max(-low, high)) <= _LARGEST:
        return (
            f"The largest value is {size:.1e}, outside the limits of {_SMALLEST:.0e} to "
            f"{_LARGEST:.0e}. Rescale the data, or remove values that stand for missing ones."
        )
    return None


def _not_finite(data: Dataset, monitor: Monitor) -> str:
    matrix, missing = data.mixtures, 0
    faults = np.empty(len(matrix), dtype=int)
    for part in row_slices(matrix, monitor, CACHED_VALUES):
        block = matrix[part]
        faults[part] = (~np.isfinite(block)).sum(axis=1)
        missing += int(np.isnan(block).sum())
    rows = np.flatnonzero(faults)
    point = int(np.isfinite(matrix[rows[0]]).argmin())
    counts = {"missing (NaN)": missing, "infinite": int(faults.sum()) - missing}
    found = " and ".join(f"{count:,} {kind}" for kind, count in counts.items() if count)
    place = f"{data.axis[point]:g} {data.axis_units}".strip()
    return (
        f"The data has {found} value{'s' * int(faults.sum() > 1)} in {len(rows):,} of "
        f"{len(matrix):,} mixtures, the first in mixture {rows[0] + 1} at point {point + 1} "
        f"(axis value {place}). Mask or leave out those mixtures, or exclude those points."
    )
