"""Writing a file so that a failure leaves the previous one whole."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mrsunmix.errors import UnmixError


@contextmanager
def atomic_path(target: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffixes, which replaces `target` on success."""
    final = Path(os.path.realpath(target))
    draft = final.with_name(f".{uuid.uuid4().hex[:8]}.part{''.join(final.suffixes[-2:])}")
    try:
        draft.touch(exist_ok=False)
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        if final.is_file():
            shutil.copymode(final, draft)
        draft.replace(final)
    except OSError as problem:
        cause = os.strerror(problem.errno) if problem.errno else "the write failed"
        raise UnmixError(
            f"Could not write {final.name} in {final.parent}: {cause}. Any earlier file is "
            "unchanged. Free some space or choose another folder."
        ) from problem
    finally:
        with suppress(OSError):
            draft.unlink()
