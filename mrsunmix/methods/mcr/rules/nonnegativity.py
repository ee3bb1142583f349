"""Nonnegativity, of either factor."""

from dataclasses import replace

from mrsunmix.methods.mcr.constraints import Constraints, Rule
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option


def impose(
    known: Constraints,
    data: Dataset,
    *,
    nonnegative_concentrations: bool,
    nonnegative_spectra: bool,
) -> Constraints:
    return Constraints(
        replace(known.concentrations, nonnegative=nonnegative_concentrations),
        replace(known.spectra, nonnegative=nonnegative_spectra),
    )


_OPTIONS = (
    Option(
        "nonnegative_concentrations",
        "Nonnegative concentrations",
        "No concentration may be below zero.",
        "bool",
        True,
    ),
    Option(
        "nonnegative_spectra",
        "Nonnegative spectra",
        "Switch this off for inverted peaks, derivatives or difference spectra.",
        "bool",
        True,
    ),
)
RULE = Rule(_OPTIONS, impose)
