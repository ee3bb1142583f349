"""Refusals. Each one's text is a single line that names the cause and the remedy."""

from dataclasses import dataclass


class UnmixError(Exception):
    """Base of every refusal."""


class Cancelled(UnmixError):
    """The caller asked for the work to stop."""

    def __init__(self, message: str = "Cancelled before it finished.") -> None:
        super().__init__(message)


@dataclass(frozen=True)
class Question:
    """Something that a file does not say. `option` is the keyword of `load` that settles it.

    `choices` pairs each value with its description; with none, the answer is a number.
    """

    option: str
    text: str
    choices: tuple[tuple[str, str], ...] = ()
    guess: str | float | None = None


class AmbiguousFileError(UnmixError):
    """A file can be read in several ways; load it again with the questions answered."""

    def __init__(self, message: str, questions: tuple[Question, ...] = ()) -> None:
        super().__init__(message)
        self.questions = questions
