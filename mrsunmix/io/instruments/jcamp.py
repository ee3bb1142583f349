"""JCAMP-DX spectra: single, linked blocks, and the real pages of NTUPLES."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mrsunmix.errors import Question, UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.collection.combine import combine
from mrsunmix.io.inference.channels import choose_spectra
from mrsunmix.io.inference.quantities import signal_named
from mrsunmix.io.inference.roles import Roles
from mrsunmix.io.inference.vocabulary import names_time, tidy_unit, time_unit
from mrsunmix.io.instruments import measured, sticks
from mrsunmix.io.instruments.jcamp_points import Header, points, split_form, stated
from mrsunmix.io.instruments.jcamp_syntax import records
from mrsunmix.io.mrs.numbers import number
from mrsunmix.io.mrs.spectra import nucleus_named
from mrsunmix.io.reader import NotDataError, Reader, Reading, ambiguous
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_TABLES = ("XYDATA", "XYPOINTS", "DATATABLE", "PEAKTABLE")
_INHERITED = ("XUNITS", "YUNITS")
_SIGNATURE = re.compile(
    r"^[ \t]*##[ \t]*(?:JCAMP.?DX[ \t]*=|(?:XY ?DATA|XY ?POINTS|PEAK ?TABLE|DATA ?TABLE) *=)",
    re.I | re.M,
)
_PROFILE_STEP = 0.2  # of mass: centroids mostly lie further apart


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    found = list(_tables(source.text(monitor)))
    tables = [(h, table) for h, table in found if not _is_decay(h) and not _is_peak_list(h)]
    if not tables:
        is_raw = any(_is_decay(header) for header, _ in found)
        kind = "only an unprocessed decay" if is_raw else "no continuous spectrum"
        raise NotDataError(f"{source.name} holds {kind}. Export the processed spectrum instead.")
    try:
        parts = [(header, _spectrum(header, table, monitor)) for header, table in tables]
    except (ValueError, IndexError):
        raise UnmixError(
            f"The points in {source.name} do not agree with its header or check values: it is "
            "cut short or damaged. Copy or export it again."
        ) from None
    if len(parts) == 1 and "BLOCKID" not in parts[0][0]:
        return parts[0][1]
    parts = _of_one_kind(parts, source.name, reading)
    # Titles are the only names that the blocks of one file have.
    titles = [" ".join((h.get("PAGE") or h.get("TITLE", "")).split()) for h, _ in parts]
    values = [part.mixtures[0] for _, part in parts]
    headings = [[title] if title else [] for title in titles]
    kept, notes = choose_spectra(source.name, "block", headings, Roles.of(reading), values)
    data = combine([replace(parts[at][1], name=titles[at]) for at in kept], monitor)
    return _with_pages(data.with_notes(*notes), [parts[at][0] for at in kept])


def _of_one_kind(
    parts: list[tuple[Header, Dataset]], name: str, reading: Reading
) -> list[tuple[Header, Dataset]]:
    """A compound's file may hold its infrared, NMR and mass spectra."""
    kinds: dict[str, list[tuple[Header, Dataset]]] = {}
    for header, part in parts:
        nucleus = part.acquisition.nucleus if part.acquisition else ""
        kind = "Raman" if part.axis_name == measured.RAMAN_SHIFT[0] else part.axis_units
        kinds.setdefault(f"{nucleus} {kind}".strip(), []).append((header, part))
    if len(kinds.keys() - {""}) < 2:
        return parts
    if reading["variable"] in kinds:
        return kinds[reading["variable"]]
    choices = tuple((kind, f"{len(kinds[kind])} in {kind}") for kind in kinds if kind)
    question = Question("variable", "Which spectra are wanted?", choices, choices[0][0])
    raise ambiguous(f"{name} holds spectra of {len(choices)} different kinds.", question)


def _with_pages(data: Dataset, headers: list[Header]) -> Dataset:
    """Pages headed "T= 272" are a series if the variable T is a time."""
    pages = [header.get("PAGE", "").partition("=") for header in headers]
    name, units = (_entry(headers[0], label, pages[0][0]) for label in ("VARNAME", "UNITS"))
    if not (time_unit(units) or names_time(name)):
        return data
    times = np.array([number(value) for _, _, value in pages], float)
    return measured.timed(data, times, time_unit(units))


