"""Finding the same component in the results of different files."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import linear_sum_assignment

from mrsunmix.batch.findings import Findings
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.pairing import cosines

LEAST_SIMILARITY = 0.8
_LEAST_OVERLAP = 0.5  # of the first spectrum's points
_SAME_REFERENCE = 10.0  # outweighs any difference of cosines


@dataclass(eq=False)
class ComponentGroup:
    """One component across the cohort, stood for by row `row` of the `first` file to have it.

    `members` gives, by a file's position, its component's row and cosine to the first.
    """

    first: Findings
    row: int
    reference: str | None = None
    members: dict[int, tuple[int, float]] = field(default_factory=dict)


def pair_across(files: Sequence[Findings | None]) -> list[ComponentGroup]:
    """Join each file's components to the groups so far, one to one; the rest start new groups."""
    groups: list[ComponentGroup] = []
    for position, found in enumerate(files):
        if found is None:
            continue
        partners = _partners(found, groups)
        for row, name in enumerate(found.names):
            if row not in partners:
                groups.append(ComponentGroup(found, row))
            group, similarity = partners.get(row, (groups[-1], 1.0))
            group.members[position] = row, similarity
            if found.known[row]:
                group.reference = name
    return groups


def _partners(
    found: Findings, groups: list[ComponentGroup]
) -> dict[int, tuple[ComponentGroup, float]]:
    if not groups:
        return {}
    similarity = np.column_stack([_similarity(found, group) for group in groups])
    score = np.where(similarity >= LEAST_SIMILARITY, similarity, 0.0)
    for column, group in enumerate(groups):
        for row in np.flatnonzero(found.known) if group.reference else ():
            score[row, column] = _SAME_REFERENCE * (found.names[row] == group.reference)
    pairs = zip(*linear_sum_assignment(-score), strict=True)
    return {int(r): (groups[c], float(similarity[r, c])) for r, c in pairs if score[r, c] > 0}


def _similarity(found: Findings, group: ComponentGroup) -> Array:
    """The cosine of each component to the group's, over the range that their axes share."""
    axis = group.first.axis
    shared = (axis >= found.axis.min()) & (axis <= found.axis.max())
    if found.axis_kind != group.first.axis_kind or shared.mean() < _LEAST_OVERLAP:
        return np.zeros(len(found.spectra))
    order = np.argsort(found.axis)
    moved = [np.interp(axis[shared], found.axis[order], row[order]) for row in found.spectra]
    return cosines(np.array(moved), group.first.spectra[[group.row]][:, shared])[:, 0]
