"""Turning whatever a parser raises on a bad file into a plain refusal."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from mrsunmix.errors import UnmixError

_ACCESS_ERRORS = (errno.ENOENT, errno.EACCES, errno.EISDIR, errno.ENOTDIR, errno.EIO, errno.ELOOP)


@contextmanager
def plain_refusals(name: str, kind: str) -> Iterator[None]:
    """A parser's own words are left out: they can quote a header that names a patient."""
    try:
        with np.errstate(all="ignore"):
            yield
    except UnmixError:
        raise
    except MemoryError:
        raise UnmixError(
            f"{name} needs more than the limit of free memory. Crop, bin or split the data first."
        ) from None
    except BaseException as problem:
        # A panic in a library written in Rust is not an Exception.
        if not isinstance(problem, Exception) and type(problem).__name__ != "PanicException":
            raise
        if isinstance(problem, OSError) and problem.errno in _ACCESS_ERRORS:
            cause = os.strerror(problem.errno)
            raise UnmixError(
                f"Could not open {name}: {cause}. Check the path and its permissions."
            ) from None
        raise UnmixError(
            f"{name} could not be read as {kind}: it is cut short or of an unusual kind. "
            "Copy it again, or export it in another format."
        ) from None
