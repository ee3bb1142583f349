"""Formats that are recognised only to say how to convert them."""

import re
import struct

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_BY_SUFFIX = {
    ".rda": "a Siemens RDA file",
    ".sdat": "a Philips SDAT file",
    ".spar": "a Philips SPAR file",
    ".dcm": "a DICOM file",
    ".ima": "a DICOM file",
}


def _scanner_format(source: Source) -> str | None:
    head = source.head
    if head[128:132] == b"DICM":
        return "a DICOM file"
    if head.startswith(b">>> Begin of header <<<"):
        return _BY_SUFFIX[".rda"]
    if re.fullmatch(r"P\d{5}\.7(\.\w+)?", source.name) or (
        source.suffix == ".7" and _is_binary(source)
    ):
        return "a GE P-file"
    if source.suffix == ".dat" and _is_binary(source) and _is_twix(source):
        return "a Siemens Twix file"
    if source.suffix in (".list", ".data") and (
        source.path.with_suffix(".list").is_file() and source.path.with_suffix(".data").is_file()
    ):
        return "a Philips data/list file"
    return _BY_SUFFIX.get(source.suffix) if head else None


def _is_binary(source: Source) -> bool:
    return len(source.head) >= 8 and not source.head_text


def _is_twix(source: Source) -> bool:
    first, second = struct.unpack_from("<II", source.head)
    has_directory = first == 0 and 0 < second <= 64
    return has_directory or b"Config\0" in source.head or source.name.lower().startswith("meas")


def _refuse(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    raise UnmixError(
        f"{source.name} is {_scanner_format(source)}, a scanner's own format. Convert it to "
        "NIfTI-MRS with spec2nii, then open the result."
    )


SCANNER = Reader("Scanner data", (), lambda source: _scanner_format(source) is not None, _refuse)
