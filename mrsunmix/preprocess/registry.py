"""Every preparation step, in the order in which they are usually applied."""

from mrsunmix.preprocess.general import (
    baseline,
    filters,
    intensity,
    masking,
    offset,
    scatter,
    selection,
)
from mrsunmix.preprocess.mrs import (
    alignment,
    coils,
    editing,
    frequency,
    levelling,
    line_shape,
    phase,
    quality,
    repeats,
    scalp,
    water,
    widths,
)
from mrsunmix.preprocess.step_type import StepType

STEPS: dict[str, StepType] = {
    step.name: step
    for step in (
        coils.COMBINE_COILS,
        selection.LEAVE_OUT,
        intensity.ABSORBANCE,
        masking.MASK,
        frequency.MIRROR,
        repeats.AVERAGE,
        water.REMOVE_WATER,
        scalp.REMOVE_LIPID,
        scalp.KEEP_BRAIN,
        alignment.ALIGN,
        quality.QUALITY,
        widths.MATCH_WIDTHS,
        frequency.REFERENCE,
        phase.AUTO_PHASE,
        phase.PHASE,
        editing.SUBTRACT_CONDITIONS,
        line_shape.BROADEN_REFERENCES,
        line_shape.APODISE,
        line_shape.ZERO_FILL,
        phase.REAL,
        filters.REMOVE_SPIKES,
        selection.CROP,
        selection.EXCLUDE,
        offset.OFFSET,
        baseline.BASELINE,
        scatter.SNV,
        scatter.MSC,
        levelling.LEVEL,
        filters.SMOOTH,
        filters.BIN,
        intensity.NORMALISE,
    )
}
