"""A calibration as it is stored, and how it measures mixtures."""

from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from mrsunmix.methods.calibration.domain import Domain
from mrsunmix.methods.calibration.forms import binned, in_form
from mrsunmix.methods.calibration.judging import Outliers, range_cautions, verdict_of
from mrsunmix.methods.calibration.validation import Validation
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import Estimate, FittedModel, Parameter
from mrsunmix.model.progress import Monitor
from mrsunmix.model.trust import Caution
from mrsunmix.numerics.subspace import row_blocks

UNSTATED = "known units"


def _nothing() -> Array:
    return np.empty((0, 0))


@dataclass(frozen=True, eq=False)
class Calibration(FittedModel):
    """Concentrations are `intercepts` (A,) + the sum over `forms` of x @ `vectors` (F, N, A).

    `weights` (F, A) is each form's share, and `doubts` are about the calibration itself. What
    belongs to no analyte is `offset` (N,) + `scores` (I, K) @ `background` (K, N). `distances`
    (I, A) are from the known samples, and `beyond` (I, A) is 1 above their range and -1 below.
    """

    kind: ClassVar[str] = "calibration"
    names: tuple[str, ...]
    units: tuple[str, ...]
    forms: tuple[str, ...]
    vectors: Array
    intercepts: Array
    weights: Array
    floors: Array
    validation: Validation
    domains: tuple[Domain, ...]
    doubts: tuple[Caution, ...]
    offset: Array = field(default_factory=_nothing)
    background: Array = field(default_factory=_nothing)
    scores: Array = field(default_factory=_nothing)
    distances: Array = field(default_factory=_nothing)
    beyond: Array = field(default_factory=_nothing)

    def baseline(self, rows: slice) -> Array:
        return self.offset + self.scores[rows] @ self.background

    @property
    def limits(self) -> Array:
        """(A,): the distance beyond which a spectrum is unlike the known samples."""
        limits = np.full(len(self.names), np.inf)
        for domain in self.domains:
            limits[list(domain.analytes)] = domain.limit
        return limits

    @property
    def outliers(self) -> Outliers:
        return Outliers(self.distances > self.limits, self.beyond)

    @property
    def standard_errors(self) -> Array:
        """(I, A): the cross-validated error, and more for a mixture far from the known ones."""
        return self.validation.errors * np.maximum(self.distances, 1)

    def measure(self, mixtures: Array, axis: Array, monitor: Monitor) -> tuple[Array, Array]:
        """Concentrations, which may be negative, and distances: both (I, A)."""
        concentrations = np.tile(self.intercepts, (len(mixtures), 1))
        distances, axis = np.ones_like(concentrations), binned(axis)
        for rows, block in row_blocks(mixtures, monitor):
            monitor.fraction(rows.start / len(mixtures))
            points = binned(block)
            for form, vectors in zip(self.forms, self.vectors, strict=True):
                spectra = in_form(form, points, axis)
                concentrations[rows] += spectra @ vectors
                for domain in (each for each in self.domains if each.form == form):
                    distances[rows, list(domain.analytes)] = domain.distances(spectra)[:, None]
        return concentrations, distances

    def estimate(self, data: Dataset, spectra: Array, monitor: Monitor) -> Estimate:
        found, distances = self.measure(data.mixtures, data.axis, monitor)
        concentrations = np.maximum(found, self.floors)
        scores = [
            (block - concentrations[rows] @ spectra - self.offset) @ self.background.T
            for rows, block in row_blocks(data.mixtures, monitor)
        ]
        beyond = self.validation.beyond_range(found)
        model = replace(self, scores=np.vstack(scores), distances=distances, beyond=beyond)
        return Estimate(
            concentrations,
            model,
            model._parameters(),
            (*self.doubts, *range_cautions(model.outliers, self.names, data)),
            verdict=verdict_of(self.validation, self.names, self.doubts, model.outliers, data),
        )

    def _parameters(self) -> dict[str, Parameter]:
        checked, parameters = self.validation, {}
        figures = (
            ("error", "Cross-validated error", checked.errors),
            ("detection limit", "Detection limit", checked.detection_limits),
        )
        for column, (name, units) in enumerate(zip(self.names, self.units, strict=True)):
            for key, label, values in figures:
                value = float(values[column])
                # The standard error of a root mean square of so many values.
                error = value / float(np.sqrt(2 * checked.folds[column]))
                parameters[f"{name} {key}"] = Parameter(value, error, units, f"{label} of {name}")
        return parameters
