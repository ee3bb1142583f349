"""Every preparation step, in the order in which they are usually applied."""

from mrsunmix.preprocess.general import baseline, filters, intensity, masking, scatter, selection
from mrsunmix.preprocess.mrs import alignment, coils, frequency, levelling, line_shape, phase, water
from mrsunmix.preprocess.step_type import StepType

STEPS: dict[str, StepType] = {
    step.name: step
    for step in (
        coils.COMBINE_COILS,
        selection.LEAVE_OUT,
        intensity.ABSORBANCE,
        masking.MASK,
        frequency.MIRROR,
        water.REMOVE_WATER,
        alignment.ALIGN,
        frequency.REFERENCE,
        phase.AUTO_PHASE,
        phase.PHASE,
        line_shape.BROADEN_REFERENCES,
        line_shape.APODISE,
        line_shape.ZERO_FILL,
        phase.REAL,
        filters.REMOVE_SPIKES,
        selection.CROP,
        selection.EXCLUDE,
        baseline.BASELINE,
        scatter.SNV,
        scatter.MSC,
        levelling.LEVEL,
        filters.SMOOTH,
        filters.BIN,
        intensity.NORMALISE,
    )
}
