"""How much is worked on at a time, which bounds memory and the wait for a cancellation."""

from collections.abc import Iterator

from mrsunmix.model.progress import Monitor

CACHED_VALUES = 2**17  # for arithmetic value by value: a block stays in the processor's cache
BLOCK_VALUES = 2**20  # for matrix products and copies
BLOCK_BYTES = 2**22  # for files


def spans(count: int, width: int, monitor: Monitor, values: int = BLOCK_VALUES) -> Iterator[slice]:
    """Runs of `count` items, each of `width` values, with a chance to cancel before each run."""
    step = max(1, values // max(width, 1))
    for first in range(0, count, step):
        monitor.check()
        yield slice(first, first + step)
