"""The terms of a fit: metabolites, given or simulated, and the broad signals that they lack."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.optimize import least_squares

from mrsunmix.methods.mrs_fit.names import (
    CREATINE_CORRECTION,
    is_lipid,
    is_macromolecule,
    rows_of,
)
from mrsunmix.methods.mrs_fit.sampling import Sampling
from mrsunmix.model.arrays import Array
from mrsunmix.spin.basis import simulate_decays
from mrsunmix.spin.sequences import PulseSequence

# Gaussian lines: ppm, protons, width in ppm, and usual amount within their kind.
LIPIDS = {
    "Lip13a": (1.29, 2, 0.15, 0.5),
    "Lip13b": (1.29, 2, 0.07, 0.5),
    "Lip09": (0.89, 3, 0.12, 0.18),
    "Lip16": (1.59, 2, 0.12, 0.07),
    "Lip20": (2.04, 2, 0.12, 0.12),
    "Lip23": (2.25, 2, 0.12, 0.08),
    "Lip28": (2.78, 2, 0.14, 0.04),
}
# Round figures for adult brain at short echo times. MMbase is the pedestal that the rest stand on.
MACROMOLECULES = {
    "MM09": (0.91, 3, 0.16, 1.0),
    "MM12": (1.21, 2, 0.14, 0.45),
    "MM14": (1.41, 2, 0.17, 0.85),
    "MM17": (1.67, 2, 0.19, 0.65),
    "MM20": (2.04, 2, 0.19, 1.6),
    "MM23": (2.27, 2, 0.17, 0.65),
    "MM27": (2.65, 2, 0.25, 0.25),
    "MM30": (2.99, 2, 0.13, 0.55),
    "MM32": (3.19, 2, 0.14, 0.12),
    "MM37": (3.71, 2, 0.24, 1.15),
    "MM39": (3.95, 2, 0.22, 1.0),
    "MMbase": (1.9, 20, 1.8, 0.7),
}
_SINGLETS = {"Cr": (3.027, 3), "PCr": (3.029, 3), "NAA": (2.008, 3)}


@dataclass(frozen=True, eq=False)
class Basis:
    """`decays` (P, points), of which the first `given` are not terms that the fit added.

    `proton` is what one proton of a unit amount starts at, NaN if no singlet shows it. `width`
    is the width in ppm that the lines already have.
    """

    names: tuple[str, ...]
    decays: Array
    given: int
    proton: float = 1.0
    width: float = 0.0


def simulated_basis(names: Sequence[str], sampling: Sampling, sequence: PulseSequence) -> Basis:
    seconds = sampling.time / sampling.mhz
    decays = simulate_decays(names, seconds, sampling.mhz, sequence, sampling.centre)
    decays[:, 0] /= 2
    return Basis(tuple(names), decays, len(names))


def given_basis(names: Sequence[str], decays: Array, sampling: Sampling) -> Basis:
    """Its scale and line width are read from the methyl singlet of creatine or NAA."""
    basis = Basis(tuple(names), decays, len(names), proton=float("nan"))
    for name, (ppm, protons) in _SINGLETS.items():
        for row in rows_of(names, [name]):
            if found := _singlet(decays[row], sampling, ppm):
                return replace(basis, proton=found[0] / protons, width=found[1])
    return basis


def _singlet(decay: Array, sampling: Sampling, ppm: float) -> tuple[float, float] | None:
    """Amplitude and width of the one line near `ppm`, if one line is what is there."""
    near, axis = replace(sampling, low=ppm - 0.2, high=ppm + 0.2).window(2)
    spectrum = fft.fft(decay, 2 * sampling.points)[near]
    if len(near) < 8 or not (height := np.abs(spectrum).max()):
        return None

    def fitted(shape: Array) -> tuple[Array, Array]:
        line = fft.fft(sampling.line(*shape), 2 * sampling.points)[near]
        terms = np.column_stack([line, np.ones(len(near)), axis - ppm])
        sizes = np.linalg.lstsq(terms, spectrum / height)[0]
        return sizes, (terms @ sizes - spectrum / height).view(float)

    start = [axis[np.abs(spectrum).argmax()], 0.005, 0.015]
    best = least_squares(lambda shape: fitted(shape)[1], start, x_scale=0.01, max_nfev=12).x
    sizes, residual = fitted(best)
    if np.abs(residual).max() > 0.15:
        return None
    return float(abs(sizes[0]) * height), float(max(best[2], 0))


def with_broad_terms(basis: Basis, sampling: Sampling, lipids: bool, macromolecules: bool) -> Basis:
    """Adds the kinds that the basis has none of, and a correction to creatine's CH2.

    That line relaxes faster than the CH3, and water suppression weakens it.
    """
    lines: dict[str, tuple[float, float, float, float]] = {}
    if macromolecules and not any(map(is_macromolecule, basis.names)):
        lines |= MACROMOLECULES
    if lipids and not any(map(is_lipid, basis.names)):
        lines |= LIPIDS
    if rows_of(basis.names, ["Cr"]) and not rows_of(basis.names, [CREATINE_CORRECTION]):
        lines[CREATINE_CORRECTION] = (3.92, -2, 0.015, 0.0)
    scale = basis.proton if np.isfinite(basis.proton) else np.abs(basis.decays[:, 1]).mean() / 4
    added = {
        name: scale * protons * sampling.line(ppm, width, basis.width)
        for name, (ppm, protons, width, _) in lines.items()
        if sampling.low - width / 2 < ppm < sampling.high + width / 2
    }
    decays = np.vstack([basis.decays, *added.values()])
    return replace(basis, names=(*basis.names, *added), decays=decays)
