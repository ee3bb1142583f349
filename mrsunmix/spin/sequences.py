"""The lines that a spin system gives after a sequence of ideal pulses."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.spin.systems import SpinSystem

SEQUENCES = {
    "press": "PRESS",
    "steam": "STEAM",
    "slaser": "semi-LASER",
    "spin-echo": "Spin echo",
    "j-refocused": "J-refocused",
    "fid": "FID",
}
# In order of trial. Siemens calls its PRESS svs_se and csi_se, and its STEAM svs_st and csi_st.
_SPELLINGS = (
    ("j-refocused", r"\bj ?refoc|perfect ?echo"),
    ("slaser", r"laser|slsr"),
    ("steam", r"steam|probe s\b|(svs|csi) st\b"),
    ("press", r"press|probe p\b|(svs|csi) se\b"),
    ("spin-echo", r"spin ?echo|special|\bse\b"),
    ("fid", r"\bfid|pulse ?acquire"),
)
_EDITED = r"mega|edit|hermes|hercules|mpress|mslaser"
_USUAL_FIRST_ECHO_S = 0.012
_WEAKEST_LINE = 1e-6


@dataclass(frozen=True)
class PulseSequence:
    """`kind` is a key of SEQUENCES. Only PRESS has a first echo, and only STEAM a mixing time."""

    kind: str = "fid"
    echo_time_s: float = 0.0
    mixing_time_s: float = 0.0
    first_echo_s: float | None = None

    @property
    def echoes(self) -> tuple[float, ...]:
        """The lengths of the spin echoes that follow one another."""
        whole = self.echo_time_s
        first = self.first_echo_s or min(_USUAL_FIRST_ECHO_S, whole / 2)
        trains = {"press": (first, whole - first), "slaser": (whole / 4,) * 4}
        return (trains | {"spin-echo": (whole,)}).get(self.kind, ())

    def __str__(self) -> str:
        words = SEQUENCES[self.kind]
        if self.kind != "fid":
            words += f", TE {1e3 * self.echo_time_s:.4g} ms"
        if self.kind == "press":
            words += f" ({' + '.join(f'{1e3 * echo:.4g}' for echo in self.echoes)})"
        return words + (f", TM {1e3 * self.mixing_time_s:.4g} ms" if self.kind == "steam" else "")


PULSE_ACQUIRE = PulseSequence()


def is_edited(header_name: str) -> bool:
    return bool(re.search(_EDITED, header_name.lower()))


def sequence_kind(header_name: str) -> str | None:
    """The key of SEQUENCES that a header's name stands for, if any does."""
    words = re.sub(r"[^a-z]+", " ", header_name.lower())
    return next((kind for kind, spelling in _SPELLINGS if re.search(spelling, words)), None)


def lines(
    system: SpinSystem, spectrometer_mhz: float, sequence: PulseSequence = PULSE_ACQUIRE
) -> tuple[Array, Array]:
    """Positions (ppm) and areas, which are complex after an echo. A singlet's is its protons.

    Follows the density matrix in the eigenbasis of H = sum_i v_i Iz_i + sum_i<j J_ij I_i . I_j,
    at O(8^spins). Pulses are instant, crushers keep one coherence pathway, and nothing relaxes.
    14N and 31P are far off resonance, so each of their states only shifts the protons.
    """
    count = len(system.shifts)
    raising = [_on_spin([[0, 1], [0, 0]], spin, count) for spin in range(count)]
    along_z = [_on_spin([[0.5, 0], [0, -0.5]], spin, count) for spin in range(count)]
    coupling = np.zeros((2**count, 2**count))
    for pair, hertz in system.couplings.items():
        first, second = pair // 10 - 1, pair % 10 - 1
        flip_flop = raising[first] @ raising[second].T
        coupling += hertz * (along_z[first] @ along_z[second] + (flip_flop + flip_flop.T) / 2)
    total_z = np.sum(along_z, axis=0).diagonal()
    positions, areas, total = [], [], 0.0
    for offsets in _offsets(system, spectrometer_mhz):
        energies, states = np.linalg.eigh(coupling + np.tensordot(offsets, along_z, axes=1))
        detected = states.T @ np.sum(raising, axis=0) @ states
        hertz = energies[:, None] - energies
        strength = detected * _density(sequence, detected, hertz, states, total_z)
        kept = np.abs(strength) > _WEAKEST_LINE
        positions.append(hertz[kept] / spectrometer_mhz)
        areas.append(strength[kept])
        total += np.sum(detected**2, where=detected**2 > _WEAKEST_LINE)
    return np.concatenate(positions), np.concatenate(areas) * count * system.copies / total


def _offsets(system: SpinSystem, spectrometer_mhz: float) -> Iterator[Array]:
    """The protons' frequencies for each state of the other nuclei."""
    for nitrogen, phosphorus in product(
        (-1, 0, 1) if system.nitrogen else (0,), (-0.5, 0.5) if system.phosphorus else (0,)
    ):
        yield (
            np.multiply(system.shifts, spectrometer_mhz)
            + nitrogen * np.array(system.nitrogen or 0.0)
            + phosphorus * np.array(system.phosphorus or 0.0)
        )


def _density(
    sequence: PulseSequence, excited: Array, hertz: Array, states: Array, along_z: Array
) -> Array:
    """The density matrix when acquisition starts; `excited` is F+, the coherence detected."""

    def waited(density: Array, seconds: float) -> Array:
        return density * np.exp(2j * np.pi * hertz * seconds)

    def pulsed(density: Array, angle: float, order: int | None = None) -> Array:
        cos, sin = np.cos(angle / 2), 1j * np.sin(angle / 2)
        turn: Array = np.ones((1, 1))
        while len(turn) < len(states):
            turn = np.kron(turn, [[cos, sin], [sin, cos]])
        turn = turn @ states
        kept = True if order is None else along_z[:, None] - along_z == order
        return states.T @ (turn @ density @ turn.conj().T * kept) @ states

    def echoed(density: Array, seconds: float, order: int | None = None) -> Array:
        return waited(pulsed(waited(density, seconds / 2), np.pi, order), seconds / 2)

    half = sequence.echo_time_s / 2
    if sequence.kind == "j-refocused":
        # The 90 degrees between the echoes are about the magnetisation, and need both pathways.
        return echoed(pulsed(echoed(excited + excited.T, half), np.pi / 2), half, 1)
    if sequence.kind == "steam":
        stored = waited(pulsed(waited(excited.T, half), np.pi / 2, 0), sequence.mixing_time_s)
        # The half that a stimulated echo loses is lost by water too, so it is left out.
        return 2 * waited(pulsed(stored, np.pi / 2, 1), half)
    order = (-1) ** len(sequence.echoes)
    density = excited if order == 1 else excited.T
    for echo in sequence.echoes:
        order = -order
        density = echoed(density, echo, order)
    return density


def _on_spin(operator: list[list[float]], spin: int, count: int) -> Array:
    return np.kron(np.kron(np.eye(2**spin), operator), np.eye(2 ** (count - spin - 1)))
