"""Going through an array a slab at a time, and its checksum.

HDF5's own checksum for arrays, Fletcher's, cannot tell zeros from the 0xFF of erased flash memory.
"""

import zlib
from collections.abc import Iterator

from mrsunmix.model.arrays import Array
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.blocks import CACHED_VALUES, spans

ATTRIBUTE = "crc32"


def slabs(array: Array, monitor: Monitor) -> Iterator[slice]:
    """Runs of rows that take a few milliseconds each, checking for cancellation between them."""
    return spans(len(array), array.size // max(len(array), 1), monitor, CACHED_VALUES)


def checksum(array: Array, monitor: Monitor) -> int:
    """The CRC-32 of the values, in row-major order and little-endian."""
    total, little_endian = 0, array.dtype.newbyteorder("<")
    for rows in slabs(array, monitor):
        total = zlib.crc32(array[rows].astype(little_endian, copy=False).tobytes(), total)
    return total
