"""Closure: a mass balance, by which the concentrations in each mixture sum to 1."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.mcr.constraints import Constraints, Rule
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option


def impose(known: Constraints, data: Dataset, *, closure: bool) -> Constraints:
    return replace(known, concentrations=replace(known.concentrations, closure=closure))


def check(known: Constraints) -> None:
    factor = known.concentrations
    excess, complete = np.nansum(factor.fixed, axis=1) - 1, ~np.isnan(factor.fixed).any(axis=1)
    impossible = np.where(complete, np.abs(excess), excess * factor.nonnegative) > 1e-12
    if factor.closure and impossible.any():
        raise UnmixError(
            f"The concentrations fixed in mixture {impossible.argmax() + 1} cannot sum to 1. "
            "Correct them or switch closure off."
        )


_OPTION = Option(
    "closure", "Closure", "The concentrations in each mixture sum to 1.", "bool", False
)
RULE = Rule((_OPTION,), impose, check)
