"""Checking a MAT-file of version 4 or 5 before SciPy parses it.

SciPy trusts the sizes and type codes that it finds: a damaged one can end the whole process.
"""

import math
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from mrsunmix.limits import check_size
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.blocks import BLOCK_BYTES

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = frozenset((1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18))
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_IS_COMPLEX = 0x800
_COPIES = 3
_VERSION_4_HEADER_BYTES = 20
_VERSION_4_WIDTHS = (8, 4, 4, 2, 2, 1)


@dataclass
class _Cursor:
    data: memoryview
    order: str
    at: int = 0

    def element(self) -> tuple[int, memoryview]:
        kind, size = struct.unpack_from(f"{self.order}II", self.data, self.at)
        if packed_size := kind >> 16:
            kind, size, start, end = kind & 0xFFFF, packed_size, self.at + 4, self.at + 8
        else:
            start = self.at + 8
            end = start + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > min(end, len(self.data)):
            raise ValueError("cut short")
        self.at = end
        return kind, self.data[start : start + size]

    def plain(self) -> memoryview:
        kind, body = self.element()
        if kind not in _PLAIN_TYPES:
            raise ValueError("unknown type")
        return body

    def integers(self) -> tuple[int, ...]:
        body = self.plain()
        return struct.unpack(f"{self.order}{len(body) // 4}I", body)

    def enter_matrix(self) -> bool:
        """Step over a nested matrix's tag; false if it has no content."""
        kind, size = struct.unpack_from(f"{self.order}II", self.data, self.at)
        if kind != _MATRIX:
            raise ValueError("not a matrix")
        self.at += 8
        return bool(size)


def checked_variables(content: bytes, name: str, monitor: Monitor) -> Iterator[bytes]:
    """Each variable as an uncompressed MAT-file of its own. Damage raises an exception."""
    header = content[:_HEADER_BYTES]
    order = "<" if header.endswith(b"IM") else ">"
    file = _Cursor(memoryview(content), order, _HEADER_BYTES)
    while file.at < len(content):
        kind, body = file.element()
        if kind == _COMPRESSED:
            kind, body = _Cursor(memoryview(_inflate(body, order, name, monitor)), order).element()
        if kind != _MATRIX:
            raise ValueError("not a variable")
        _check_matrix(_Cursor(body, order), name)
        yield b"".join([header, struct.pack(f"{order}II", _MATRIX, len(body)), body])


def is_version_4(head: bytes) -> bool:
    """There is no signature, but the first header must make sense and end in a name."""
    return _version_4_length(head, 0) > 0


def version_4_variables(content: bytes, name: str, monitor: Monitor) -> Iterator[bytes]:
    at = 0
    while content[at : at + _VERSION_4_HEADER_BYTES].strip(b"\0"):
        monitor.check()
        if not 0 < (length := _version_4_length(content, at)) <= len(content) - at:
            raise ValueError("cut short")
        yield content[at : at + length]
        at += length


def _version_4_length(content: bytes, at: int) -> int:
    """Of the variable that starts here, or 0. Its first number is the digits order-0-type-class."""
    start = at + _VERSION_4_HEADER_BYTES
    for thousands, order in enumerate("<>" if len(content) > start else ""):
        code, rows, columns, is_complex, letters = struct.unpack_from(f"{order}5I", content, at)
        kind, matrix = divmod(code - 1000 * thousands, 10)
        is_named = letters < 256 and re.fullmatch(rb"[ -~]+\0+", content[start : start + letters])
        if 0 <= kind < len(_VERSION_4_WIDTHS) and matrix <= 2 and is_complex <= 1 and is_named:
            values = rows * columns * (1 + is_complex * (matrix != 2))
            return _VERSION_4_HEADER_BYTES + letters + values * _VERSION_4_WIDTHS[kind]
    return 0


def _inflate(packed: memoryview, order: str, name: str, monitor: Monitor) -> bytes:
    start = zlib.decompressobj().decompress(packed[:4096], 8)
    size = struct.unpack(f"{order}II", start)[1] + 8
    check_size((size // 8,), name, 8 * _COPIES)
    stream, blocks, total = zlib.decompressobj(), [], 0
    for first in range(0, len(packed), BLOCK_BYTES):
        pending = bytes(packed[first : first + BLOCK_BYTES])
        while pending and not stream.eof:
            monitor.check()
            blocks.append(stream.decompress(pending, 8 * BLOCK_BYTES))
            pending, total = stream.unconsumed_tail, total + len(blocks[-1])
            if total > size + 8:
                raise ValueError("longer than declared")
    if not stream.eof:
        raise ValueError("cut short")
    return b"".join(blocks)


def _check_matrix(cursor: _Cursor, name: str) -> None:
    """Follows the parts in turn, as SciPy does: writers get the size of a nested matrix wrong."""
    flags, _ = cursor.integers()
    kind, count = flags & 0xFF, 1
    if kind != _OPAQUE:
        if len(shape := cursor.integers()) < (kind == _CHAR):
            raise ValueError("text with no dimensions")
        check_size(shape, name, 1 if kind == _SPARSE else 8)
        count = math.prod(shape)
    cursor.plain()  # its name
    if kind in (_STRUCT, _OBJECT):
        if kind == _OBJECT:
            cursor.plain()
        (name_length,) = cursor.integers()
        children = count * (len(cursor.plain()) // name_length)
    else:
        children = {_CELL: count, _FUNCTION: 1, _OPAQUE: 1}.get(kind, 0)
        arrays = (3 if kind == _SPARSE else 1) + bool(flags & _IS_COMPLEX)
        for _ in range({_CELL: 0, _FUNCTION: 0, _OPAQUE: 2, _CHAR: 1}.get(kind, arrays)):
            cursor.plain()
    for _ in range(children):
        if cursor.enter_matrix():
            _check_matrix(cursor, name)
