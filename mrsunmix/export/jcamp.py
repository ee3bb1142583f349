"""Spectra as JCAMP-DX 5.01: one compound file, with a block for each component.

McDonald and Wilks, Applied Spectroscopy 42 (1988) 151. Numbers are written without exponents,
because readers take a letter in a data line for a compressed digit.
"""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mrsunmix.export.destination import numbered
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Run
from mrsunmix.version import __version__

_FULL_SCALE = 2**31 - 1
_VALUES_A_LINE = 4
_LONGEST_TEXT = 70  # lines end by column 80
_X_UNITS = {"nm": "NANOMETERS", "um": "MICROMETERS", "Hz": "HZ", "": "ARBITRARY UNITS"}
_SYMBOLS = str.maketrans({"′": "'", "−": "-", "–": "-", "°": "deg", "±": "+/-", "ß": "ss"})
_UNEVENNESS = 1e-6  # of one step


def write_jcamp(run: Run, path: Path, monitor: Monitor) -> None:
    result = run.result
    with path.open("w", encoding="ascii") as file:
        file.writelines(_opening(run.name, "LINK"))
        file.write(f"##BLOCKS={result.rank}\n")
        for row, title in enumerate(_titles(run)):
            monitor.fraction(row / result.rank)
            file.writelines(_opening(title, _data_type(result.data)))
            file.write(f"##BLOCK_ID={row + 1}\n")
            file.writelines(f"{line}\n" for line in _block(result.data, result.spectra[row]))
        file.write("##END=\n")


def _titles(run: Run) -> list[str]:
    """Names that ASCII would make alike are numbered."""
    titles: list[str] = []
    for component in run.components:
        stem = _ascii(component.name)[: _LONGEST_TEXT - 3]
        titles.append(next(title for title in numbered(stem, " ") if title not in titles))
    return titles


def _opening(title: str, data_type: str) -> list[str]:
    return [
        f"##TITLE={_ascii(title)}\n",
        "##JCAMP-DX=5.01\n",
        f"##DATA TYPE={data_type}\n",
        f"##ORIGIN=mrsunmix {__version__}\n",
        "##OWNER=\n",
    ]


def _block(data: Dataset, spectrum: Array) -> Iterator[str]:
    axis = data.axis
    factor = float(np.abs(spectrum).max()) / _FULL_SCALE or 1.0
    counts = np.rint(spectrum / factor).astype(np.int64)
    if scan := data.acquisition:
        yield f"##.OBSERVE FREQUENCY={scan.spectrometer_mhz}"
        yield f"##.OBSERVE NUCLEUS=^{_ascii(scan.nucleus)}"
    yield f"##XUNITS={_x_units(data)}"
    # A component has a scale of its own, which a transmittance or reflectance cannot have.
    yield f"##YUNITS={'ABSORBANCE' if data.signal == 'absorbance' else 'ARBITRARY UNITS'}"
    yield "##XFACTOR=1"
    yield f"##YFACTOR={factor!r}"
    yield f"##FIRSTX={_plain(axis[0])}"
    yield f"##LASTX={_plain(axis[-1])}"
    yield f"##NPOINTS={len(axis)}"
    yield f"##FIRSTY={float(counts[0] * factor)!r}"
    if _is_even(axis):
        yield "##XYDATA=(X++(Y..Y))"
        for first in range(0, len(axis), _VALUES_A_LINE):
            yield " ".join([_plain(axis[first]), *map(str, counts[first : first + _VALUES_A_LINE])])
    else:
        yield "##XYPOINTS=(XY..XY)"
        yield from (f"{_plain(x)}, {y}" for x, y in zip(axis, counts, strict=True))
    yield "##END="


def _is_even(axis: Array) -> bool:
    even, step = np.linspace(axis[0], axis[-1], len(axis), retstep=True)
    return bool(np.abs(axis - even).max() < _UNEVENNESS * abs(step))


def _data_type(data: Dataset) -> str:
    if "raman" in data.axis_name.lower():
        return "RAMAN SPECTRUM"
    return "NMR SPECTRUM" if _x_units(data) == "PPM" else "SPECTRUM"


def _x_units(data: Dataset) -> str:
    units = _ascii(data.axis_units)
    if data.axis_runs_high_to_low:
        return "PPM" if "ppm" in units.lower() else "1/CM"
    return _X_UNITS.get(units, units)


def _plain(number: float) -> str:
    return np.format_float_positional(number, 14, fractional=False, trim="-")


def _ascii(text: str) -> str:
    """One line that can start neither a comment nor a label."""
    text = re.sub("μ(?=[A-Za-z])", "u", unicodedata.normalize("NFKD", text)).translate(_SYMBOLS)
    letters = (_spelled(letter) for letter in text if not unicodedata.combining(letter))
    line = " ".join("".join(letters).split()).encode("ascii", "replace").decode()
    return line.replace("$", "").replace("##", "#")[:_LONGEST_TEXT]


def _spelled(letter: str) -> str:
    """A Greek letter by its name."""
    name = unicodedata.name(letter, "")
    if not (name.startswith("GREEK") and "LETTER" in name):
        return letter
    word = name.split()[-1].replace("LAMDA", "LAMBDA")
    return word.capitalize() if letter.isupper() else word.lower()
