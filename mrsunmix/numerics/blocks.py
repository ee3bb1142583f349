"""How much is worked on at a time, which bounds memory and the wait for a cancellation."""

from collections.abc import Callable, Iterator

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.threads import Outcome, across

CACHED_VALUES = 2**17  # for arithmetic value by value: a block stays in the processor's cache
BLOCK_VALUES = 2**20  # for matrix products and copies
BLOCK_BYTES = 2**22  # for files


def spans(count: int, width: int, monitor: Monitor, values: int = BLOCK_VALUES) -> Iterator[slice]:
    """Runs of `count` items, each of `width` values, with a chance to cancel before each run."""
    for run in _runs(count, width, values):
        monitor.check()
        yield run


def map_spans(
    work: Callable[[slice], Outcome],
    count: int,
    width: int,
    monitor: Monitor,
    values: int = BLOCK_VALUES,
) -> Iterator[Outcome]:
    """`work` on each of those runs, across the cores and with reports. Outcomes come in order."""
    return across(work, _runs(count, width, values), monitor)


def fill_spans(
    target: Array,
    work: Callable[[slice], Array],
    width: int,
    monitor: Monitor,
    values: int = BLOCK_VALUES,
) -> Array:
    """Set each run of the rows of `target` to the `work` on it, and return `target`."""

    def fill(rows: slice) -> None:
        target[rows] = work(rows)

    for _ in map_spans(fill, len(target), width, monitor, values):
        pass
    return target


def _runs(count: int, width: int, values: int) -> list[slice]:
    step = max(1, values // max(width, 1))
    return [slice(first, first + step) for first in range(0, count, step)]
