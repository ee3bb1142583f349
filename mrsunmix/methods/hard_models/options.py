"""What a user can tell each hard model."""

from dataclasses import replace

from mrsunmix.methods.base import starts_option, stopping_options
from mrsunmix.model.options import Option

_SILENT = Option(
    "silent",
    "Species that give no signal",
    "Those that do not absorb or emit in this range, with commas between.",
    "text",
    "",
)
_UNITS = Option(
    "units", "Concentration units", "Such as M or mM. They only label the results.", "text", ""
)
_BACKGROUND = Option(
    "background",
    "Constant background",
    "Add a spectrum that never changes: a blank, or the level that a recovery reaches.",
    "bool",
    False,
)
_TIMING = (
    Option(
        "response",
        "Started by a pulse",
        "For time-resolved data that covers the pulse: fit a Gaussian instrument response.",
        "bool",
        False,
    ),
    Option(
        "chirp",
        "Time zero varies with wavelength",
        "With a pulse: find the chirp of a white-light probe, and remove it.",
        "bool",
        False,
        advanced=True,
    ),
    Option(
        "artefact",
        "The pulse itself shows",
        "With a pulse: add a component of its shape, for scatter or a coherent artefact.",
        "bool",
        False,
        advanced=True,
    ),
    Option(
        "start",
        "Time of the start",
        "When the process began. It is 0 unless the times look like a clock's.",
        "float",
        advanced=True,
    ),
)
_SHARED = (
    Option(
        "unmodelled",
        "Other components",
        "How many components change in ways that the model does not describe.",
        "int",
        0,
        0,
        4,
    ),
    Option(
        "known",
        "Species of known spectrum",
        "Their reference spectra, of the same names and for a unit concentration, are held.",
        "text",
        "",
        advanced=True,
    ),
    Option(
        "fixed",
        "Constants to hold",
        "Constants that you know, as name=value with commas between.",
        "amounts",
        advanced=True,
    ),
    Option(
        "guess",
        "Rough constants",
        "Not needed to start. Of sets that fit equally well, the nearest to these is taken.",
        "amounts",
        advanced=True,
    ),
    Option(
        "starts",
        "Starts",
        "How many sets of constants to start from. More constants get more by default.",
        "int",
        None,
        1,
        200,
        advanced=True,
    ),
)

KINETICS = (
    Option(
        "scheme",
        "Reaction scheme",
        "Such as A + B -> C; C <=> D. The constants are k1, k2... in the order written.",
        "text",
        "",
    ),
    Option(
        "initial",
        "Starting amounts",
        "Such as A=1, B=1.5, or B=1.5:3 for two runs. Other species start at zero.",
        "amounts",
        minimum=0,
    ),
    _UNITS,
    _SILENT,
    *_TIMING,
    replace(_BACKGROUND, advanced=True),
    Option(
        "alike",
        "Species of one spectrum",
        "Such as B = C, for two species that look the same.",
        "text",
        "",
        advanced=True,
    ),
    *_SHARED,
)
TITRATION = (
    Option(
        "silent",
        "Form that gives no signal",
        "A form that does not absorb or emit in this range.",
        "choice",
        "none",
        choices=("none", "acid", "base"),
        choice_labels=("None", "The most acidic", "The most basic"),
    ),
    *_SHARED,
)
BINDING = (
    Option(
        "stoichiometry",
        "Host to guest",
        "The largest complex that forms. K1 and K2 are stepwise.",
        "choice",
        "1:1",
        choices=("1:1", "1:2", "2:1"),
        choice_labels=("1:1", "1:2 (two guests)", "2:1 (two hosts)"),
    ),
    _UNITS,
    replace(_SILENT, help="Type guest, or host, if it does not absorb or emit in this range."),
    *_SHARED,
)
DECAYS = (_BACKGROUND, *_TIMING, *_SHARED)
TRILINEAR = (
    Option(
        "scatter",
        "Leave out scatter lines",
        "Find the Rayleigh and Raman lines of excitation-emission matrices, and do not fit them.",
        "bool",
        True,
    ),
    *(
        Option(
            name,
            f"{name.capitalize()} wavelengths (nm)",
            "Given both, the scatter lines are calculated instead of searched for. In square "
            "matrices the emission must run down the rows.",
            "rows",
            minimum=1,
            columns=("first", "last", "count"),
            advanced=True,
        )
        for name in ("emission", "excitation")
    ),
    Option(
        "scatter_width",
        "Reach of the scatter (nm)",
        "How far on each side of a calculated line to leave out.",
        "float",
        15.0,
        0,
        advanced=True,
    ),
    Option(
        "nonnegative",
        "Nothing is negative",
        "Keep the amounts and both profiles at or above zero.",
        "bool",
        True,
        advanced=True,
    ),
    starts_option(5),
    *stopping_options(2000, 1e-8),
)