def _tables(text: str) -> Iterator[tuple[Header, str]]:
    """Each table of real points, with the records that hold at that place in the file."""
    found = list(records(text))
    last_end = max((at for at, (label, _) in enumerate(found) if label[:3] == "END"), default=-1)
    header: Header = {}
    shared: Header = {}
    for at, (label, value) in enumerate(found):
        if label == "TITLE":
            if "BLOCKS" in header:
                shared = {key: header[key] for key in _INHERITED if key in header}
            header = dict(shared)
        header[label] = value
        form = split_form(value)[0]
        if label in _TABLES and "(I..I)" not in form:
            own = _page_header(header, form) if label == "DATATABLE" else dict(header)
            own |= {"END": ""} if at < last_end else {}
            yield own | {"FORM": f"{label} {form}"}, value


def _entry(header: Header, label: str, symbol: str) -> str:
    """NTUPLES lists each attribute for all variables."""
    symbols = [name.strip().upper() for name in header.get("SYMBOL", "").split(",")]
    entries = dict(zip(symbols, header.get(label, "").split(","), strict=False))
    return entries.get(symbol.strip().upper(), "").strip()


def _page_header(header: Header, form: str) -> Header:
    named = re.search(r"\((\w+)\+\+\((\w+)\.\.", form) or re.search(r"\((\w)(\w)\.\.", form)
    x, y = named.groups() if named else header["SYMBOL"].split(",")[:2]
    return header | {
        "XUNITS": _entry(header, "UNITS", x),
        "YUNITS": _entry(header, "UNITS", y),
        "FIRSTX": _entry(header, "FIRST", x),
        "LASTX": _entry(header, "LAST", x),
        "NPOINTS": header.get("NPOINTS") or _entry(header, "VARDIM", x),
        "XFACTOR": _entry(header, "FACTOR", x),
        "YFACTOR": _entry(header, "FACTOR", y),
    }


def _is_decay(header: Header) -> bool:
    return "FID" in header.get("DATATYPE", "").upper()


def _is_mass_spectrum(header: Header) -> bool:
    return (
        "MASS" in header.get("DATATYPE", "").upper() or tidy_unit(header.get("XUNITS", "")) == "m/z"
    )


def _is_peak_list(header: Header) -> bool:
    """Only in mass spectrometry are the peaks the whole spectrum."""
    is_listed = "PEAK" in header["FORM"] + header.get("DATATYPE", "").upper()
    return is_listed and "++" not in header["FORM"] and not _is_mass_spectrum(header)


def _spectrum(header: Header, table: str, monitor: Monitor) -> Dataset:
    axis, values, notes = points(header, table, monitor)
    kind, units = header.get("DATATYPE", "").upper(), header.get("XUNITS", "")
    if _is_mass_spectrum(header) and "++" not in header["FORM"] and "CONTINUOUS" not in kind:
        is_profile = len(axis) > 1 and np.median(np.abs(np.diff(axis))) < _PROFILE_STEP
        if "PEAK" in header["FORM"] or not is_profile:
            heights, axis = sticks.on_shared_positions([(values[None], axis)])
            return measured.on_axis(heights, axis, measured.MASS, sticks.STICKS, notes)
    along = measured.named_by(units)
    if along == measured.WAVENUMBER and "RAMAN" in f"{kind} {units} {header.get('XLABEL')}".upper():
        along = measured.RAMAN_SHIFT
    named = (signal_named(header.get(label, "")) for label in ("YUNITS", "YLABEL"))
    data = measured.on_axis(values[None], axis, along, next(filter(None, named), ""), notes)
    mhz = stated(header, ".OBSERVEFREQUENCY", 0.0)
    return _as_nmr(data, header, mhz) if mhz > 0 else data


def _as_nmr(data: Dataset, header: Header, mhz: float) -> Dataset:
    nucleus = nucleus_named(header.get(".OBSERVENUCLEUS", "").split(",")[-1]) or "1H"
    data = replace(data, acquisition=Acquisition(mhz, None, nucleus), axis_name="Chemical shift")
    if data.axis_units != "Hz":
        return data
    ppm: Array = data.axis / stated(header, "$SF", mhz)
    reference = ["", *header.get(".SHIFTREFERENCE", "").strip("()").split(",")]
    point, shift = (number(field) for field in reference[-2:])
    if header.get("$OFFSET"):
        ppm += stated(header, "$OFFSET") - ppm.max()
    elif point is not None and shift is not None and 1 <= point <= len(ppm):
        ppm += shift - ppm[int(point) - 1]
    note = f"The axis was converted from Hz to ppm at {mhz:.6g} MHz."
    return replace(data, axis=ppm, axis_units="ppm").with_notes(note)


JCAMP = Reader(
    "JCAMP-DX",
    ("*.jdx", "*.dx", "*.jcamp", "*.jcm"),
    lambda source: _SIGNATURE.search(source.head_text) is not None,
    _read,
)
