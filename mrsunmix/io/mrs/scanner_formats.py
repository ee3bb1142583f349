"""Recognising an MR scanner's own files, and how spec2nii is told to convert each."""

import re
import struct
from dataclasses import dataclass
from pathlib import Path

from mrsunmix.io.access.source import Source

_MAKER, _SERIES = b"\x08\x00\x70\x00", b"\x20\x00\x0e\x00"
_DICOM_COMMANDS = ((b"siemens", "dicom"), (b"philips", "philips_dcm"), (b"uih", "uih"))


@dataclass(frozen=True)
class Conversion:
    """`arguments` are spec2nii's; with none, `remedy` says why it cannot be run."""

    kind: str
    arguments: tuple[str | Path, ...] = ()
    remedy: str = ""


def conversion_of(source: Source) -> Conversion | None:
    path, head = source.path.absolute(), source.head
    is_binary = len(head) >= 8 and not source.head_text
    if is_dicom_series(path):
        files = [Source(file) for file in _files_in(path)]
        # spec2nii would write each series over the one before.
        if len({_dicom_text(file, _SERIES) for file in files}) > 1:
            remedy = "Put each series in a folder of its own, and open one of them."
            return Conversion("a folder of several DICOM series", remedy=remedy)
        return _dicom(path, files[0])
    if _is_dicom(source) or (head and source.suffix in (".dcm", ".ima")):
        return _dicom(path, source)
    if head.startswith(b">>> Begin of header <<<") or (is_binary and source.suffix == ".rda"):
        is_siemens = not source.is_gzip and not head.startswith((b"RDX", b"BZh", b"\xfd7z"))
        return Conversion("a Siemens RDA file", ("rda", path)) if is_siemens else None
    if re.fullmatch(r"P\d{5}\.7(\.\w+)?", source.name) or (is_binary and source.suffix == ".7"):
        return Conversion("a GE P-file", ("ge", path))
    if source.suffix == ".dat" and _is_twix(source):
        # Measurement 0 is the last one; those before it are the scanner's adjustments.
        return Conversion("a Siemens Twix file", ("twix", "-q", "-e", "image", "-m", "0", path))
    if head and source.suffix in (".sdat", ".spar"):
        values, header = beside(path, ".sdat"), beside(path, ".spar")
        if values is None or header is None:
            remedy = "Put its SDAT and SPAR files side by side, as spec2nii needs both."
            return Conversion("half of a Philips pair", remedy=remedy)
        return Conversion("a Philips SDAT file", ("philips", values, header))
    if source.suffix in (".list", ".data") and beside(path, ".list") and beside(path, ".data"):
        remedy = "Convert it with spec2nii philips_dl, which needs the scan's SPAR file too."
        return Conversion("a Philips data/list file", remedy=remedy)
    return None


def is_dicom_series(folder: Path) -> bool:
    files = _files_in(folder) if folder.is_dir() else []
    return bool(files) and all(_is_dicom(Source(path)) for path in files)


def beside(path: Path, suffix: str) -> Path | None:
    others = (path.with_suffix(end) for end in (suffix.upper(), suffix))
    return next((other for other in others if other.is_file()), None)


def philips_water(path: Path) -> Path | None:
    """Philips exports the water reference of x_act as x_ref."""
    if path.suffix.lower() not in (".sdat", ".spar") or not path.stem.endswith("_act"):
        return None
    return beside(path.with_stem(path.stem[:-4] + "_ref"), ".sdat")


def philips_main_file(path: Path) -> Path | None:
    """The SDAT file with which this header or water reference is read."""
    if path.suffix.lower() not in (".sdat", ".spar"):
        return None
    scan = path.with_stem(re.sub(r"_ref$", "_act", path.stem))
    main = beside(scan, ".sdat") or beside(path, ".sdat")
    return None if main is None or main.name.lower() == path.name.lower() else main


def _files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.glob("[!.]*") if path.is_file())


def _is_dicom(source: Source) -> bool:
    return source.head[128:132] == b"DICM"


def _dicom_text(source: Source, tag: bytes) -> bytes:
    """The first element with this tag, whether or not the file spells out its type."""
    found = re.search(re.escape(tag) + rb"(?:[A-Z]{2}(.)\0|(.)\0\0\0)", source.head, re.DOTALL)
    return source.head[found.end() : found.end() + ord(found[1] or found[2])] if found else b""


def _dicom(path: Path, first: Source) -> Conversion:
    for name, command in _DICOM_COMMANDS:
        if name in _dicom_text(first, _MAKER).lower():
            return Conversion("DICOM", (command, path))
    remedy = "spec2nii reads that of Siemens, Philips and UIH. From GE, open the P-file."
    return Conversion("DICOM from an unknown maker", remedy=remedy)


def _is_twix(source: Source) -> bool:
    """A directory of measurements, or else the first header, which is long enough to seem text."""
    first, second = struct.unpack_from("<II", source.head.ljust(8, b"\1"))
    return (first == 0 and 0 < second <= 64) or source.head.startswith(b"Config\0", 8)
