"""JCAMP-DX spectra: single, linked blocks, and the real pages of NTUPLES."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.collection.combine import combine
from mrsunmix.io.inference.axes import put_in_order
from mrsunmix.io.inference.vocabulary import tidy_unit
from mrsunmix.io.instruments.jcamp_syntax import PLAIN_NUMBER, ordinates, records
from mrsunmix.io.reader import NotDataError, Reader, Reading
from mrsunmix.limits import check_size
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

Header = dict[str, str]

_TABLES = ("XYDATA", "XYPOINTS", "DATATABLE")
_BYTES_WHILE_DECODING = 50


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    found = list(_tables(source.text(monitor)))
    tables = [(header, table) for header, table in found if not _is_decay(header)]
    if not tables:
        kind = "only an unprocessed decay" if found else "no continuous spectrum"
        raise NotDataError(f"{source.name} holds {kind}. Export the processed spectrum instead.")
    try:
        parts = [_spectrum(header, table, source.name, monitor) for header, table in tables]
    except (ValueError, IndexError):
        raise UnmixError(
            f"The points in {source.name} do not agree with its header or check values: it is "
            "cut short or damaged. Copy or export it again."
        ) from None
    if len(parts) == 1 and "BLOCKID" not in tables[0][0]:
        return parts[0]
    # Titles are the only names that the blocks of one file have.
    titles = [header.get("PAGE") or header.get("TITLE", "") for header, _ in tables]
    named = [replace(part, name=" ".join(t.split())) for part, t in zip(parts, titles, strict=True)]
    return combine(named, monitor)


def _tables(text: str) -> Iterator[tuple[Header, str]]:
    """Each table of real points, with the records that hold at that place in the file."""
    header: Header = {}
    for label, value in records(text):
        if label == "TITLE":
            header = {}
        header[label] = value
        form = value.partition("\n")[0].upper()
        if label in _TABLES and "(I..I)" not in form and "PEAK" not in form:
            yield (_page_header(header, form) if label == "DATATABLE" else dict(header)), value


def _page_header(header: Header, form: str) -> Header:
    """NTUPLES lists each attribute for all variables; pick those of this page's two."""
    symbols = [symbol.strip().upper() for symbol in header["SYMBOL"].split(",")]
    named = re.search(r"\((\w+)\+\+\((\w+)\.\.", form)
    x, y = map(symbols.index, named.groups()) if named else (0, 1)

    def entry(label: str, variable: int) -> str:
        return [*header.get(label, "").split(","), *[""] * len(symbols)][variable].strip()

    return header | {
        "XUNITS": entry("UNITS", x),
        "FIRSTX": entry("FIRST", x),
        "LASTX": entry("LAST", x),
        "NPOINTS": header.get("NPOINTS") or entry("VARDIM", x),
        "XFACTOR": entry("FACTOR", x),
        "YFACTOR": entry("FACTOR", y),
    }


def _is_decay(header: Header) -> bool:
    return "FID" in header.get("DATATYPE", "").upper()


def _number(header: Header, label: str, default: float | None = None) -> float:
    if not header.get(label) and default is not None:
        return default
    return float(header.get(label, "").split()[0].replace(",", "."))


def _spectrum(header: Header, table: str, name: str, monitor: Monitor) -> Dataset:
    form, _, body = table.partition("\n")
    # Some instruments write their country's decimal comma, and separate with spaces.
    if "." not in body and "," in header.get("FIRSTX", "") and "++" in form:
        body = body.replace(",", ".")
    if "++" in form:
        count = int(_number(header, "NPOINTS"))
        check_size((count,), name, _BYTES_WHILE_DECODING)
        values = np.array(ordinates(body, count, monitor))
        axis = np.linspace(_number(header, "FIRSTX"), _number(header, "LASTX"), count)
    else:
        numbers = [token.replace("?", "nan") for token in PLAIN_NUMBER.findall(body)]
        axis, values = np.array(numbers, float).reshape(-1, 2).T
        axis = axis * _number(header, "XFACTOR", 1.0)
        if len(axis) != _number(header, "NPOINTS", len(axis)):
            raise ValueError("not as many points as declared")
    spectra, axis, notes = put_in_order(values[None] * _number(header, "YFACTOR", 1.0), axis)
    data = Dataset(spectra, axis, tidy_unit(header.get("XUNITS", "")), notes=tuple(notes))
    mhz = _number(header, ".OBSERVEFREQUENCY", 0.0)
    return _as_nmr(data, header, mhz) if mhz > 0 else data


def _as_nmr(data: Dataset, header: Header, mhz: float) -> Dataset:
    nucleus = re.search(r"\d+[A-Za-z]{1,2}", header.get(".OBSERVENUCLEUS", ""))
    data = replace(data, acquisition=Acquisition(mhz, None, nucleus[0] if nucleus else "1H"))
    if data.axis_units != "Hz":
        return data
    ppm: Array = data.axis / _number(header, "$SF", mhz)
    reference = header.get(".SHIFTREFERENCE", "").strip("()").split(",")
    if header.get("$OFFSET"):
        ppm += _number(header, "$OFFSET") - ppm.max()
    elif len(reference) >= 4 and 1 <= float(reference[-2]) <= len(ppm):
        ppm += float(reference[-1]) - ppm[int(float(reference[-2])) - 1]
    note = f"The axis was converted from Hz to ppm at {mhz:.6g} MHz."
    return replace(data, axis=ppm, axis_units="ppm").with_notes(note)


JCAMP = Reader(
    "JCAMP-DX",
    ("*.jdx", "*.dx", "*.jcamp", "*.jcm"),
    lambda source: (
        re.search(r"^\s*##\s*JCAMP.?DX\s*=", source.head_text[:4000], re.I | re.M) is not None
    ),
    _read,
)
