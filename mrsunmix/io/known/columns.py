"""What each column of a table of samples holds."""

import math
import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.describe import listed
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.vocabulary import names_run
from mrsunmix.io.known.pairing import PairedTable
from mrsunmix.io.table.sheet import GAPS
from mrsunmix.model.arrays import Array

Role = Literal["concentration", "variable", "time", "run"]

UNNAMED = "Analyte {}"

_UNITS = re.compile(
    r"(.*\S)\s*[(\[]([^()\[\]]+)[)\]]|(.*\S)\s+(?:/|in)\s+(\S.*)|(.*\S)\s*/([mµμun]?M|°C|K|s|min|h)"
    r"|(.*?\S)[\s_,]+([mµμun]?(?:M|g/m?[lL]|mol/[lL])|mg/kg|pp[mb]|(?:wt|vol|mol)?\.? ?%)"
)
_PART_OF_NAME = re.compile(r"[IVX]+|[A-Z][a-z]?\d?[+-]|\d*[+-]?|[DLRS]|aq|OH")
_VARIABLES = {
    "pH": r"p ?[hd](?: value)?",
    "host": r"\[h\]\w{0,3}|\[?host\]?(?:[ _]?(?:0|t|tot|total|conc\.?|concentration))?",
    "guest": r"\[g\]\w{0,3}|\[?guest\]?(?:[ _]?(?:0|t|tot|total|conc\.?|concentration))?",
    "temperature": r"temp\.?|temperature",
}
_CONDITIONS = re.compile(r"pressure|humidity|potential|voltage|path ?length|dilution(?: factor)?")
_DELAYS = re.compile(r"b|b[ _-]?values?|delay|tau|τ")
_NOT_DETECTED = re.compile(r"[<>≤≥].*|n\.?d\.?|b?lo[dq]|bdl|trace", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class SampleColumn:
    """One value a mixture: numbers with NaN for a blank or, for a run, texts."""

    name: str
    role: Role
    values: Array
    units: str = ""


@dataclass(frozen=True, eq=False)
class SampleSheet:
    columns: tuple[SampleColumn, ...]
    notes: tuple[str, ...] = ()


def split_units(heading: str) -> tuple[str, str]:
    """("Glucose", "g/L") from "Glucose (g/L)" or "Glucose / g/L"; Fe(III) stays whole."""
    if match := _UNITS.fullmatch(heading):
        name, units = (part.strip() for part in match.groups() if part)
        if not _PART_OF_NAME.fullmatch(units):
            return name, units
    return heading, ""


def role_of(name: str, units: str) -> tuple[str, Role]:
    """By its name, or a tag as in "variable: flow". What is nothing else is a concentration."""
    roles: tuple[Role, ...] = ("concentration", "variable")
    for role in roles:
        if bare := words.tagged(name, role):
            return bare, role
    if name == "T" and not words.time_unit(units):
        return "temperature", "variable"
    for variable, pattern in _VARIABLES.items():
        if re.fullmatch(pattern, name.casefold()) and name != "Pd":
            return variable, "variable"
    if _CONDITIONS.fullmatch(name.casefold()):
        return name, "variable"
    is_delay = name != "B" and _DELAYS.fullmatch(name.casefold()) and (name != "b" or "s" in units)
    if words.names_time(name) or is_delay:
        return name, "time"
    return name, "run" if names_run(name) else "concentration"


def sheet_of(table: PairedTable) -> SampleSheet:
    columns, notes, unused = [], list(table.notes), []
    for number, column in enumerate(table.columns, 1):
        heading = table.headings[column] or UNNAMED.format(number)
        texts = ["" if row is None else table.cells.rows[row][column] for row in table.rows]
        name, units = split_units(heading)
        name, role = role_of(name, units)
        if words.names_person(heading):
            notes.append("Left out what could identify a person.")
        elif role == "run":
            columns.append(SampleColumn(name, role, np.array(texts, dtype=object)))
        elif (found := _numbers(table, heading, texts, units)) is None:
            unused.append(heading)
        else:
            columns.append(SampleColumn(name, role, *found))
            if limits := [text for text in texts if _NOT_DETECTED.fullmatch(text)]:
                notes.append(
                    f"{limits[0]} and its like count as unknown under {heading}. Write 0 where "
                    "it is absent."
                )
    if not columns:
        raise UnmixError(
            f"{table.cells.name} has no column of numbers for these mixtures. Give a column for "
            "each analyte or variable, headed with its name."
        )
    if unused:
        notes.append(f"Left out {listed(unused)} of {table.cells.name}: no numbers.")
    return SampleSheet(tuple(columns), tuple(dict.fromkeys(notes)))


def _numbers(
    table: PairedTable, heading: str, texts: list[str], units: str
) -> tuple[Array, str] | None:
    """The values and their unit; None for a column of words. A stray word is refused."""
    cells, values = table.cells, np.full(len(texts), np.nan)
    faults: list[int] = []
    suffixes = {units: -1} if units else {}
    for mixture, text in enumerate(texts):
        if not text or text.casefold() in GAPS or _NOT_DETECTED.fullmatch(text):
            continue
        if (found := cells.quantity(text)) is None or math.isinf(found[0]):
            faults.append(mixture)
            continue
        values[mixture] = found[0]
        if found[1] and found[1] not in units.split():
            suffixes.setdefault(found[1], mixture)
    if len(faults) >= np.isfinite(values).sum():
        return None
    if faults or len(suffixes) > 1:
        mixture = faults[0] if faults else list(suffixes.values())[1]
        fault = "is not a number" if faults else f"is not in {next(iter(suffixes))} as the rest are"
        raise UnmixError(
            f"In {cells.places[table.rows[mixture] or 0]} of {cells.name}, {texts[mixture]!r} "
            f"under {heading} {fault}. Correct it, or leave the cell blank."
        )
    return values, next(iter(suffixes), "")
