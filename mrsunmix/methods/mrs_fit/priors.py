"""What is expected before the data is seen: ranges of line shapes, and soft ratios of amounts."""

from dataclasses import dataclass

import numpy as np

from mrsunmix.methods.mrs_fit import lineshape as at
from mrsunmix.methods.mrs_fit.basis import LIPIDS, MACROMOLECULES, Basis
from mrsunmix.methods.mrs_fit.names import (
    CREATINE_CORRECTION,
    TOTALS,
    is_lipid,
    is_macromolecule,
    rows_of,
)
from mrsunmix.methods.mrs_fit.sampling import Sampling
from mrsunmix.model.arrays import Array

# Groups of line-shape parameters whose spread the data may narrow or widen.
FIXED, SHAPES, SHIFTS, WIDTHS = -1, 0, 1, 2

# Usual amount and its spread, as shares of tNAA + tCr + 3 tCho (about 26 mM in healthy brain).
_WEAK = {
    "Asc": (0.03, 0.03),
    "Asp": (0.06, 0.05),
    "GABA": (0.04, 0.04),
    "Glc": (0.03, 0.03),
    "Gly": (0.03, 0.02),
    "GSH": (0.05, 0.04),
    "PE": (0.04, 0.03),
    "sIns": (0.01, 0.02),
    "Tau": (0.05, 0.05),
}
_VARIABLE = ("MM37", "MM39", "MMbase")  # water suppression and the sequence change these most
_PARTS = {"NAAG": ("tNAA", 0.12, 0.1), "PCr": ("tCr", 0.5, 0.2), "PCho": ("tCho", 0.35, 0.25)}
# The Lorentzian part of a line in tissue. It sets the tails, which a baseline could also explain.
_LORENTZ_HZ, _LORENTZ_PPM = 2.5, 0.018
# Real and imaginary. A spread of fields cannot change a decay's size early on, but can its phase.
_STEP_SPREADS = (0.005, 0.015, 0.03, 0.06, 0.1, 0.12), (0.02, 0.05, 0.08, 0.1, 0.12, 0.12)
_TAIL_FREEDOM = 3  # of Student's t, so that an amount that is plainly unusual breaks free


@dataclass(frozen=True, eq=False)
class ShapePrior:
    """For each entry of theta: its mean, standard deviation, bounds and group."""

    mean: Array
    spread: Array
    low: Array
    high: Array
    group: Array


def shape_prior(basis: Basis, sampling: Sampling) -> ShapePrior:
    count, unit, hertz = len(basis.names), sampling.unit, 1 / sampling.mhz
    size = at.COMMON + 2 * count
    mean, spread, group = np.zeros(size), np.empty(size), np.full(size, FIXED)
    spread[[at.SHIFT, at.PHASE, at.SLOPE]] = 0.05 * unit, 1, 0.2 / unit
    spread[[at.LIPID_SHIFT, at.LIPID_WIDTH, at.LIPID_PHASE]] = 0.03, 0.04, 0.5
    mean[at.LORENTZ] = max(_LORENTZ_HZ * hertz, _LORENTZ_PPM * unit) - basis.width
    spread[[at.LORENTZ, at.GAUSS]] = 0.3 * (mean[at.LORENTZ] + basis.width), 0.02 * unit**2
    spread[at.SHAPE], group[at.SHAPE] = np.ravel(_STEP_SPREADS, "F"), SHAPES
    broad = np.array([is_lipid(name) or is_macromolecule(name) for name in basis.names])
    shifts, widths = at.own_shifts(count), at.own_widths(count)
    spread[shifts] = np.where(broad, 0.007, 0.002) * unit
    spread[widths] = np.where(broad, 0.01 * unit, np.hypot(0.4 * hertz, 0.002 * unit**2))
    group[shifts], group[widths] = np.where(broad, FIXED, SHIFTS), np.where(broad, FIXED, WIDTHS)
    low, high = np.full(size, -np.inf), np.full(size, np.inf)
    low[at.LORENTZ], low[at.GAUSS], low[at.LIPID_WIDTH] = -basis.width, 0, -0.03
    high[at.LORENTZ], high[at.GAUSS] = 0.25 * unit, (0.3 * unit) ** 2
    low[shifts], high[shifts] = -8 * spread[shifts], 8 * spread[shifts]
    low[widths], high[widths] = -np.where(broad, 0.03, 4 * spread[widths]), 12 * spread[widths]
    return ShapePrior(mean, spread, low, high, group)


@dataclass(frozen=True, eq=False)
class Ties:
    """Soft ratios: `rows @ amounts` is near 0, give or take `spread * (anchors @ amounts)`."""

    rows: Array
    anchors: Array
    spread: Array
    of_metabolites: Array

    def precision(
        self, amounts: Array, spectra: Array, noise: float, metabolites: bool = True
    ) -> Array:
        """(P, P), about these amounts of `spectra`. An anchor counts as no less than its noise."""
        norms = np.linalg.norm(spectra, axis=1)
        floor = noise / np.maximum(norms, 1e-3 * norms.max())
        expected = self.spread * (self.anchors @ np.maximum(amounts, floor))
        variance = _TAIL_FREEDOM * expected**2 + (self.rows @ amounts) ** 2
        weight = (_TAIL_FREEDOM + 1) / variance * (metabolites | ~self.of_metabolites)
        return (self.rows.T * weight) @ self.rows


def ties_of(basis: Basis, metabolites: bool) -> Ties:
    """Added terms are always tied to their kind; `metabolites` ties weak ones to strong ones."""
    names, found = basis.names, []

    def total(*wanted: str) -> Array:
        return np.isin(np.arange(len(names)), rows_of(names, wanted)).astype(float)

    def tie(name: str, anchor: Array, ratio: float, spread: float, metabolite: bool) -> None:
        if (own := total(name)).any() and (anchor * (1 - own)).any():
            found.append((own - ratio * anchor, anchor, spread, metabolite))

    added = names[basis.given :]
    for name in (name for name in added if name in LIPIDS and not name.startswith("Lip13")):
        tie(name, total("Lip13a", "Lip13b"), LIPIDS[name][3], 0.5 * LIPIDS[name][3], False)
    usual = {name: MACROMOLECULES[name][3] for name in added if name in MACROMOLECULES}
    for name, amount in usual.items():
        share = amount / sum(usual.values())
        tie(name, total(*usual), share, (0.6 if name in _VARIABLE else 0.3) * share + 0.005, False)
    tie(CREATINE_CORRECTION, total(*TOTALS["tCr"]), 0.0, 0.08, False)
    if metabolites:
        strong = total(*TOTALS["tNAA"], *TOTALS["tCr"]) + 3 * total(*TOTALS["tCho"])
        for name, (ratio, spread) in _WEAK.items():
            tie(name, strong, ratio, spread, True)
        for name, (whole, ratio, spread) in _PARTS.items():
            tie(name, total(*TOTALS[whole]), ratio, spread, True)
    rows, anchors = (np.reshape([each[n] for each in found], (-1, len(names))) for n in (0, 1))
    spreads, kinds = (np.array([each[n] for each in found]) for n in (2, 3))
    return Ties(rows, anchors, spreads, kinds.astype(bool))
