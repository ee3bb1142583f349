"""jMRUI's text format: a header of "Key: value" lines, then one or more decays."""

import re
from dataclasses import replace

from mrsunmix.errors import UnmixError
from mrsunmix.io.access.source import Source
from mrsunmix.io.mrs.numbers import number, numbers_in
from mrsunmix.io.mrs.spectra import as_spectra, nucleus_named, settle_acquisition
from mrsunmix.io.reader import Reader, Reading
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor

_MHZ_PER_TESLA = {"1H": 42.577, "31P": 17.235, "13C": 10.708, "2H": 6.536}
# Signals are often named after the patient, so only the names of metabolites are kept.
_METABOLITE = re.compile(
    r"(?i)(?:ace|ala|asc|asp|bhb|cho|cit|cr|crch2|etoh|gaba|glc|gln|glu|glx|gly|gpc|gsh|2hg|ins"
    r"|lac|lip\d*|mac|mi|mm\d*|naa|naag|pch|pcho|pcr|pe|scyllo|ser|sins|tau|thr|tcho|tcr|tnaa)"
)


def _sniff(source: Source) -> bool:
    head = source.head_text[:2000].lower()
    return "mrui data textfile" in head or ("pointsindataset" in head and "sig(real)" in head)


def _read(source: Source, reading: Reading, monitor: Monitor) -> Dataset:
    name, lines = source.name, source.text(monitor).split("\n")
    titles = (at for at, line in enumerate(lines) if line.lstrip().lower().startswith("sig(real)"))
    if (title := next(titles, None)) is None:
        raise UnmixError(f"{name} has no sig(real) column. Export the signal from jMRUI again.")
    pairs = (line.partition(":") for line in lines[:title])
    header = {key.strip().lower(): value.strip() for key, _, value in pairs}
    decays = _signals(lines[title + 1 :], title + 2, header, name, monitor)
    interval_ms, hertz = (
        number(header.get(key)) or 0.0 for key in ("samplinginterval", "transmitterfrequency")
    )
    nucleus = _nucleus(header, hertz / 1e6)
    scan, notes = settle_acquisition(name, reading, interval_ms / 1e3, hertz / 1e6, nucleus or "1H")
    if nucleus is None:
        notes += ("The file does not make the nucleus clear; it was taken to be 1H.",)
    labels = _metabolites(header.get("signalnames", ""), len(decays))
    scan = replace(scan, is_basis=bool(labels))
    mirror = bool(reading.get("mirror")) and not scan.is_basis
    data = as_spectra(name, decays, scan, monitor, conjugate=mirror)
    return replace(data, labels=labels, notes=notes)


def _signals(
    lines: list[str], first_line: int, header: dict[str, str], name: str, monitor: Monitor
) -> Array:
    lines = ["" if line.lstrip().startswith(("Signal", "Name")) else line for line in lines]
    values = numbers_in(lines, first_line, name, monitor)
    rows = sum(1 for line in lines if line.strip())
    points = number(header.get("pointsindataset")) or 0
    signals = number(header.get("datasetsinfile")) or 1
    whole = points >= 1 and not points % 1 and not signals % 1
    if not whole or rows != points * signals or len(values) not in (2 * rows, 4 * rows):
        raise UnmixError(
            f"{name} does not hold the signals that its header states, in 2 or 4 columns, so it "
            "is cut short or damaged. Copy or export it again."
        )
    table = values.reshape(int(signals), int(points), -1)
    return table[..., 0] + 1j * table[..., 1]


def _nucleus(header: dict[str, str], mhz: float) -> str | None:
    """By name, or from the field: programs disagree on the numeric codes of TypeOfNucleus."""
    if stated := nucleus_named(header.get("typeofnucleus")):
        return stated
    if not (tesla := number(header.get("magneticfield"))):
        return None
    # A nominal 3 T is often 2.89 T, so 19F and 23Na cannot be told from 1H and 13C.
    for nucleus, ratio in _MHZ_PER_TESLA.items():
        if abs(mhz / tesla / ratio - 1) < 0.07:
            return nucleus
    return None


def _metabolites(listed: str, count: int) -> tuple[str, ...]:
    names = [part.strip().partition(".")[0] for part in listed.split(";") if part.strip()]
    known = [name if _METABOLITE.fullmatch(name) else "" for name in names]
    if len(known) != count or 2 * len(set(known) - {""}) <= count:
        return ()
    return tuple(name or str(row) for row, name in enumerate(known, 1))


JMRUI = Reader("jMRUI text", ("*.txt",), _sniff, _read)
