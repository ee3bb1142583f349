"""Size limits, checked before anything is allocated."""

import math
import sys
from collections.abc import Sequence

import psutil

from mrsunmix.errors import UnmixError

MAX_VALUES = 2**30
MAX_RANK = 64
MAX_CUMULANT_RANK = 30


def free_memory() -> int:
    """Bytes that this process may still allocate, under an address-space cap too."""
    free = int(psutil.virtual_memory().available)
    if sys.platform == "linux":
        import resource

        cap = resource.getrlimit(resource.RLIMIT_AS)[0]
        if cap != resource.RLIM_INFINITY:
            free = min(free, cap - psutil.Process().memory_info().vms)
    return max(free, 0)


def check_size(shape: Sequence[int], what: str, bytes_per_value: int = 8) -> None:
    """Refuse an array of this declared shape if it is over the limit or would not fit."""
    count = math.prod(int(length) for length in shape)
    remedy = "Crop, bin or split the data first."
    if count > MAX_VALUES:
        raise UnmixError(
            f"{what} holds {count:,} values, above the limit of 2^30 ({MAX_VALUES:,}). {remedy}"
        )
    needed = count * bytes_per_value
    if needed > 2**24 and needed > (free := free_memory()):
        raise UnmixError(
            f"{what} needs {needed / 2**30:.1f} GiB, above the limit of free memory "
            f"({free / 2**30:.1f} GiB). {remedy}"
        )
