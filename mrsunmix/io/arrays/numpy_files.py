"""NumPy's .npy and .npz files. Pickled objects are never loaded."""

import math
import zipfile
from collections.abc import Callable
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.arrays.stored import Variable
from mrsunmix.io.arrays.variables import read_variables
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.limits import check_size
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.blocks import BLOCK_BYTES


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    if source.head.startswith(npy.MAGIC_PREFIX):
        return _dataset(source.name, {source.stem: source.open}, reading, monitor)
    with zipfile.ZipFile(source.plain_path) as archive:
        members = {
            member.removesuffix(".npy"): partial(archive.open, member)
            for member in archive.namelist()
            if member.endswith(".npy")
        }
        return _dataset(source.name, members, reading, monitor)


def _dataset(name: str, members: dict[str, Any], reading: Reading, monitor: Monitor) -> Dataset:
    variables, has_objects = [], False
    for key, opener in members.items():
        with opener() as stream:
            shape, _, dtype = _header(stream)
        has_objects |= dtype.hasobject
        if dtype.kind in "biufcU":
            key = key if len(members) > 1 else "array"
            variables.append(
                Variable(key, shape, partial(_values, opener, name), dtype.kind == "U")
            )
    if has_objects and all(variable.is_text for variable in variables):
        raise UnmixError(
            f"{name} holds pickled Python objects, which are never loaded because they can run "
            "code. Save it again as a plain array of numbers."
        )
    return read_variables(name, variables, reading, monitor)


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    is_first_version = npy.read_magic(stream) == (1, 0)
    return (npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0)(stream)


def _values(opener: Callable[[], Any], name: str, monitor: Monitor) -> Array:
    with opener() as stream:
        shape, is_fortran, dtype = _header(stream)
        check_size(shape, name, dtype.itemsize)
        raw = np.empty(math.prod(shape) * dtype.itemsize, np.uint8)
        for first in range(0, len(raw), BLOCK_BYTES):
            block = raw[first : first + BLOCK_BYTES]
            if stream.readinto(block) != len(block):
                raise UnmixError(f"{name} is cut short of its declared size. Copy it again.")
            if len(raw) > BLOCK_BYTES:
                monitor.fraction(first / len(raw))
    return raw.view(dtype).reshape(shape, order="F" if is_fortran else "C")


def _sniff(source: Source) -> bool:
    is_archive = source.head.startswith(b"PK") and b".npy" in source.head[:1024]
    return is_archive or source.head.startswith(npy.MAGIC_PREFIX)


NUMPY = Reader("NumPy", ("*.npy", "*.npz"), _sniff, _read)
