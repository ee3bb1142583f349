"""Results of format version 1, which kept neither a fitted model nor what their steps learned."""

from dataclasses import replace

import numpy as np

from mrsunmix.methods.bilinear import Bilinear
from mrsunmix.model.recipe import AppliedStep
from mrsunmix.model.result import Result


def with_model(result: Result) -> Result:
    """The result with as much of both as its recipe tells. A newer one is returned as it is."""
    if result.model is not None:
        return result
    options, nonnegative = result.recipe.options, bool((result.concentrations >= 0).all())
    model = Bilinear(
        nonnegative and options.get("nonnegative_concentrations", True),
        bool(options.get("closure")),
    )
    steps = [step for step in result.recipe.steps or () if step.enabled]
    records = result.data.preparation or tuple(AppliedStep(step, np.empty(0)) for step in steps)
    return replace(result, model=model, data=replace(result.data, preparation=records))
