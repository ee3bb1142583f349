"""The array type used throughout."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]


def read_only(array: Array) -> Array:
    """A view that cannot be written to; the caller's own array stays writable."""
    view = array.view()
    view.flags.writeable = False
    return view
