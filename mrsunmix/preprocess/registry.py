"""Every preparation step, in the order in which they are usually applied."""

from mrsunmix.preprocess.general import (
    baseline,
    describing,
    filters,
    intensity,
    masking,
    offset,
    regions,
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
        describing.DESCRIBE,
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
        regions.KEEP_REGION,
        regions.DROP_REGION,
        regions.AVERAGE_REGION,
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
        regions.TAKE_REFERENCE,
    )
}

# The names of the steps by purpose, as a menu offers them.
PURPOSES = {
    "Choose a range of the axis": ("crop", "exclude"),
    "Choose mixtures": (
        "keep-region", "drop-region", "leave-out", "mask", "keep-brain", "quality",
        "take-reference",
    ),
    "Remove a background": ("baseline", "offset", "level", "remove-water", "remove-lipid"),
    "Reduce noise": ("remove-spikes", "smooth", "bin", "apodise", "average-region"),
    "Convert or rescale": ("describe", "absorbance", "normalise", "snv", "msc"),
    "Line up the peaks": ("align", "reference", "mirror", "match-widths", "broaden-references"),
    "Process raw MR data": (
        "combine-coils", "average", "subtract-conditions", "auto-phase", "phase", "zero-fill",
        "real",
    ),
}  # fmt: skip
