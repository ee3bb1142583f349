"""Every preparation step, in the order in which they are usually applied."""

from mrsunmix.preprocess import masking, selection
from mrsunmix.preprocess.step_type import StepType

STEPS: dict[str, StepType] = {
    step.name: step
    for step in (
        selection.LEAVE_OUT,
        masking.MASK,
        selection.CROP,
        selection.EXCLUDE,
    )
}
