"""1H spin systems of brain metabolites, and the lines that they give at a field strength.

Shifts and couplings: Govindaraju, Young and Maudsley, NMR Biomed 2000;13:129-153, with its
corrigendum, as tabulated in the R package spant.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from mrsunmix.model.arrays import Array


@dataclass(frozen=True)
class SpinSystem:
    """`couplings` maps a pair of spins, as two digits counted from 1, to J in Hz.

    `nitrogen` is each spin's coupling to one 14N. `copies` counts identical, uncoupled
    systems. `width_ppm` is a line width of its own, for the broad lines of lipids.
    """

    shifts: tuple[float, ...]
    couplings: Mapping[int, float] = field(default_factory=dict)
    nitrogen: tuple[float, ...] = ()
    copies: float = 1
    width_ppm: float = 0.0


# fmt: off
SPIN_SYSTEMS: dict[str, tuple[SpinSystem, ...]] = {
    "NAA": (
        SpinSystem((2.008,), copies=3),
        SpinSystem((4.3817, 2.6727, 2.4863), {12: 3.861, 13: 9.821, 23: -15.592}),
    ),
    "Cr": (SpinSystem((3.027,), copies=3), SpinSystem((3.913,), copies=2)),
    "Cho": (
        SpinSystem((3.185,), nitrogen=(0.57,), copies=9),
        SpinSystem(
            (4.054, 4.054, 3.501, 3.501),
            {12: -14.1, 13: 3.14, 14: 6.979, 23: 7.011, 24: 3.168, 34: -14.07},
            nitrogen=(2.572, 2.681, 0, 0),
        ),
    ),
    "mI": (
        SpinSystem(
            (3.5217, 4.0538, 3.5217, 3.6144, 3.269, 3.6144),
            {12: 2.889, 16: 9.998, 23: 3.006, 34: 9.997, 45: 9.485, 56: 9.482},
        ),
    ),
    "Lac": (SpinSystem((4.0974, 1.3142, 1.3142, 1.3142), {12: 6.933, 13: 6.933, 14: 6.933}),),
    "Glu": (
        SpinSystem(
            (3.7433, 2.0375, 2.1200, 2.3378, 2.3520),
            {12: 7.331, 13: 4.651, 23: -14.849, 24: 6.413, 25: 8.406, 34: 8.478, 35: 6.875,
             45: -15.915},
        ),
    ),
    "Gln": (
        SpinSystem(
            (3.753, 2.129, 2.109, 2.432, 2.454),
            {12: 5.847, 13: 6.5, 23: -14.504, 24: 9.165, 25: 6.347, 34: 6.324, 35: 9.209,
             45: -15.371},
        ),
    ),
    "GABA": (
        SpinSystem(
            (3.0128, 3.0128, 1.889, 1.889, 2.284, 2.284),
            {12: -12.021, 13: 5.372, 14: 7.127, 23: 10.578, 24: 6.982, 34: -13.121, 35: 7.755,
             36: 7.432, 45: 6.173, 46: 7.933, 56: -10.744},
        ),
    ),
    "Tau": (
        SpinSystem(
            (3.4206, 3.4206, 3.2459, 3.2459),
            {12: -12.438, 13: 6.742, 14: 6.464, 23: 6.403, 24: 6.792, 34: -12.93},
        ),
    ),
    "Ala": (
        SpinSystem(
            (3.7746, 1.4667, 1.4667, 1.4667),
            {12: 7.234, 13: 7.234, 14: 7.234, 23: -14.366, 24: -14.366, 34: -14.366},
        ),
    ),
    "Gly": (SpinSystem((3.548,), copies=2),),
    # Not a spin system: the usual broad lines of mobile lipids, in typical proportions.
    "Lip": (
        SpinSystem((1.29,), copies=6, width_ppm=0.12),
        SpinSystem((0.89,), copies=1.8, width_ppm=0.12),
        SpinSystem((2.04,), copies=0.8, width_ppm=0.15),
        SpinSystem((2.25,), copies=0.4, width_ppm=0.15),
        SpinSystem((2.8,), copies=0.3, width_ppm=0.2),
    ),
}
# fmt: on


def lines(system: SpinSystem, spectrometer_mhz: float) -> tuple[Array, Array]:
    """Positions (ppm) and areas of a pulse-acquire spectrum; the areas sum to the protons.

    Diagonalises H = sum_i v_i Iz_i + sum_i<j J_ij I_i . I_j, at O(8^spins). A line joins two
    eigenstates, with area |<a|F+|b>|^2. The 14N is far off resonance, so each of its three
    states only shifts the protons that it is coupled to.
    """
    count = len(system.shifts)
    raising = [_on_spin([[0, 1], [0, 0]], spin, count) for spin in range(count)]
    along_z = [_on_spin([[0.5, 0], [0, -0.5]], spin, count) for spin in range(count)]
    coupling = np.zeros((2**count, 2**count))
    for pair, hertz in system.couplings.items():
        first, second = pair // 10 - 1, pair % 10 - 1
        flip_flop = raising[first] @ raising[second].T
        coupling += hertz * (along_z[first] @ along_z[second] + (flip_flop + flip_flop.T) / 2)
    positions, areas = [], []
    for state in (-1, 0, 1) if system.nitrogen else (0,):
        offsets = np.multiply(system.shifts, spectrometer_mhz)
        offsets = offsets + state * np.array(system.nitrogen or 0.0)
        energies, states = np.linalg.eigh(coupling + np.tensordot(offsets, along_z, axes=1))
        strength = (states.T @ np.sum(raising, axis=0) @ states) ** 2
        upper, lower = np.nonzero(strength > 1e-6)
        positions.append((energies[upper] - energies[lower]) / spectrometer_mhz)
        areas.append(strength[upper, lower])
    area = np.concatenate(areas)
    return np.concatenate(positions), area * count * system.copies / area.sum()


def _on_spin(operator: list[list[float]], spin: int, count: int) -> Array:
    return np.kron(np.kron(np.eye(2**spin), operator), np.eye(2 ** (count - spin - 1)))
