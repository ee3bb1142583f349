"""The one table of a batch: a row for each file, and columns for each paired component."""

import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from mrsunmix.batch.findings import Findings
from mrsunmix.batch.job import Outcome
from mrsunmix.batch.pairing import ComponentGroup, pair_across
from mrsunmix.export.tables import Table

_FILE_COLUMNS = (
    "folder", "file", "status", "confidence", "reason", "next step",
    "method", "mixtures", "rank", "lack of fit", "messages",
)  # fmt: skip
_GROUP_COLUMNS = ("mean", "units", "share of signal", "similarity", "name in file")


def summary_table(outcomes: Sequence[Outcome]) -> Table:
    found = [outcome.findings for outcome in outcomes]
    figures = [each.figures if each else {} for each in found]
    titles = list(dict.fromkeys(title for each in figures for title in each))
    # A model's figures say all that there is to say of a single mixture.
    groups = pair_across([None if f and f.figures and f.mixtures == 1 else f for f in found])
    names = [group.reference or f"Component {n}" for n, group in enumerate(groups, start=1)]
    paired = [f"{name} {what}" for name in names for what in _GROUP_COLUMNS]
    rows = [
        [
            *_file_cells(outcome),
            *(figures[position].get(title, "") for title in titles),
            *_group_cells(outcome.findings, position, groups),
        ]
        for position, outcome in enumerate(outcomes)
    ]
    header = [*_FILE_COLUMNS, *titles, *paired]
    return Table("Summary", list(zip(header, np.array(rows, dtype=object).T, strict=True)))


def _file_cells(outcome: Outcome) -> list[Any]:
    cells = [outcome.folder.name, outcome.source.name, str(outcome.status)]
    if found := outcome.findings:
        verdict = found.verdict.confidence, found.verdict.reason, found.verdict.next_step
        run = found.method, found.mixtures, len(found.spectra), float(found.lack_of_fit)
        return [*cells, *verdict, *run, " ".join(each.text for each in found.cautions)]
    return [*cells, *[""] * (len(_FILE_COLUMNS) - len(cells) - 1), _without_folders(outcome)]


def _without_folders(outcome: Outcome) -> str:
    """Folder names can name a patient, and the summary is made to be passed on."""
    message = outcome.message
    folders = {str(path.parent).rstrip(os.sep) for path in (outcome.source, outcome.folder)}
    for folder in sorted(folders - {""}, key=len, reverse=True):
        message = message.replace(folder + os.sep, "")
    return message


def _group_cells(
    found: Findings | None, position: int, groups: list[ComponentGroup]
) -> Iterator[Any]:
    for group in groups:
        if found is None or position not in group.members:
            yield from [""] * len(_GROUP_COLUMNS)
            continue
        row, similarity = group.members[position]
        mean, share = float(found.means[row]), float(found.shares[row])
        yield from (mean, found.units[row], share, similarity, found.names[row])
