"""The fitted model of every method whose fit is `concentrations @ spectra`."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from mrsunmix.methods.mcr.factor import Factor
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import Estimate, FittedModel
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.subspace import row_products


@dataclass(frozen=True, eq=False)
class Bilinear(FittedModel):
    """Holds the constraints that carry over to a mixture on its own."""

    kind: ClassVar[str] = "bilinear"
    nonnegative: bool = True
    closure: bool = False

    def estimate(self, data: Dataset, spectra: Array, monitor: Monitor) -> Estimate:
        cross = row_products(data.mixtures, spectra, monitor)
        factor = Factor(np.full(cross.shape, np.nan), self.nonnegative, self.closure)
        return Estimate(factor.solve(spectra @ spectra.T, cross, monitor), self)
