"""Which rows of an MRS series belong together, by the variables that the readers give them."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.preprocess.edits import take_mixtures

REPEAT, EDIT, EDIT_ON = "repeat", "edit", "edit on"
DIFFERENCE = "edit difference"
_DIMENSIONS = (REPEAT, EDIT, "cycle", "set")


def groups_along(data: Dataset, varying: str) -> list[Array]:
    """Rows that differ only in one dimension. Rows that agree in all are voxels or coils."""
    columns = [data.variables.get(name, np.zeros(len(data.mixtures))) for name in _DIMENSIONS]
    columns.append(np.unique(data.runs or [""] * len(data.mixtures), return_inverse=True)[1])
    seen: Counter[tuple[float, ...]] = Counter()
    groups, along = defaultdict(list), _DIMENSIONS.index(varying)
    for row, place in enumerate(map(tuple, np.nan_to_num(np.transpose(columns)))):
        seen[place] += 1
        groups[*place[:along], *place[along + 1 :], seen[place]].append(row)
    return [np.array(rows) for rows in groups.values()]


def repeat_groups(data: Dataset) -> list[Array]:
    """Where the file marks no dimension at all, every row of a run is taken for a repeat."""
    if data.variables.keys().isdisjoint(_DIMENSIONS):
        return list(data.run_rows.values())
    return groups_along(data, REPEAT)


def merged(data: Dataset, groups: list[Array], mixtures: Array, *gone: str) -> Dataset:
    """One row for each group. Whatever else belongs to its rows is averaged."""

    def means(values: Array) -> Array:
        return np.array([values[rows].mean(axis=0) for rows in groups])

    one = take_mixtures(data, np.array([rows[0] for rows in groups]), mixtures)
    known, water = data.references, data.water
    if known is not None and known.concentrations is not None:
        known = replace(known, concentrations=means(known.concentrations))
    if water is not None and len(water) > 1:
        water = np.array([_in_phase(water[rows]).mean(axis=0) for rows in groups])
    return replace(
        one,
        labels=tuple(_shared_label([data.labels[row] for row in rows]) for rows in groups),
        references=known,
        grid=None,
        times=None,
        time_units="",
        variables={name: means(v) for name, v in data.variables.items() if name not in gone},
        water=water,
    )


def _in_phase(spectra: Array) -> Array:
    return spectra * np.exp(-1j * np.angle(spectra @ spectra[0].conj()))[:, None]


def _shared_label(labels: list[str]) -> str:
    parts = [label.lower().split(", ") for label in labels]
    shared = [part for part in labels[0].split(", ") if all(part.lower() in p for p in parts)]
    return ", ".join(shared) or "Mean"
