"""Steps that change the scale of the values: normalisation and absorbance."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import blocks, build_rows, map_rows, with_spectra
from mrsunmix.preprocess.general.selection import Ranges, within
from mrsunmix.preprocess.step_type import Learned, StepType, is_real
from mrsunmix.preprocess.wording import counted, name_mixtures, name_points

_NORMS = {"area": 1, "length": 2, "peak": np.inf}


def normalise(data: Dataset, monitor: Monitor, *, by: str, ranges: Ranges) -> Dataset:
    """Reference concentrations are divided too, so that they still describe the mixtures."""
    band = within(data.axis, ranges or [(-np.inf, np.inf)])
    if not band.any():
        raise UnmixError("No point lies in the ranges to normalise by. Change the ranges.")
    sizes = np.empty((len(data.mixtures), 1))

    def scale(rows: slice) -> Array:
        block = data.mixtures[rows].astype(float)
        size = np.linalg.norm(block[:, band], _NORMS[by], axis=1, keepdims=True)
        sizes[rows] = np.where(size > 0, size, 1.0)
        return block / sizes[rows]

    mixtures, known = build_rows(data.mixtures, scale, monitor), data.references
    if known is not None and known.concentrations is not None:
        known = replace(known, concentrations=known.concentrations / sizes)
    note = f"Each mixture was divided by its {by}, so concentrations are relative to that."
    return replace(data, mixtures=mixtures, references=known).with_notes(note)


def absorbance(
    data: Dataset, monitor: Monitor, *, scale: str, references: bool
) -> tuple[Dataset, Learned]:
    learned = {}
    if data.signal != "absorbance":
        learned["full_scale"] = np.array([_full_scale(data.mixtures, scale, monitor)])
    return absorbance_again(data, monitor, learned, scale=scale, references=references), learned


def absorbance_again(
    data: Dataset, monitor: Monitor, learned: Learned, *, scale: str, references: bool
) -> Dataset:
    """Reflectance becomes the apparent absorbance, log(1/R)."""
    if data.signal == "absorbance":
        return data.with_notes("The values are absorbances already, so they were not converted.")

    def convert(values: Array, full: float) -> Array:
        return map_rows(
            values, lambda rows: -np.log10(np.where(rows > 0, rows / full, np.nan)), monitor
        )

    def follow(spectra: Array) -> Array:
        if references and not (spectra > 0).all():
            raise UnmixError(
                "A reference is zero or negative somewhere, so it has no absorbance there. Crop "
                "that range first, or say that the references are not in transmittance."
            )
        return convert(spectra, _full_scale(spectra, scale, monitor)) if references else spectra

    # One dark sample in per cent looks like a fraction; no fraction looks like per cent.
    full = max([_full_scale(data.mixtures, scale, monitor), *learned.get("full_scale", ())])
    measured = "reflectance" if data.signal == "reflectance" else "transmittance"
    notes = [f"Converted to absorbance, taking {full:g} as full {measured}."]
    by_row, by_column = np.zeros(len(data.mixtures), int), np.zeros(len(data.axis), int)
    for rows in blocks(data.mixtures, monitor):
        opaque = data.mixtures[rows] <= 0
        by_row[rows], by_column = opaque.sum(axis=1), by_column + opaque.sum(axis=0)
    if by_row.any():
        notes.append(
            f"Zero or negative {measured} has no absorbance, which leaves "
            f"{counted(by_row.sum(), 'gap')}: in {name_mixtures(data, np.flatnonzero(by_row))}; at "
            f"{name_points(data, np.flatnonzero(by_column))}. Mask or exclude them before unmixing."
        )
    converted = with_spectra(data, convert(data.mixtures, full), follow, signal="absorbance")
    return converted.with_notes(*notes)


def _full_scale(values: Array, scale: str, monitor: Monitor) -> float:
    if scale == "auto":
        above = sum(np.count_nonzero(values[rows] > 2) for rows in blocks(values, monitor))
        return 100.0 if above > 0.05 * values.size else 1.0
    return 100.0 if scale == "percent" else 1.0


NORMALISE = StepType(
    "normalise",
    "Normalise",
    "Give every mixture the same size, when only proportions matter.",
    (
        Option(
            "by",
            "Divide by",
            "Area is the sum of the magnitudes; length is the root of the sum of squares.",
            "choice",
            "area",
            choices=tuple(_NORMS),
            choice_labels=("Area", "Vector length", "Tallest peak"),
        ),
        Option(
            "ranges",
            "Measured over",
            "Such as the band of an internal standard. With none, the whole axis.",
            "rows",
            (),
            columns=("from", "to"),
        ),
    ),
    is_real,
    normalise,
    "real data",
    spreads_gaps=True,
)
ABSORBANCE = StepType(
    "absorbance",
    "Transmittance to absorbance",
    "Take -log10 of transmittance. Only absorbance adds up in a mixture.",
    (
        Option(
            "scale",
            "Transmittance is",
            "Automatic takes values well above 1 as percentages.",
            "choice",
            "auto",
            choices=("auto", "percent", "fraction"),
            choice_labels=("Automatic", "A percentage", "A fraction"),
        ),
        Option(
            "references",
            "References are in transmittance too",
            "Switch this off if they are absorbance spectra already.",
            "bool",
            True,
        ),
    ),
    is_real,
    absorbance,
    "real data",
    replay=absorbance_again,
    pointwise=True,
    shapes_components=True,
)
