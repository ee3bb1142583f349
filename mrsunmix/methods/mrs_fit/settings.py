"""The options of mrs-fit, and what must be asked because the header does not say."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from mrsunmix.errors import Question, UnmixError
from mrsunmix.methods.mrs_fit.water import TISSUE_WATER_MM
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.spin.sequences import SEQUENCES, PulseSequence, is_edited, sequence_kind

# Up to this echo time, sequences differ little enough for one to be assumed, with a warning.
SHORT_ECHO_MS = 40
USUAL_SEQUENCE = "press"


@dataclass(frozen=True)
class FitSettings:
    sequence: str | None = None
    echo_time_ms: float | None = None
    mixing_time_ms: float | None = None
    first_echo_ms: float | None = None
    add_metabolites: str = ""
    omit_metabolites: str = ""
    low_ppm: float | None = None
    high_ppm: float | None = None
    lipids: bool = True
    macromolecules: bool = True
    soft_ratios: bool = True
    eddy_currents: str = "if-better"
    water_mm: float = TISSUE_WATER_MM
    relaxation_factor: float | None = None


# fmt: off
OPTIONS = (
    Option("sequence", "Sequence", "For the simulated basis, in place of the header's.", "choice",
           choices=tuple(SEQUENCES), choice_labels=tuple(SEQUENCES.values())),
    Option("echo_time_ms", "Echo time, TE (ms)", "In place of the header's.", "float",
           None, 1, 1000),
    Option("mixing_time_ms", "Mixing time, TM (ms)", "Of STEAM, in place of the header's.",
           "float", None, 0, 5000),
    Option("first_echo_ms", "First echo of PRESS (ms)", "TE1. It is 12 ms, or half of a shorter "
           "TE, unless given.", "float", None, 0.5, 1000, advanced=True),
    Option("add_metabolites", "Also simulate", "Any of 2HG, Ace and Suc, separated by commas.",
           "text", "", advanced=True),
    Option("omit_metabolites", "Leave out", "Names in the basis, separated by commas.",
           "text", "", advanced=True),
    Option("low_ppm", "Fit from (ppm)", "For 1H it is 0.2. Give 1.8 to leave out strong lipid.",
           "float", advanced=True),
    Option("high_ppm", "Fit to (ppm)", "For 1H it is 4.2.", "float", advanced=True),
    Option("lipids", "Lipid terms", "Add them if the basis has none.", "bool", True, advanced=True),
    Option("macromolecules", "Macromolecule terms", "Add them if the basis has none. Turn off "
           "for a phantom.", "bool", True, advanced=True),
    Option("soft_ratios", "Steady weak metabolites", "Draw those that the spectrum barely shows "
           "towards their usual share in brain. Turn off for a phantom.", "bool", True,
           advanced=True),
    Option("eddy_currents", "Correct eddy currents", "With the phase of the water reference.",
           "choice", "if-better", choices=("if-better", "always", "never"),
           choice_labels=("If it fits better", "Always", "Never"), advanced=True),
    Option("water_mm", "Water in the voxel (mM)", "White matter has 35,880, grey matter 43,300 "
           "and a phantom 55,510.", "float", TISSUE_WATER_MM, 1, 56_000, advanced=True),
    Option("relaxation_factor", "Relaxation factor", "The share of water that is seen, over that "
           "of metabolites. Unless given, it follows from TE, TR and typical T1 and T2.", "float",
           None, 1e-3, 1e3, advanced=True),
)
# fmt: on


class MissingSettingsError(UnmixError):
    """The basis cannot be simulated until these `questions` are answered, as method options."""

    def __init__(self, message: str, questions: tuple[Question, ...] = ()) -> None:
        super().__init__(message)
        self.questions = questions


def open_questions(data: Dataset, options: Mapping[str, Any]) -> tuple[Question, ...]:
    """What neither the header nor the options say of the sequence; nothing if a basis is given."""
    if data.reference_spectra is not None or data.acquisition is None:
        return ()
    return _questions(*_stated(data.acquisition, FitSettings(**options)))


def echo_time_ms(scan: Acquisition, settings: FitSettings) -> float | None:
    return settings.echo_time_ms or (1e3 * scan.echo_time_s if scan.echo_time_s else None)


def holds_editing(data: Dataset) -> bool:
    """Whether the spectra are the conditions of an edited scan, or their difference."""
    named = data.acquisition is not None and is_edited(data.acquisition.sequence)
    return named or any(name.startswith("edit") for name in data.variables)


def sequence_of(
    scan: Acquisition, settings: FitSettings, edited: bool, if_unnamed: str
) -> tuple[PulseSequence, bool]:
    """The sequence to simulate, and whether its kind had to be assumed."""
    if edited and settings.sequence is None:
        raise UnmixError(
            "A basis cannot be simulated for the editing pulses of this scan. Add one as "
            "references, or for the OFF condition alone choose press in the option sequence."
        )
    kind, echo, mixing = _stated(scan, settings)
    assumed = kind is None and echo is not None and echo <= SHORT_ECHO_MS
    kind = if_unnamed if assumed else kind
    if questions := _questions(kind, echo, mixing):
        raise MissingSettingsError(
            "The file does not say enough to simulate a basis. Set "
            + " and ".join(_WANTED[question.option] for question in questions)
            + ", or add a basis as references.",
            questions,
        )
    first = settings.first_echo_ms if kind == "press" else None
    if first and echo and first >= echo:
        raise UnmixError(f"The first echo, {first:g} ms, must be shorter than TE, {echo:g} ms.")
    times = (echo or 0) / 1e3, (mixing or 0) / 1e3, first and first / 1e3
    return PulseSequence(kind or "", *times), assumed


_WANTED = {
    "sequence": f"the option sequence ({', '.join(SEQUENCES)})",
    "echo_time_ms": "the option echo_time_ms (TE)",
    "mixing_time_ms": "the option mixing_time_ms (TM)",
}


def _stated(
    scan: Acquisition, settings: FitSettings
) -> tuple[str | None, float | None, float | None]:
    mixing = settings.mixing_time_ms
    if mixing is None and scan.mixing_time_s:
        mixing = 1e3 * scan.mixing_time_s
    return settings.sequence or sequence_kind(scan.sequence), echo_time_ms(scan, settings), mixing


def _questions(kind: str | None, echo: float | None, mixing: float | None) -> tuple[Question, ...]:
    asked = []
    if kind is None:
        choices = tuple(SEQUENCES.items())
        asked.append(Question("sequence", "Which sequence was used?", choices, USUAL_SEQUENCE))
    if echo is None and kind != "fid":
        asked.append(Question("echo_time_ms", "What is the echo time (TE) in ms?", guess=30))
    if mixing is None and kind == "steam":
        asked.append(Question("mixing_time_ms", "What is the mixing time (TM) in ms?", guess=10))
    return tuple(asked)
