"""Which steps a data set starts with. Everything here looks at a sample, so it is quick."""

from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.recipe import Step
from mrsunmix.preprocess.general.masking import needs_mask
from mrsunmix.preprocess.general.selection import within
from mrsunmix.preprocess.mrs.levelling import FEWEST_MIXTURES
from mrsunmix.preprocess.mrs.peaks import METABOLITE_PPM, find_landmarks, peak_profile
from mrsunmix.preprocess.sketches import sample_rows
from mrsunmix.preprocess.step_type import coil_count, is_complex, is_in_ppm, is_proton, is_spectra

_NOTICEABLE_PPM = 0.04
_LARGEST_SAMPLE = 2**18


def suggested_steps(data: Dataset) -> list[Step]:
    steps = [Step("combine-coils")] if coil_count(data) > 1 else []
    if needs_mask(data):
        steps.append(Step("mask"))
    if not is_complex(data):
        return steps + ([Step("reference")] if _is_off_reference(data) else [])
    if not is_spectra(data):
        return [*steps, Step("real", {"part": "magnitude"})]
    if not (is_proton(data) and within(data.axis, [METABOLITE_PPM]).sum() >= 32):
        return [*steps, Step("align", enabled=False), Step("auto-phase"), Step("real")]
    absorption = [Step("real"), Step("crop", {"ranges": [METABOLITE_PPM]})]
    if data.acquisition is not None and data.acquisition.is_basis:
        return steps + absorption
    count = len(data.mixtures) // coil_count(data)
    return [
        *steps,
        Step("mirror", enabled=_is_mirrored(data)),
        Step("remove-water"),
        *([Step("align")] if count > 1 else []),
        Step("reference"),
        Step("auto-phase", {"scope": "together"}),
        *([] if data.reference_spectra is None else [Step("broaden-references")]),
        Step("apodise"),
        Step("zero-fill"),
        *absorption,
        *([Step("level")] if count >= FEWEST_MIXTURES else []),
    ]


def steps_before_fit(data: Dataset) -> list[Step]:
    """What a fit of line shapes needs: complex spectra, on their whole axis, with white noise."""
    steps = [Step("combine-coils")] if coil_count(data) > 1 else []
    if needs_mask(data):
        steps.append(Step("mask"))
    if is_complex(data) and is_proton(data):
        steps.append(Step("mirror", enabled=_is_mirrored(data)))
    return steps


def spectra_after_averaging(data: Dataset) -> int:
    """How many spectra `steps_before_fit` leaves at most."""
    return len(data.mixtures) // coil_count(data)


def _sample(data: Dataset) -> Dataset:
    rows = sample_rows(data.mixtures, max(1, _LARGEST_SAMPLE // len(data.axis)))
    return Dataset(rows, data.axis, data.axis_units)


def _is_off_reference(data: Dataset) -> bool:
    """Whether these are brain spectra, with all three singlets in the wrong place."""
    if not is_in_ppm(data) or (data.acquisition is not None and not is_proton(data)):
        return False
    try:
        found = find_landmarks(data.axis, peak_profile(_sample(data)))
    except UnmixError:  # an uneven axis, or gaps in every mixture
        return False
    return found.count == 3 and abs(found.offset) > _NOTICEABLE_PPM


def _is_mirrored(data: Dataset) -> bool:
    """Whether the singlets lie on the wrong side of the centre, with little on the right side."""
    opposite = 2 * (data.acquisition.centre_ppm if data.acquisition else 0.0) - data.axis
    try:
        sample = _sample(data)
        profile = peak_profile(sample)
    except UnmixError:
        return False
    right, wrong = (profile[within(ppm, [(1.8, 3.4)])] for ppm in (data.axis, opposite))
    if wrong.max(initial=0) < 3 * right.max(initial=0):
        return False
    # Before alignment the mean can be too blurred to recognise, where one mixture is not.
    strongest = sample.mixtures[[np.argmax(np.abs(sample.mixtures).sum(axis=1))]]
    sharp = peak_profile(replace(sample, mixtures=strongest, labels=()))
    return any(find_landmarks(opposite, shape).count for shape in (profile, sharp))
