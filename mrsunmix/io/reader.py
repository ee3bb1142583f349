"""What a reader is, and the options that settle what a file leaves unsaid."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from mrsunmix.errors import AmbiguousFileError, Question, UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.describe import listed
from mrsunmix.io.inference.roles import RolesOption
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor

Reading = Mapping[str, Any]
"""A checked value for every name in READ_OPTIONS; None where the user gave none."""


class NotDataError(UnmixError):
    """The file is no measurement at all, such as a README in a folder of spectra."""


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


@dataclass(frozen=True)
class _AskedOption(Option):
    """The choices of a Question are text, so text passes here as it would if it were typed."""

    def check(self, value: Any) -> Any:
        return self.parse(value) if isinstance(value, str) else super().check(value)


READ_OPTIONS: tuple[Option, ...] = (
    _NameOption("variable", "Variable", "The variable, data set or sheet to read.", "choice"),
    Option(
        "orientation",
        "Mixtures are",
        "What one mixture is: a row (the last dimension), a column (the first), a spectrum "
        "along the middle dimension, an image, or an image of a stack along the last dimension.",
        "choice",
        choices=("rows", "columns", "middle", "images", "images-last"),
    ),
    _AskedOption(
        "has_axis",
        "The table starts with an axis",
        "Whether the first column (or row) of a table is the axis rather than a mixture.",
        "bool",
    ),
    RolesOption(
        "roles",
        "Roles",
        "What a column, row, block or file is, by its heading or place, in every file opened.",
        "text",
    ),
    Option(
        "decimal",
        "Decimal mark",
        "The decimal mark of a table in which 1,234 or 1.234 could be read both ways.",
        "choice",
        choices=("point", "comma"),
    ),
    _AskedOption(
        "covering",
        "Keep spectra that cover",
        "Of a table's spectra with different ranges, keep those that include this axis position.",
        "float",
    ),
    Option(
        "colour",
        "Colour images",
        "Whether a colour image is one grey mixture, or each of its channels is a mixture.",
        "choice",
        choices=("grey", "channels"),
    ),
    _NameOption(
        "reference_variable",
        "Reference variable",
        "The variable, data set or sheet to read from a file of references.",
        "choice",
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
        flag = flag_of(question.option)
        if values == ["yes", "no"]:
            remedies.append(f"{flag} or --no-{flag[2:]}")
        else:
            values = [f'"{value}"' if set(value) & set("=*") else value for value in values]
            remedies.append(f"{flag} (one of {listed(values)})" if values else flag)
    return AmbiguousFileError(f"{cause} Give {' and '.join(remedies)}.", questions)
