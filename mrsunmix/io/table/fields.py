"""What a table says about each mixture: its label, time, position, variables and amounts."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.io.describe import listed
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.labels import clock_seconds, with_what_labels_say
from mrsunmix.io.inference.positions import with_positions
from mrsunmix.io.inference.roles import ONE_A_MIXTURE, Parts, Roles, left_out
from mrsunmix.io.table.sheet import CELLS_SHOWN
from mrsunmix.io.table.table import TableField
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, References

_UNIT = re.compile(r"[-%]|\[.*\]|a\.? ?u\.?", re.IGNORECASE)


def annotated(
    data: Dataset,
    fields: Sequence[TableField],
    roles: Roles | None = None,
    kind: str = "column",
    is_pure: Sequence[bool] | None = None,
) -> Dataset:
    """The data with what the fields say, which are columns or rows by `kind`.

    Mixtures that are pure become references: by default, those labelled "reference: X".
    """
    if any(words.names_person(field.name) for field in fields):
        data = data.with_notes("Left out what could identify a person.")
        fields = [field for field in fields if not words.names_person(field.name)]
    pure = np.flatnonzero(_tagged(fields) if is_pure is None else is_pure)
    kept = np.setdiff1d(np.arange(len(data.mixtures)), pure)
    own = [field.take(kept) for field in fields] if pure.size else fields
    by_role: dict[str, list[TableField]] = {}
    chosen = _roles(own, roles or Roles(), kind)
    for field, role in zip(own, chosen, strict=True):
        by_role.setdefault(role, []).append(field)
    if pure.size:
        cells = fields[chosen.index("label")].cells if "label" in chosen else data.labels
        names = tuple(words.tagged(cells[row], "reference") or cells[row] for row in pure)
        known = References(names, data.mixtures[pure])
        data = replace(data, mixtures=data.mixtures[kept], labels=(), references=known)
    return _with_roles(data, by_role, kind)


def describes_mixture(name: str) -> bool:
    """Whether a numeric column of this name says something about a row, not a point of it."""
    checks = (words.position_named, words.names_time, words.names_identifier, words.names_person)
    more = (words.names_condition, words.names_run, words.names_concentration)
    return any(check(name) for check in (*checks, *more))


def label_field(fields: Sequence[TableField]) -> TableField | None:
    """The field that best tells mixtures apart; units and classes repeat themselves."""

    def merit(field: TableField) -> tuple[int, bool, bool, bool]:
        is_unit = all(words.names_intensity(c) or _UNIT.fullmatch(c) for c in field.cells[:3])
        return field.distinct, not is_unit, words.names_identifier(field.name), not field.is_numeric

    candidates = [
        field
        for field in fields
        if (field.distinct > 1 or len(field.cells) == field.distinct)
        and (field.is_heading or not field.is_measured or words.names_identifier(field.name))
    ]
    return max(candidates, key=merit, default=None)


def _tagged(fields: Sequence[TableField]) -> list[bool]:
    label = label_field([field for field in fields if not words.names_concentration(field.name)])
    tags = [bool(words.tagged(cell, "reference")) for cell in label.cells] if label else []
    return [] if all(tags) else tags


def _roles(fields: Sequence[TableField], book: Roles, kind: str) -> list[str]:
    headings = [[field.name] if field.name else [] for field in fields]
    parts = Parts(kind, [field.place for field in fields], headings, ONE_A_MIXTURE)
    given = book.given(parts)
    roles = [_role_named(field) for field in fields]
    if sum(role in ("x", "y", "z") for role in roles) < 2:
        roles = ["variable" if role in ("x", "y", "z") else role for role in roles]
    for at, role in enumerate(roles):
        is_taken = role in given.values() or role in roles[:at]
        if role in ("time", "run", "x", "y", "z") and is_taken:
            roles[at] = "variable" if fields[at].is_measured else ""
    if "label" not in given.values():
        free = [f for at, f in enumerate(fields) if not roles[at] and at not in given]
        if (label := label_field(free)) is not None:
            roles[fields.index(label)] = "label"
    roles = [given.get(at, role or "auxiliary") for at, role in enumerate(roles)]
    book.record(parts, roles, lambda at: fields[at].cells[:CELLS_SHOWN])
    return roles


def _role_named(field: TableField) -> str:
    name = field.name
    if words.names_time(name) and (field.is_numeric or clock_seconds(field.cells) is not None):
        return "time"
    if words.names_run(name) and 1 < field.distinct <= len(field.cells) / 2:
        return "run"
    if words.tagged(name, "concentration"):
        return "concentration"
    if not field.is_measured or not name or words.names_identifier(name) or words.names_run(name):
        return ""
    if words.names_concentration(name) and not words.names_total(name):
        return "concentration"
    position = words.position_named(name) if field.is_numeric else ""
    is_corner = words.names_axis(name) and field.is_heading and not words.names_setting(name)
    is_setting = field.is_heading and field.distinct == 1 and not describes_mixture(name)
    return position or ("" if is_corner or is_setting else "variable")


def _with_roles(data: Dataset, fields: dict[str, list[TableField]], kind: str) -> Dataset:
    def name(field: TableField) -> str:
        return field.name or f"{kind} {field.place}"

    def numbers(field: TableField) -> Array:
        found = field.numbers if field.is_measured else field.numbers_in_text()
        if not np.isfinite(found).any() and any(field.cells):
            raise UnmixError(f"There are no numbers in {name(field)}. Give it another role.")
        return found

    # A row of headings that is a variable, such as the pH, still names the spectra.
    numeric = [*fields.get("variable", []), *fields.get("time", []) * (kind == "row")]
    headings = [field for field in numeric if field.is_heading and field.distinct > 1]
    for label in (fields.get("label") or headings)[:1]:
        numbered = enumerate(label.cells, 1)
        data = replace(data, labels=tuple(cell or str(number) for number, cell in numbered))
    data = replace(data, variables={name(f): numbers(f) for f in fields.get("variable", [])})
    for run in fields.get("run", [])[:1]:
        data = replace(data, runs=run.cells)
    for clock in fields.get("time", [])[:1]:
        seconds = clock_seconds(clock.cells)
        unit = words.time_unit(clock.name) or words.time_unit(clock.wording.partition("#")[2])
        times = numbers(clock) if seconds is None else seconds
        if not np.isfinite(times).all():
            raise UnmixError(f"Some times in {name(clock)} are missing. Fill them in.")
        data = replace(data, times=times, time_units=unit if seconds is None else "s")
    data = with_positions(data, [numbers(fields[role][0]) for role in "yxz" if role in fields])
    amounts = {
        words.tagged(field.name, "concentration") or name(field): numbers(field)
        for field in fields.get("concentration", [])
    }
    unused = [
        f.name for f in fields.get("auxiliary", []) if f.name and not words.names_axis(f.name)
    ]
    notes = left_out(unused, "not part of the spectra")
    if data.variables:
        notes.append(f"Kept {listed(list(data.variables))} beside the spectra, as variables.")
    return with_what_labels_say(_with_amounts(data.with_notes(*notes), amounts))


def _with_amounts(data: Dataset, amounts: dict[str, Array]) -> Dataset:
    if not amounts:
        return data
    known = data.references or References(tuple(amounts))
    bare = {words.without_unit(name): values for name, values in amounts.items()} | amounts
    if not set(known.names) <= set(bare):
        return data.with_notes("Left out the concentrations: they do not name every reference.")
    known = replace(known, concentrations=np.column_stack([bare[name] for name in known.names]))
    note = f"Took {listed(known.names)} as known concentrations."
    return replace(data, references=known).with_notes(note)
