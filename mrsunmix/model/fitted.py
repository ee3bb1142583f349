"""What a method has learned: enough to predict its own fit and to measure other mixtures."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.model.trust import Caution, Verdict

MODEL_KINDS: dict[str, type["FittedModel"]] = {}


@dataclass(frozen=True, eq=False)
class Parameter:
    """A fitted quantity and its standard error: a number, or an array with one for each mixture.

    The `error` is NaN where it is not known, and infinite where the data does not fix the value.
    """

    value: float | Array
    error: float | Array = float("nan")
    units: str = ""
    label: str = ""


class FittedModel(ABC):
    """Each subclass is a frozen dataclass, which files store field by field under its `kind`.

    The result holds the concentrations (I, P) and spectra (P, N), and hands them in.
    """

    kind: ClassVar[str]

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "kind" in vars(cls):
            MODEL_KINDS[cls.kind] = cls

    def predict(self, concentrations: Array, spectra: Array, rows: slice) -> Array:
        """The fit to the mixtures in `rows`, baseline included."""
        fit, baseline = concentrations[rows] @ spectra, self.baseline(rows)
        return fit if baseline is None else fit + baseline

    def contributions(self, concentrations: Array, spectra: Array, row: int) -> Array:
        """(P, N): what each component adds to one mixture."""
        return concentrations[row, :, None] * spectra

    def baseline(self, rows: slice) -> Array | None:
        """The part of the fit to these mixtures that belongs to no component."""
        return None

    @abstractmethod
    def estimate(self, data: Dataset, spectra: Array, monitor: Monitor) -> "Estimate":
        """Measure other mixtures, which were prepared as the fitted ones were."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """What a model says of new mixtures. `model` predicts their fit.

    `data` replaces the mixtures where the fit is to another form of them, as in `Solution`, and
    `spectra` replace the result's where that form has another axis.
    """

    concentrations: Array
    model: FittedModel
    parameters: Mapping[str, Parameter] = field(default_factory=dict)
    cautions: tuple[Caution, ...] = ()
    data: Dataset | None = None
    verdict: Verdict | None = None
    spectra: Array | None = None
