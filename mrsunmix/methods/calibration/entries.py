"""The registry entries of this family."""

from mrsunmix.methods.base import Family, Method, stopping_options
from mrsunmix.methods.calibration import calibrate, partly_known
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

PARTLY_KNOWN = Method(
    name="partly-known",
    label="Known spectra and unknown ones",
    family=Family.MODELS,
    summary="Use it when you have the pure spectra of some components, and want the others found.",
    citation="Tauler, Chemometrics and Intelligent Laboratory Systems 30, 1995.",
    solve=partly_known.solve,
    options=(
        Option(
            "assume",
            "The unknown components",
            "Part of a reference could belong to an unknown instead. Say what holds for yours.",
            "choice",
            "nothing",
            choices=("nothing", partly_known.OWN_PEAKS, partly_known.PURE_MIXTURES),
            choice_labels=(
                "Let the data decide",
                "Share no peaks with the references",
                "Are nearly pure in some mixtures",
            ),
        ),
        Option(
            "adapt",
            "Shift and broaden the references",
            "Allow for references from another instrument or day.",
            "bool",
            True,
        ),
        Option(
            "baseline",
            "Baseline",
            "What each mixture may have under its components.",
            "choice",
            "slope",
            choices=partly_known.BASELINES,
            choice_labels=("None", "An offset", "A sloping line", "A parabola"),
        ),
        *stopping_options(100, 1e-3),
    ),
    rank_may_exceed_mixtures=True,
    takes_init=True,
    needs="The reference spectrum of at least one component.",
    rank_of=partly_known.rank_of,
)

CALIBRATION_METHODS: tuple[Method, ...] = (CALIBRATE, PARTLY_KNOWN)
