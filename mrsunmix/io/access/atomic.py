"""Writing files so that a failure leaves the previous ones whole."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mrsunmix.errors import UnmixError

_REMEDIES = {
    # Windows gives this for a file that another program has open.
    errno.EACCES: "Close any program that has it open, or choose another folder.",
    errno.EISDIR: "Move the folder of that name away, or choose another folder.",
    errno.ENOENT: "Check that the drive and the folder are there, or choose another folder.",
}


@contextmanager
def atomic_path(target: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffixes, which replaces `target` on success."""
    with all_or_none() as drafts, drafts.of(target) as draft:
        yield draft


@contextmanager
def all_or_none() -> Iterator["Drafts"]:
    """Every file drafted in the block takes its real name at the end, or none does."""
    drafts = Drafts()
    try:
        yield drafts
        drafts.publish()
    finally:
        drafts.discard()


class Drafts:
    def __init__(self) -> None:
        self._drafts: dict[Path, Path] = {}

    @contextmanager
    def of(self, target: str | os.PathLike[str]) -> Iterator[Path]:
        final = Path(os.path.realpath(target))
        with _naming(final):
            _refuse_folder(final)
            draft = self._drafts.setdefault(final, _hidden(final, "part"))
            draft.touch()
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            if final.is_file():
                shutil.copymode(final, draft)

    def publish(self) -> None:
        """All earlier files move aside first, so that not even a crash mixes two sets."""
        aside: dict[Path, Path] = {}
        placed: list[Path] = []
        try:
            for final in self._drafts if len(self._drafts) > 1 else ():
                with _naming(final):
                    _refuse_folder(final)
                    if final.exists():
                        aside[final] = final.replace(_hidden(final, "old"))
            for final, draft in self._drafts.items():
                with _naming(final):
                    placed.append(draft.replace(final))
        except BaseException:
            _roll_back(placed, aside)
            raise
        _remove(*aside.values())

    def discard(self) -> None:
        _remove(*self._drafts.values())


def _hidden(final: Path, role: str) -> Path:
    return final.with_name(f".{uuid.uuid4().hex[:8]}.{role}{''.join(final.suffixes[-2:])}")


def _refuse_folder(final: Path) -> None:
    if final.is_dir():
        raise IsADirectoryError(errno.EISDIR, "")


def _remove(*paths: Path) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _roll_back(placed: list[Path], aside: dict[Path, Path]) -> None:
    _remove(*placed)
    stranded = []
    for final, earlier in aside.items():
        try:
            earlier.replace(final)
        except OSError:
            stranded.append(f"{earlier} to {final.name}")
    if stranded:
        raise UnmixError(
            "The export failed, and earlier files could not be put back. "
            f"They are whole: rename {'; '.join(stranded)}."
        )


@contextmanager
def _naming(final: Path) -> Iterator[None]:
    try:
        yield
    except OSError as problem:
        cause = os.strerror(problem.errno) if problem.errno else "the write failed"
        remedy = _REMEDIES.get(problem.errno or 0, "Free some space or choose another folder.")
        raise UnmixError(
            f"Could not write {final.name} in {final.parent}: {cause}. Any earlier file is "
            f"unchanged. {remedy}"
        ) from problem
