"""What a reader is, and the options that settle what a file leaves unsaid."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from mrsunmix.errors import AmbiguousFileError, Question
from mrsunmix.io.source import Source
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor

Reading = Mapping[str, Any]
"""A checked value for every name in READ_OPTIONS; None where the user gave none."""


@dataclass(frozen=True)
class Reader:
    """One format. `sniff` judges by content where it can, so a wrong extension does no harm.

    `read` may let a parser's own exceptions escape: `load` turns them into a refusal.
    """

    label: str
    patterns: tuple[str, ...]
    sniff: Callable[[Source], bool]
    read: Callable[[Source, Reading, Monitor], Dataset]


@dataclass(frozen=True)
class _NameOption(Option):
    """A choice among names that only the file can list, so any text passes here."""

    def parse(self, text: str) -> str | None:
        return text.strip() or None

    def _canonical(self, value: Any) -> str:
        if not isinstance(value, str | int):
            raise TypeError(value)
        return str(value)

    @property
    def accepts(self) -> str:
        return "a name from the file"


READ_OPTIONS: tuple[Option, ...] = (
    _NameOption("variable", "Variable", "The variable, data set or sheet to read.", "choice"),
    Option(
        "orientation",
        "Mixtures are",
        "Whether each row, each column or each image of the file is one mixture.",
        "choice",
        choices=("rows", "columns", "images"),
    ),
    Option("dwell_s", "Dwell time (s)", "Seconds between time points.", "float", minimum=1e-9),
    Option(
        "spectrometer_mhz",
        "Spectrometer frequency (MHz)",
        "The resonance frequency of the observed nucleus.",
        "float",
        minimum=1e-3,
    ),
    _NameOption("condition", "Edit condition", "Which condition of edited MRS to read.", "choice"),
    Option(
        "mirror",
        "Mirror the spectrum",
        "Reverse time-domain MRS about its centre, for a file with the opposite sign convention.",
        "bool",
    ),
)


def flag_of(option: str) -> str:
    """The command-line spelling of a reading option."""
    return "--" + option.replace("_", "-")


def ambiguous(cause: str, *questions: Question) -> AmbiguousFileError:
    """The refusal for open questions, naming the option that settles each."""
    remedies = []
    for question in questions:
        values = [value for value, _ in question.choices]
        listed = ", ".join(values[:8]) + (", ..." if len(values) > 8 else "")
        remedies.append(flag_of(question.option) + (f" (one of {listed})" if values else ""))
    return AmbiguousFileError(f"{cause} Give {' and '.join(remedies)}.", questions)
