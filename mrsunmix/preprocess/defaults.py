"""Which steps a data set starts with. Everything here looks at a sample, so it is quick."""

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.model.recipe import Step
from mrsunmix.preprocess.edits import blocks
from mrsunmix.preprocess.general.masking import needs_mask
from mrsunmix.preprocess.general.selection import within
from mrsunmix.preprocess.mrs.decays import has_hertz
from mrsunmix.preprocess.mrs.head import MASK
from mrsunmix.preprocess.mrs.levelling import FEWEST_MIXTURES
from mrsunmix.preprocess.mrs.peaks import METABOLITE_PPM, find_landmarks, peak_profile
from mrsunmix.preprocess.mrs.series import DIFFERENCE, EDIT, REPEAT, repeat_groups
from mrsunmix.preprocess.mrs.symptoms import is_mirrored, quick_sample, unsteadiness
from mrsunmix.preprocess.step_type import coil_count, is_complex, is_in_ppm, is_proton, is_spectra

_NOTICEABLE_PPM = 0.04


def suggested_steps(data: Dataset) -> list[Step]:
    steps = _first_steps(data)
    masked = [Step("keep-brain")] * (MASK in data.variables)
    if not is_complex(data):
        steps += [Step("absorbance")] * _is_transmittance(data) + masked + _steadying(data)
        return steps + [Step("reference")] * _is_off_reference(data)
    if not is_spectra(data):
        return [*steps, Step("real", {"part": "magnitude"})]
    steps += [Step("average", enabled=False)] * (REPEAT in data.variables)
    if not _is_brain_band(data):
        # Other nuclei are acquired a moment after the pulse, which tilts the phase.
        delayed = data.acquisition is not None and not is_proton(data)
        phase = Step("auto-phase", {"first_order": delayed})
        steadying = _steadying(data) or [Step("align", enabled=False)]
        return [*steps, *masked, *steadying, phase, Step("real")]
    absorption = [Step("real"), Step("crop", {"ranges": [METABOLITE_PPM]})]
    if data.acquisition is not None and data.acquisition.is_basis:
        return steps + absorption
    count, is_map = len(data.mixtures) // coil_count(data), data.grid is not None
    edited = not data.variables.keys().isdisjoint((EDIT, DIFFERENCE))
    return [
        *steps,
        Step("mirror", enabled=is_mirrored(data)),
        Step("remove-water"),
        *([Step("remove-lipid"), Step("keep-brain")] if is_map else masked),
        *[Step("align")] * (count > 1),
        *[Step("quality")] * is_map,
        *[Step("match-widths")] * (count >= FEWEST_MIXTURES),
        Step("reference"),
        Step("auto-phase", {"scope": "together", "first_order": not edited}),
        *[Step("subtract-conditions", enabled=False)] * (EDIT in data.variables),
        *[Step("broaden-references")] * (data.reference_spectra is not None),
        Step("apodise"),
        Step("zero-fill"),
        *absorption,
        *[Step("level")] * (count >= FEWEST_MIXTURES),
    ]


def steps_before_fit(data: Dataset) -> list[Step]:
    """What a fit of line shapes needs: complex spectra, on their whole axis, with white noise."""
    steps, masked = _first_steps(data), [Step("keep-brain")] * (MASK in data.variables)
    if not (is_complex(data) and is_proton(data)):
        return steps + masked + [Step("average", enabled=False)] * (REPEAT in data.variables)
    steps.append(Step("mirror", enabled=is_mirrored(data)))
    if data.grid is not None:
        return steps + [Step(n) for n in ("remove-water", "remove-lipid", "keep-brain", "quality")]
    steps += masked + [Step("average")] * (REPEAT in data.variables)
    subtract = Step("subtract-conditions", enabled=_has_difference_basis(data))
    return steps + [subtract] * (EDIT in data.variables)


def spectra_after_averaging(data: Dataset) -> int:
    """How many spectra `steps_before_fit` leaves at most."""
    averaged = REPEAT in data.variables and is_complex(data) and is_proton(data)
    return (len(repeat_groups(data)) if averaged else len(data.mixtures)) // coil_count(data)


def _first_steps(data: Dataset) -> list[Step]:
    return [Step("combine-coils")] * (coil_count(data) > 1) + [Step("mask")] * needs_mask(data)


def _is_transmittance(data: Dataset) -> bool:
    """With a value at or below zero the logarithm would leave gaps, so that is left to the user."""
    stated = data.signal == "transmittance"
    return stated and not any(
        (data.mixtures[r] <= 0).any() for r in blocks(data.mixtures, UNWATCHED)
    )


def _is_brain_band(data: Dataset) -> bool:
    return is_proton(data) and within(data.axis, [METABOLITE_PPM]).sum() >= 32


def _has_difference_basis(data: Dataset) -> bool:
    """Whether the references hold an inverted NAA, as those for edited GABA do."""
    known = data.reference_spectra
    naa = np.zeros(1) if known is None else known[:, within(data.axis, [(1.98, 2.04)])].real
    return bool(-naa.min(initial=0) > naa.max(initial=0))


def _steadying(data: Dataset) -> list[Step]:
    """For an MR series whose lines move or change shape, as when the subject breathes."""
    series = data.times is not None and len(data.mixtures) >= FEWEST_MIXTURES * coil_count(data)
    if not (series and is_spectra(data) and (is_in_ppm(data) or has_hertz(data))):
        return []
    if is_complex(data):
        return [Step("align"), Step("match-widths")]
    wobbles, drifts = unsteadiness(data)
    return [Step("align", enabled=drifts), Step("match-widths")] if wobbles else []


def _is_off_reference(data: Dataset) -> bool:
    """Whether these are brain spectra, with all three singlets in the wrong place."""
    if not is_in_ppm(data) or (data.acquisition is not None and not is_proton(data)):
        return False
    try:
        found = find_landmarks(data.axis, peak_profile(quick_sample(data)))
    except UnmixError:  # an uneven axis, or gaps in every mixture
        return False
    return found.count == 3 and abs(found.offset) > _NOTICEABLE_PPM
