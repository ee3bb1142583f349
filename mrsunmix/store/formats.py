"""The name and version that each file carries, and the refusals that all three share."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mrsunmix.errors import UnmixError
from mrsunmix.store.codec import Malformed
from mrsunmix.version import __version__

# What h5py, json and NumPy raise on bytes that make no sense.
_DAMAGE = (OSError, RuntimeError, ValueError, TypeError, LookupError, OverflowError)


@dataclass(frozen=True)
class Format:
    """Raise `version` when a release adds fields, since earlier ones refuse unknown fields."""

    noun: str
    version: int

    @property
    def name(self) -> str:
        return f"mrsunmix-{self.noun}"

    @property
    def header(self) -> dict[str, Any]:
        return {
            "format": self.name,
            "format_version": self.version,
            "software_version": __version__,
        }

    def check(self, header: Mapping[str, Any], path: Path) -> None:
        if header["format"] != self.name:
            raise UnmixError(
                f"{path.name} is not a mrsunmix {self.noun}. "
                f"Choose a file that mrsunmix saved as a {self.noun}."
            )
        version = header["format_version"]
        if type(version) is not int or version < 1:
            raise Malformed("'format_version' should be a whole number from 1")
        if version > self.version:
            raise UnmixError(
                f"{path.name} has {self.noun} format version {version}, and mrsunmix "
                f"{__version__} reads up to version {self.version}. Update mrsunmix to open it."
            )


PROJECT = Format("project", 2)
RESULT = Format("result", 2)
RECIPE = Format("recipe", 2)


@contextmanager
def refusing_damage(path: Path, remedy: str) -> Iterator[None]:
    """Turn whatever reading a damaged file raises into one refusal."""
    try:
        yield
    except _DAMAGE as problem:
        cause = str(problem) if isinstance(problem, Malformed) else "it is damaged"
        raise UnmixError(f"{path.name} cannot be opened: {cause}. {remedy}") from problem
