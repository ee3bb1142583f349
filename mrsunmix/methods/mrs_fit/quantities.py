"""Totals and ratios to creatine, with errors that allow for their parts' correlation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mrsunmix.methods.mrs_fit.names import (
    TOTALS,
    is_lipid,
    is_macromolecule,
    is_metabolite,
    rows_of,
    usual_name,
)
from mrsunmix.model.arrays import Array

_DETECTED = 2.0  # standard errors above zero


@dataclass(frozen=True, eq=False)
class Quantities:
    """Totals first, then each term. The arrays are (I, len(names)); errors are standard errors.

    A ratio is to tCr, and NaN where that is not detected.
    """

    names: tuple[str, ...]
    amounts: Array
    errors: Array
    ratios: Array
    ratio_errors: Array

    @property
    def crlb_percent(self) -> Array:
        """NaN where the amount is zero."""
        return _over(100 * self.errors, self.amounts, self.amounts > 0)

    @property
    def detected(self) -> Array:
        return self.amounts > _DETECTED * self.errors

    @property
    def totals(self) -> list[int]:
        """The columns of the usual five totals, where the basis has them."""
        return [self.names.index(name) for name in TOTALS if name in self.names]

    def ratio_between(self, above: str, below: str) -> Array:
        top, bottom = self.names.index(above), self.names.index(below)
        return _over(self.amounts[:, top], self.amounts[:, bottom], self.detected[:, bottom])


def quantities_of(names: Sequence[str], amounts: Array, covariance: Array) -> Quantities:
    """`amounts` is (I, P) and `covariance` (I, P, P)."""
    sums = {total: rows for total, parts in TOTALS.items() if (rows := rows_of(names, parts))}
    for row in sorted(range(len(names)), key=lambda row: not is_metabolite(names[row])):
        if usual_name(names[row]) not in TOTALS:
            sums.setdefault(names[row], [row])
    if len(methylene := rows_of(names, ["Lip13a", "Lip13b"])) > 1:
        sums["Lip13"] = methylene
    for total, belongs in (("tLip", is_lipid), ("tMM", is_macromolecule)):
        if len(rows := [row for row, name in enumerate(names) if belongs(name)]) > 1:
            sums.setdefault(total, rows)
    weights = np.array([np.isin(np.arange(len(names)), rows) for rows in sums.values()], float)
    values, spread = amounts @ weights.T, weights @ covariance
    variance = np.sum(spread * weights, axis=2)
    ratios, ratio_variance = np.full((2, *values.shape), np.nan)
    if "tCr" in sums:
        at = list(sums).index("tCr")
        below, own = values[:, [at]], variance[:, [at]]
        seen = np.broadcast_to(below > _DETECTED * np.sqrt(own), values.shape)
        ratios = _over(values, below, seen)
        numerator = variance - 2 * ratios * (spread @ weights[at]) + ratios**2 * own
        ratio_variance = _over(numerator, below**2, seen)
        ratio_variance[:, at] = np.nan
    errors, ratio_errors = (np.sqrt(np.maximum(each, 0)) for each in (variance, ratio_variance))
    return Quantities(tuple(sums), values, errors, ratios, ratio_errors)


def _over(above: Array, below: Array, where: Array) -> Array:
    return np.divide(above, below, out=np.full(above.shape, np.nan), where=where)
