"""The scale, sign and order of components, which the data itself leaves open."""

from dataclasses import replace

import numpy as np

from mrsunmix.diagnostics.matching import Pairing
from mrsunmix.errors import UnmixError
from mrsunmix.methods.base import Solution
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.pairing import pair_rows

RELATIVE = "relative"
REFERENCE_UNITS = "reference units"
FRACTION = "fraction"
AS_CONSTRAINED = "units of the constraints"


def standardised(solution: Solution, init: Array | None = None) -> Solution:
    """Spectra whose absolute values sum to 1, mostly positive amounts, the largest first.

    Components that began as `init` keep its order.
    """
    concentrations = np.asarray(solution.concentrations, dtype=float)
    spectra = np.asarray(solution.spectra, dtype=float)
    if not (np.isfinite(concentrations).all() and np.isfinite(spectra).all()):
        raise UnmixError(
            "The method broke down on this data and gave no finite answer. Lower the rank or try "
            "another method."
        )
    if solution.model is not None:
        return solution
    areas = np.abs(spectra).sum(axis=1)
    order = np.arange(len(spectra))
    if not solution.keep_order and init is not None and init.shape == spectra.shape:
        order = pair_rows(init, spectra)[1]
    elif not solution.keep_order:
        order = np.argsort(-areas * np.abs(concentrations).sum(axis=0), kind="stable")
    if not solution.keep_scale:
        areas = np.where(concentrations.sum(axis=0) < 0, -areas, areas)
        concentrations = concentrations * areas
        spectra = spectra / np.where(areas == 0, 1, areas)[:, None]
    return replace(
        solution,
        concentrations=np.ascontiguousarray(concentrations[:, order]),
        spectra=np.ascontiguousarray(spectra[order]),
    )


def in_reference_units(
    solution: Solution, pairings: tuple[Pairing, ...], wanted: bool
) -> tuple[Solution, tuple[str, ...]]:
    """Give each well-matched component its reference's scale, and say what every unit is."""
    scales = {p.match.component: p.scale for p in pairings if p.scale is not None}
    rows = range(len(solution.spectra))
    if solution.keep_scale:
        return solution, tuple(_kept_unit(solution, row, scales.get(row)) for row in rows)
    if not wanted:
        scales = {}
    factors: Array = np.array([scales.get(row, 1.0) for row in rows])
    scaled = replace(
        solution,
        concentrations=solution.concentrations / factors,
        spectra=solution.spectra * factors[:, None],
    )
    return scaled, tuple(REFERENCE_UNITS if row in scales else RELATIVE for row in rows)


def _kept_unit(solution: Solution, row: int, scale: float | None) -> str:
    if scale is not None and np.isclose(scale, 1, rtol=1e-9):
        return REFERENCE_UNITS
    totals = solution.concentrations.sum(axis=1)
    if np.allclose(totals, 1, rtol=1e-9):
        return FRACTION
    unit_area = np.isclose(np.abs(solution.spectra[row]).sum(), 1, rtol=1e-9)
    return RELATIVE if unit_area else AS_CONSTRAINED
