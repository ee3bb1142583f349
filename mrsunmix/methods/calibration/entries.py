"""The registry entries of this family."""

from mrsunmix.methods.base import Family, Method
from mrsunmix.methods.calibration import calibrate
from mrsunmix.methods.calibration.standards import FEWEST_KNOWN, calibrated_analytes
from mrsunmix.model.options import Option

CALIBRATE = Method(
    name="calibrate",
    label="Calibrate on known samples",
    family=Family.MODELS,
    summary="Use it when you know the concentrations in some of the mixtures, and want the rest.",
    citation="Hoeting, Madigan, Raftery and Volinsky, Statistical Science 14, 1999.",
    solve=calibrate.solve,
    options=(
        Option(
            "nonnegative",
            "No negative concentrations",
            "Give zero for a prediction below zero. Switch it off to average blanks without bias.",
            "bool",
            True,
            advanced=True,
        ),
    ),
    rank_may_exceed_mixtures=True,
    needs=f"The concentrations of an analyte in at least {FEWEST_KNOWN} mixtures.",
    rank_of=lambda data, _options, _asked, _suggested: len(calibrated_analytes(data)[1]),
)

CALIBRATION_METHODS: tuple[Method, ...] = (CALIBRATE,)
