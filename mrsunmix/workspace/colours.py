"""A component keeps its colour from one run to the next, in whatever order a method finds it."""

from dataclasses import replace

import numpy as np

from mrsunmix.model.project import Run
from mrsunmix.numerics.pairing import pair_rows

_RECOGNISABLE = 0.8  # cosine
_MOST_POINTS = 50_000  # this runs on the window's thread


def coloured_like(run: Run, earlier: Run | None) -> Run:
    """Components that are new take the colours of `run` that are left."""
    if earlier is None or not np.array_equal(run.result.data.axis, earlier.result.data.axis):
        return run
    step = 1 + len(run.result.data.axis) // _MOST_POINTS
    spectra = (np.nan_to_num(each.result.spectra[:, ::step]) for each in (run, earlier))
    kept = {
        row: earlier.components[partner].colour
        for row, partner, cosine in zip(*pair_rows(*spectra), strict=True)
        if cosine > _RECOGNISABLE
    }
    spare = (each.colour for each in run.components if each.colour not in kept.values())
    components = tuple(
        replace(each, colour=kept.get(row) or next(spare))
        for row, each in enumerate(run.components)
    )
    return replace(run, components=components)
