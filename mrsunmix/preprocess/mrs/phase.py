"""Steps that turn complex spectra into real absorption spectra."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import fft

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.threads import sharing_cores
from mrsunmix.preprocess.edits import map_rows, with_spectra
from mrsunmix.preprocess.general.selection import Ranges
from mrsunmix.preprocess.mrs.alignment import COMPARE_OVER, aligned_rows, templates_of
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.phaser import Phaser
from mrsunmix.preprocess.step_type import Learned, StepType, coil_count, is_complex

COMPLEX = "complex spectra, so it must come before Real part or magnitude"


def auto_phase(
    data: Dataset, monitor: Monitor, *, scope: str, first_order: bool, ranges: Ranges
) -> tuple[Dataset, Learned]:
    phaser, spectra = Phaser(data, first_order, ranges), data.mixtures
    if scope == "each" and len(spectra) > 1:

        def phase(rows: Array) -> Array:
            return rows * [phaser.factors(*phaser(row)) for row in rows]

        with sharing_cores(1):  # a search in Python, which threads would only slow
            return replace(data, mixtures=map_rows(spectra, phase, monitor, 8)), {}
    learned: dict[str, Array] = {}
    if scope == "matched" and len(spectra) > 1:
        learned |= templates_of(data, monitor, 0.0, ranges)
        spectra = aligned_rows(data, learned, monitor.quiet())[0]
    angle, slope = phaser(spectra.sum(axis=0))
    learned["factors"] = factors = phaser.factors(angle, slope)
    note = f"Turned the phase by {np.degrees(np.angle(np.exp(1j * angle))):z.0f} degrees"
    if first_order:
        unit = data.axis_units or "point"
        note += f" at {phaser.pivot:g}, and by {np.degrees(slope):.3g} degrees per {unit}"
    phased = replace(data, mixtures=map_rows(spectra, lambda rows: rows * factors, monitor))
    # The phase of one spectrum says nothing about that of the next scan.
    return phased.with_notes(note + "."), learned if len(spectra) > 1 else {}


def phase_alike(data: Dataset, monitor: Monitor, learned: Learned, **options: Any) -> Dataset:
    if not learned:
        return auto_phase(data, monitor, **options)[0]
    spectra = data.mixtures
    if "templates" in learned:
        spectra = aligned_rows(data, learned, monitor.quiet())[0]
    return replace(data, mixtures=map_rows(spectra, lambda r: r * learned["factors"], monitor))


def manual_phase(
    data: Dataset, monitor: Monitor, *, degrees: float, slope: float, pivot: float | None
) -> Dataset:
    pivot = (data.axis[0] + data.axis[-1]) / 2 if pivot is None else pivot
    factor = np.exp(1j * np.radians(degrees + slope * (data.axis - pivot)))
    return replace(data, mixtures=map_rows(data.mixtures, lambda rows: rows * factor, monitor))


def real_part(data: Dataset, monitor: Monitor, *, part: str) -> Dataset:
    if coil_count(data) > 1:
        raise UnmixError(
            "The rows are still separate coils, which are not mixtures. Switch on Combine coils."
        )

    def magnitude(spectra: Array) -> Array:
        if spectra.dtype.kind != "c":  # an absorption spectrum implies its dispersion
            domain = TimeDomain.of(spectra, data.axis)
            spectra = fft.fft(domain.decays(spectra))
        return np.abs(spectra)

    take = magnitude if part == "magnitude" else lambda spectra: spectra.real.copy()
    data = with_spectra(data, map_rows(data.mixtures, take, monitor), take)
    if part == "real":
        return data
    return data.with_notes("Magnitudes do not add where peaks overlap, so amounts are rough.")


AUTO_PHASE = StepType(
    "auto-phase",
    "Automatic phase",
    "Turn the spectra so that their real part shows upright, symmetric peaks.",
    (
        Option(
            "scope",
            "Phase the mixtures",
            "Matching first is the most exact for mixtures that share peaks.",
            "choice",
            "matched",
            choices=("matched", "together", "each"),
            choice_labels=("Matched, then together", "All by the same angle", "Each on its own"),
        ),
        Option(
            "first_order",
            "First order too",
            "Also remove a phase that changes along the axis, as after an acquisition delay.",
            "bool",
            False,
        ),
        COMPARE_OVER,
    ),
    is_complex,
    auto_phase,
    COMPLEX,
    spreads_gaps=True,
    replay=phase_alike,
)
PHASE = StepType(
    "phase",
    "Manual phase",
    "Turn every mixture by an angle that you choose.",
    (
        Option("degrees", "Angle (degrees)", "The zero-order phase.", "float", 0.0, -360, 360),
        Option(
            "slope",
            "Slope (degrees per axis unit)",
            "The first-order phase, such as degrees per ppm.",
            "float",
            0.0,
        ),
        Option("pivot", "Pivot", "Where the slope adds nothing; automatic is the middle.", "float"),
    ),
    is_complex,
    manual_phase,
    COMPLEX,
)
REAL = StepType(
    "real",
    "Real part or magnitude",
    "Make complex spectra real, which unmixing needs.",
    (
        Option(
            "part",
            "Keep",
            "The real part has narrower lines and adds exactly; the magnitude needs no phase.",
            "choice",
            "real",
            choices=("real", "magnitude"),
            choice_labels=("Real part", "Magnitude"),
        ),
    ),
    is_complex,
    real_part,
    "complex spectra",
)
