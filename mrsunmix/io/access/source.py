"""A file to be read: its first bytes for sniffing, and its content within the limits."""

import codecs
import gzip
import re
import zlib
from dataclasses import dataclass
from functools import cached_property
from io import BufferedIOBase, BytesIO, TextIOWrapper
from pathlib import Path

from mrsunmix.errors import UnmixError
from mrsunmix.limits import check_size, free_memory
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.numerics.blocks import BLOCK_BYTES

_HEAD_BYTES = 2**16
_COPIES_WHILE_PARSING = 6
_BYTES_PER_LINE = 100
_FEWEST_PADDED_LINES = 8
# Columns of numbers pack about 3 to 1, and mostly zeros about 100 to 1.
_MAX_PACKING = 300
_ALWAYS_UNPACKED_BYTES = 2**26

_AS_WINDOWS = "mrsunmix.windows-1252"
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Source:
    """A file, or a folder that holds one measurement. A gzip wrapper is seen through."""

    path: Path

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def suffix(self) -> str:
        """The extension in lower case, ignoring `.gz`."""
        return Path(self.name.lower().removesuffix(".gz")).suffix

    @property
    def stem(self) -> str:
        name = self.name[:-3] if self.name.lower().endswith(".gz") else self.name
        return name if self.path.is_dir() else Path(name).stem

    @cached_property
    def is_gzip(self) -> bool:
        if self.path.is_dir():
            return False
        with self.path.open("rb") as file:
            return file.read(3) == b"\x1f\x8b\x08"

    @property
    def plain_path(self) -> Path:
        """For libraries that jump about in a file, which they cannot do through gzip."""
        if self.is_gzip:
            raise UnmixError(f"{self.name} cannot be read while compressed. Unpack it first.")
        return self.path

    def open(self) -> BufferedIOBase:
        return gzip.open(self.path) if self.is_gzip else self.path.open("rb")

    @cached_property
    def head(self) -> bytes:
        """The first 64 KiB; empty for a folder."""
        if self.path.is_dir():
            return b""
        with self.open() as file:
            return self._next_block(file, _HEAD_BYTES)

    @cached_property
    def head_text(self) -> str:
        """The head as text, or "" for a binary file."""
        text = _decode(self.head, final=False)
        start = text.rstrip("\0")[:4096]
        if len(_CONTROL.findall(start)) <= 0.02 * len(start):
            return text.replace("\0", " ") if start else ""
        # Some programs pad a heading with zero bytes; binary numbers have other controls too.
        text = text.replace("\0", " ")
        is_padded = text.count("\n") >= _FEWEST_PADDED_LINES and not _CONTROL.search(text)
        return text if is_padded else ""

    def content(self, monitor: Monitor = UNWATCHED) -> bytes:
        """Every byte, unpacked, refusing what could not then be parsed in free memory."""
        size = self.path.stat().st_size
        limit = free_memory() // _COPIES_WHILE_PARSING
        blocks: list[bytes] = []
        total = 0
        with self.open() as file:
            while max(size, total) <= limit:
                monitor.check()
                if not (block := self._next_block(file, BLOCK_BYTES)):
                    return b"".join(blocks)
                blocks.append(block)
                total += len(block)
                check_packing(size, total, self.name)
        raise UnmixError(
            f"{self.name} holds more than {limit / 2**20:,.0f} MiB, the limit that free memory "
            "sets for this kind of file. Split it, or save it as HDF5."
        )

    def text(self, monitor: Monitor = UNWATCHED) -> str:
        """The content, decoded, with "\\n" for every kind of line end."""
        return _decode(self.content(monitor), final=True).replace("\0", " ")

    def lines(self, monitor: Monitor = UNWATCHED) -> tuple[list[str], list[str]]:
        """The decoded lines with their ends, and a note if the encoding had to be guessed."""
        content = self.content(monitor)
        try:
            return self._split(content, "strict", monitor), []
        except UnicodeError:
            note = "Letters that are not UTF-8 were read as Windows-1252."
            return self._split(content, _AS_WINDOWS, monitor), [note]

    def _split(self, content: bytes, errors: str, monitor: Monitor) -> list[str]:
        """A block at a time, so that other threads run."""
        stream = TextIOWrapper(BytesIO(content), _encoding_of(content), errors)
        lines: list[str] = []
        while block := stream.readlines(BLOCK_BYTES // 4):
            lines += (line.replace("\0", " ") for line in block)
            monitor.check()
            check_size((len(lines),), self.name, _BYTES_PER_LINE)
        return lines

    def _next_block(self, file: BufferedIOBase, size: int) -> bytes:
        try:
            return file.read(size)
        except (EOFError, zlib.error, gzip.BadGzipFile) as problem:
            raise UnmixError(
                f"{self.name} is a compressed file that is cut short or damaged. Copy it again."
            ) from problem


def check_packing(packed: int, unpacked: int, name: str) -> None:
    """Refuse compressed text that unpacks to far more than any measurement does."""
    if unpacked > max(_ALWAYS_UNPACKED_BYTES, _MAX_PACKING * packed):
        raise UnmixError(
            f"{name} unpacks to over {_MAX_PACKING} times its size, the limit for compressed "
            "text. If it is a measurement, unpack it first or save it as HDF5."
        )


def _decode(content: bytes, final: bool) -> str:
    encoding = _encoding_of(content)
    text = codecs.getincrementaldecoder(encoding)(_AS_WINDOWS).decode(content, final)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _as_windows(problem: UnicodeError) -> tuple[str, int]:
    """Byte by byte, since a file that two programs wrote can mix both encodings."""
    if not isinstance(problem, UnicodeDecodeError):
        raise problem
    return problem.object[problem.start : problem.end].decode("cp1252", "replace"), problem.end


codecs.register_error(_AS_WINDOWS, _as_windows)


def _encoding_of(content: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2], content[1:400:2]
    for letters, zeros, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return "utf-8-sig"
