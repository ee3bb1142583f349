"""Preparing data, and looking at its rank before any method runs."""

from dataclasses import dataclass, replace

import numpy as np

from mrsunmix.limits import check_size
from mrsunmix.methods.auto.method import AUTO
from mrsunmix.methods.base import Method
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.recipe import Step
from mrsunmix.model.trust import RankEvidence
from mrsunmix.numerics.subspace import Subspace, row_slices
from mrsunmix.numerics.threads import sharing_cores
from mrsunmix.pipeline import refusals
from mrsunmix.pipeline.large_images import lattice_of
from mrsunmix.preprocess.prepare import default_steps, prepare, resolve_steps
from mrsunmix.rank.estimate import examine


@dataclass(frozen=True, eq=False)
class Inspection:
    """Prepared data, with either the evidence on its rank or why it cannot be unmixed.

    Where large images have a `lattice`, the evidence and the subspace are the lattice's.
    """

    prepared: Dataset
    steps: tuple[Step, ...]
    evidence: RankEvidence | None
    refusal: str | None
    subspace: Subspace | None = None
    lattice: Dataset | None = None


@sharing_cores()
def inspect(
    data: Dataset,
    steps: tuple[Step, ...] | None = None,
    monitor: Monitor = UNWATCHED,
    method: Method = AUTO,
) -> Inspection:
    """Prepare the data for `method` and look at its rank. A step that cannot be applied raises."""
    steps = steps_for(data, steps, method)
    prepared = _row_major(prepare(_row_major(data, monitor), steps, monitor), monitor)
    monitor = monitor.at("Finding the rank")
    plain = plain_values(prepared, method)
    if refusal := refusals.unusable(replace(prepared, mixtures=plain), monitor):
        return Inspection(prepared, steps, None, refusal)
    lattice = lattice_of(prepared, monitor.quiet()) if plain is prepared.mixtures else None
    subspace, evidence = examine(plain if lattice is None else lattice.mixtures, monitor)
    return Inspection(prepared, steps, evidence, None, subspace, lattice)


def steps_for(data: Dataset, steps: tuple[Step, ...] | None, method: Method) -> tuple[Step, ...]:
    """The given steps, checked, or else the defaults for this data and method."""
    return resolve_steps((method.default_steps or default_steps)(data) if steps is None else steps)


def plain_values(prepared: Dataset, method: Method) -> Array:
    """The mixtures, without the imaginary part and the gaps that the method sees to itself."""
    values = prepared.mixtures.real if method.takes_complex else prepared.mixtures
    return np.where(np.isnan(values), 0, values) if method.takes_missing else values


def _row_major(data: Dataset, monitor: Monitor) -> Dataset:
    """Sums round differently in another layout, and a saved copy must give the same arrays."""
    source = data.mixtures
    if source.flags.c_contiguous:
        return data
    check_size(source.shape, "A working copy of the data", source.itemsize)
    copy = np.empty(source.shape, source.dtype)
    for rows in row_slices(source, monitor):
        copy[rows] = source[rows]
    return replace(data, mixtures=copy)
