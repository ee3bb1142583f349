"""What will be fitted: the range and the terms, settled from the data and the options."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft

from mrsunmix.errors import UnmixError
from mrsunmix.limits import MAX_RANK
from mrsunmix.methods.mrs_fit.basis import Basis, given_basis, simulated_basis, with_broad_terms
from mrsunmix.methods.mrs_fit.names import usual_name
from mrsunmix.methods.mrs_fit.sampling import Sampling, decays_of
from mrsunmix.methods.mrs_fit.settings import (
    USUAL_SEQUENCE,
    FitSettings,
    holds_editing,
    sequence_of,
)
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.preprocess.sketches import sample_rows
from mrsunmix.preprocess.step_type import coil_count, is_complex, is_in_ppm
from mrsunmix.spin.basis import USUAL_METABOLITES
from mrsunmix.spin.systems import BASIS_SYSTEMS

_PROTON_RANGE = 0.2, 4.2
_LONGEST_S = 1.1  # of a decay; no signal from tissue lasts longer
_FEWEST_POINTS = 48


@dataclass(frozen=True, eq=False)
class FitPlan:
    """`sequence` says what the basis was simulated for, and is empty if it was given.

    `if_unnamed` is the kind of sequence that is assumed where nothing names one.
    """

    sampling: Sampling
    basis: Basis
    settings: FitSettings
    protons: bool = True
    sequence: str = ""
    sequence_assumed: bool = False
    if_unnamed: str = USUAL_SEQUENCE

    def decays(self, spectra: Array, axis: Array) -> Array:
        return decays_of(spectra, axis)[:, : self.sampling.points]


def plan_for(data: Dataset, settings: FitSettings, if_unnamed: str = USUAL_SEQUENCE) -> FitPlan:
    scan = _acquisition(data)
    protons, known = scan.nucleus == "1H", data.references
    sampling, words, assumed = _sampling(data, scan, settings), "", False
    if known is not None and known.spectra is not None:
        if settings.add_metabolites.strip():
            raise UnmixError("Metabolites can be added only to the simulated basis. Clear that.")
        rows = [known.names.index(name) for name in _without_omitted(known.names, settings)]
        decays = decays_of(known.spectra[rows], data.axis)[:, : sampling.points]
        if not protons:
            sampling = _around(decays, sampling, settings)
        basis = given_basis([known.names[row] for row in rows], decays, sampling)
    elif protons:
        sequence, assumed = sequence_of(scan, settings, holds_editing(data), if_unnamed)
        basis = simulated_basis(_simulated_names(settings), sampling, sequence)
        words = f"{sequence} at {scan.spectrometer_mhz:.5g} MHz"
    else:
        raise UnmixError(
            f"A basis is simulated for 1H only. Add one for {scan.nucleus} as references."
        )
    _check_range(sampling, basis)
    if protons:
        basis = with_broad_terms(basis, sampling, settings.lipids, settings.macromolecules)
    if len(basis.names) > MAX_RANK:
        raise UnmixError(
            f"The fit would have {len(basis.names)} terms, above the limit of {MAX_RANK}. Leave "
            "some out with the option omit_metabolites."
        )
    if holds_editing(data) or not protons:
        settings = replace(settings, soft_ratios=False)
    return FitPlan(sampling, basis, settings, protons, words, assumed, if_unnamed)


def _acquisition(data: Dataset) -> Acquisition:
    if data.acquisition is None or not is_in_ppm(data):
        raise UnmixError(
            "The method mrs-fit needs MR spectra whose spectrometer frequency is known. Open the "
            "scan itself (NIfTI-MRS, RAW or jMRUI), or choose another method."
        )
    if coil_count(data) > 1:
        raise UnmixError("The coils are still separate. Add the step that combines them.")
    return data.acquisition


def _sampling(data: Dataset, scan: Acquisition, settings: FitSettings) -> Sampling:
    axis, mhz = np.sort(data.axis), scan.spectrometer_mhz
    size = np.abs(decays_of(sample_rows(data.mixtures, 8), data.axis)).max(axis=0)
    bandwidth = float(np.ptp(axis) / (len(axis) - 1) * len(axis))
    # Zero filling adds points and no information, and would make the noise look smaller.
    measured = 1 + int(np.flatnonzero(size >= 1e-6 * size.max())[-1])
    points = min(
        measured if measured < 0.9 * len(axis) else len(axis), int(_LONGEST_S * bandwidth * mhz)
    )
    if not is_complex(data) or points < len(axis):
        points = min(fft.next_fast_len(max(points, len(axis) // 8)), len(axis))
    low, high = _PROTON_RANGE if scan.nucleus == "1H" else (-np.inf, np.inf)
    low = max(low if settings.low_ppm is None else settings.low_ppm, axis[0])
    high = min(high if settings.high_ppm is None else settings.high_ppm, axis[-1])
    return Sampling(points, bandwidth, float(axis[len(axis) // 2]), mhz, float(low), float(high))


def _around(decays: Array, sampling: Sampling, settings: FitSettings) -> Sampling:
    """The range that holds the basis's peaks, with a margin, where none was asked for."""
    inside, ppm = sampling.window()
    size = np.abs(fft.fft(decays)[:, inside])
    peaks = ppm[(size > 0.2 * size.max(axis=1, keepdims=True, initial=0)).any(axis=0)]
    if not peaks.size:
        return sampling
    margin = max(0.15 * np.ptp(peaks), 2.0)
    low = max(sampling.low, peaks[0] - margin) if settings.low_ppm is None else sampling.low
    high = min(sampling.high, peaks[-1] + margin) if settings.high_ppm is None else sampling.high
    return replace(sampling, low=float(low), high=float(high))


def _check_range(sampling: Sampling, basis: Basis) -> None:
    inside = sampling.window()[0]
    span = f"from {sampling.low:.3g} to {sampling.high:.3g} ppm"
    if len(inside) < _FEWEST_POINTS:
        raise UnmixError(
            f"The spectra have {len(inside)} points {span}, and a fit needs {_FEWEST_POINTS}. "
            "Check the ppm axis and the range to fit."
        )
    if not np.abs(fft.fft(basis.decays)[:, inside]).any():
        raise UnmixError(f"The basis has no signal {span}. Check it and the range to fit.")


def _listed(text: str) -> list[str]:
    return [usual_name(name) for name in text.replace(",", " ").split()]


def _simulated_names(settings: FitSettings) -> list[str]:
    added = _listed(settings.add_metabolites)
    if unknown := [name for name in added if name not in BASIS_SYSTEMS]:
        extras = ", ".join(name for name in BASIS_SYSTEMS if name not in USUAL_METABOLITES)
        raise UnmixError(f"{unknown[0]} cannot be simulated. Add any of {extras}, or give a basis.")
    return _without_omitted(tuple(dict.fromkeys([*USUAL_METABOLITES, *added])), settings)


def _without_omitted(names: tuple[str, ...], settings: FitSettings) -> list[str]:
    omitted, usual = _listed(settings.omit_metabolites), [usual_name(name) for name in names]
    if unknown := [name for name in omitted if name not in usual]:
        raise UnmixError(f"The basis has no {unknown[0]} to leave out. It has {', '.join(names)}.")
    if not (kept := [name for name in names if usual_name(name) not in omitted]):
        raise UnmixError("The whole basis is left out. Keep at least one metabolite.")
    return kept
