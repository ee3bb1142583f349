"""Mixtures with everything needed to show them: axis, labels, layout and references."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array, read_only
from mrsunmix.model.placement import Placement
from mrsunmix.model.recipe import AppliedStep

_HIGH_TO_LOW_UNITS = ("ppm", "cm-1", "1/cm", "cm^-1", "cm⁻¹", "wavenumber")


@dataclass(frozen=True, eq=False)
class References:
    """Known components.

    Parameters
    ----------
    names : list of R str
    spectra : array (R, N), optional
        On the data's axis.
    concentrations : array (I, R), optional
        NaN where one is not known.
    units : list of R str, optional
        Of the concentrations.

    Examples
    --------
    >>> import mrsunmix
    >>> mrsunmix.References(["glucose"], None, [[5.0], [float("nan")]]).concentrations.shape
    (2, 1)
    """

    names: tuple[str, ...]
    spectra: Array | None = None
    concentrations: Array | None = None
    units: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "names", tuple(self.names))
        object.__setattr__(self, "units", tuple(self.units))
        for name in ("spectra", "concentrations"):
            if (given := getattr(self, name)) is not None and not isinstance(given, np.ndarray):
                object.__setattr__(self, name, _as_numbers(given, f"reference {name}"))


@dataclass(frozen=True, eq=False)
class Library:
    """Spectra (L, M) in which components are looked up, never fitted. They may hold NaN."""

    names: tuple[str, ...]
    spectra: Array
    axis: Array
    name: str = ""


@dataclass(frozen=True, eq=False)
class Grid:
    """Where the mixtures lie in a 2-D or 3-D map.

    `cells[i]` is the row-major position of mixture i in `shape`; cells may be missing.
    `affine` (4, 4) takes an index of `shape` to RAS+ millimetres, as in NIfTI.
    """

    shape: tuple[int, ...]
    cells: Array
    affine: Array | None = None
    placement: Placement | None = None

    @classmethod
    def full(cls, shape: tuple[int, ...], affine: Array | None = None) -> "Grid":
        shape = tuple(int(length) for length in shape)
        return cls(shape, np.arange(math.prod(shape)), affine)

    def to_map(self, values: Array) -> Array:
        """One value a mixture, laid out on the grid, with NaN where there is no mixture."""
        flat = np.full(math.prod(self.shape), np.nan)
        flat[self.cells] = values
        return flat.reshape(self.shape)

    def mixture_at(self, position: tuple[int, ...]) -> int | None:
        found = np.flatnonzero(self.cells == np.ravel_multi_index(position, self.shape))
        return int(found[0]) if found.size else None


@dataclass(frozen=True, eq=False)
class Dataset:
    """Mixtures, with what is known about them.

    Parameters
    ----------
    mixtures : array (I, N)
        One a row: float32, float64 or, for raw MRS, complex. Preparation must remove any NaN.
    axis : array (N,), optional
        By default the points are numbered from 0. `axis_units` and `axis_name` ("Raman shift")
        describe it.
    labels : list of str, optional
        By default the mixtures are numbered from 1.
    references : References, optional
    notes : list of str
        What was guessed or changed on the way from the file.
    grid, image_shape, times : optional
        Say that the rows form a map, that each is an image, or that they form a series.
    variables : dict, optional
        Named numbers, one a mixture (pH, temperature), NaN where not known.
    runs : list of str, optional
        The run that each mixture belongs to. Runs may differ in length.
    signal : str
        What the values are: "absorbance", "transmittance", "reflectance", "intensity", or "".
    water : array (1, coils or I; N), optional
        An unsuppressed MRS reference, on the axis as read.

    Attributes
    ----------
    preparation
        The steps that the data has been through, with what they learned.

    Examples
    --------
    >>> import mrsunmix
    >>> x = [[1, 4, 2], [2, 3, 5]]
    >>> data = mrsunmix.Dataset(x, [400, 410, 420], "nm", variables={"pH": [6, 8]})
    >>> data.labels
    ('1', '2')
    """

    mixtures: Array
    axis: Array = field(default_factory=lambda: np.empty(0))
    axis_units: str = ""
    labels: tuple[str, ...] = ()
    references: References | None = None
    notes: tuple[str, ...] = ()
    name: str = ""
    grid: Grid | None = None
    image_shape: tuple[int, int] | None = None
    times: Array | None = None
    time_units: str = ""
    acquisition: Acquisition | None = None
    variables: Mapping[str, Array] = field(default_factory=dict)
    runs: tuple[str, ...] = ()
    signal: str = ""
    axis_name: str = ""
    water: Array | None = None
    preparation: tuple[AppliedStep, ...] = ()
    library: Library | None = None

    def __post_init__(self) -> None:
        mixtures = _as_matrix(self.mixtures)
        count, points = mixtures.shape
        axis = np.asarray(self.axis if len(self.axis) else np.arange(points), dtype=float)
        labels = tuple(self.labels) or tuple(map(str, range(1, count + 1)))
        object.__setattr__(self, "mixtures", read_only(mixtures))
        object.__setattr__(self, "axis", read_only(axis))
        object.__setattr__(self, "labels", labels)
        object.__setattr__(self, "variables", _as_variables(self.variables))
        object.__setattr__(self, "runs", tuple(map(str, self.runs)))
        if self.times is not None and not isinstance(self.times, np.ndarray):
            object.__setattr__(self, "times", _as_numbers(self.times, "times"))
        self._check_shapes()

    def _check_shapes(self) -> None:
        count, points = self.mixtures.shape
        expected: list[tuple[str, tuple[int, ...], tuple[int, ...]]] = [
            ("axis", self.axis.shape, (points,)),
            ("labels", (len(self.labels),), (count,)),
        ]
        if self.grid is not None:
            expected.append(("grid", self.grid.cells.shape, (count,)))
        if self.image_shape is not None:
            expected.append(("image", (math.prod(self.image_shape),), (points,)))
        if self.times is not None:
            expected.append(("times", self.times.shape, (count,)))
        if self.runs:
            expected.append(("list of runs", (len(self.runs),), (count,)))
        for name, values in self.variables.items():
            expected.append((f"variable {name}", values.shape, (count,)))
        if (known := self.references) is not None:
            size = len(known.names)
            if known.units:
                expected.append(("list of reference units", (len(known.units),), (size,)))
            if known.spectra is not None:
                expected.append(("reference spectra", known.spectra.shape, (size, points)))
            if known.concentrations is not None:
                shape = known.concentrations.shape
                expected.append(("reference concentrations", shape, (count, size)))
        for what, found, wanted in expected:
            if found != wanted:
                raise UnmixError(
                    f"The size of the {what} is {_dimensions(found)}, but {count} mixtures of "
                    f"{points} points need {_dimensions(wanted)}. Correct it in the source."
                )

    @property
    def axis_runs_high_to_low(self) -> bool:
        """Whether plots conventionally show this axis reversed (ppm, wavenumber)."""
        return any(unit in self.axis_units.lower() for unit in _HIGH_TO_LOW_UNITS)

    @property
    def reference_spectra(self) -> Array | None:
        return None if self.references is None else self.references.spectra

    @property
    def run_rows(self) -> dict[str, Array]:
        """The rows of each run, in order of appearance; one unnamed run if there are none."""
        if not self.runs:
            return {"": np.arange(len(self.mixtures))}
        runs = np.array(self.runs)
        return {name: np.flatnonzero(runs == name) for name in dict.fromkeys(self.runs)}

    def with_notes(self, *notes: str) -> "Dataset":
        return replace(self, notes=(*self.notes, *notes))


def _dimensions(shape: tuple[int, ...]) -> str:
    return " x ".join(map(str, shape))


def _as_numbers(given: object, what: str) -> Array:
    try:
        values = np.asarray(given)
        return values if values.dtype.kind == "c" else values.astype(float)
    except (TypeError, ValueError) as problem:
        raise UnmixError(f"The {what} are not numbers. Give an array or a list.") from problem


def _as_variables(given: Mapping[str, Array]) -> dict[str, Array]:
    try:
        return {str(name): read_only(np.asarray(given[name], dtype=float)) for name in given}
    except (TypeError, ValueError, LookupError) as problem:
        raise UnmixError(
            'The variables are not named lists of numbers. Give them as {"pH": [6.0, 6.5, ...]}.'
        ) from problem


def _as_matrix(values: object) -> Array:
    remedy = "Give a table of numbers with one mixture a row."
    try:
        matrix = np.asanyarray(values)
    except (TypeError, ValueError) as problem:
        raise UnmixError(f"The mixtures differ in length. {remedy}") from problem
    if matrix.dtype.kind not in "biufc":
        raise UnmixError(f"The mixtures are not numbers. {remedy}")
    if matrix.ndim != 2 or matrix.size == 0:
        raise UnmixError(f"The mixtures have shape {matrix.shape}. {remedy}")
    if matrix.dtype not in (np.float32, np.float64, np.complex64, np.complex128):
        matrix = matrix.astype(complex if matrix.dtype.kind == "c" else float)
    return np.asarray(np.ma.filled(matrix, np.nan))
