"""The forms in which a calibration looks at spectra: each removes one kind of fault.

A form treats each spectrum on its own. Stored calibrations name their forms, so what a name
does must never change.
"""

from collections.abc import Callable

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.numerics.polynomials import polynomials
from mrsunmix.preprocess.sketches import segments

_MOST_POINTS = 2048
_POINTS_A_WIDTH = 200  # the smoothing kernel is this fraction of the axis, and at least a point
_FEWEST_TO_FILTER = 12
_SCALED = ", scaled"


def _filtered(rows: Array, axis: Array, *passes: tuple[float, int]) -> Array:
    """Gaussian filters, each a width and a derivative's order, that never cross a hole."""
    from scipy.ndimage import gaussian_filter1d

    width, filtered = max(1.0, len(axis) / _POINTS_A_WIDTH), np.empty_like(rows)
    for part in segments(axis):
        piece = rows[:, part]
        for times, order in passes:
            piece = gaussian_filter1d(piece, times * width, order=order, mode="nearest")
        filtered[:, part] = piece
    return filtered


def _less_polynomial(rows: Array, axis: Array, degree: int) -> Array:
    basis = polynomials(axis, degree)
    return rows - rows @ basis.T @ basis


_BASES: dict[str, Callable[[Array, Array], Array]] = {
    "as measured": lambda rows, _: rows,
    "offset removed": lambda rows, _: rows - rows.mean(axis=1, keepdims=True),
    "curved baseline removed": lambda rows, axis: _less_polynomial(rows, axis, 2),
    "smoothed": lambda rows, axis: _filtered(rows, axis, (2, 0)),
    "first derivative": lambda rows, axis: _filtered(rows, axis, (1, 1)),
    "second derivative": lambda rows, axis: _filtered(rows, axis, (2, 1), (1, 1)),
}
FORMS = tuple(base + ending for base in _BASES for ending in ("", _SCALED))
_BY_REGION = ("as measured", "curved baseline removed", "first derivative")


def forms_for(points: int) -> tuple[str, ...]:
    """A few filter channels are no curve: they have no slope, and nothing to smooth."""
    if points >= _FEWEST_TO_FILTER:
        return FORMS
    return FORMS[: 4 if points > 2 else 1]


def is_tried_by_region(form: str) -> bool:
    return form.removesuffix(_SCALED) in _BY_REGION


def binned(rows: Array) -> Array:
    """Means of neighbouring points along the last dimension, so that the cost is bounded."""
    points = rows.shape[-1]
    edges = np.arange(0, points, -(-points // _MOST_POINTS))
    return np.add.reduceat(rows, edges, axis=-1, dtype=float) / np.diff(edges, append=points)


def in_form(form: str, rows: Array, axis: Array) -> Array:
    """`rows` and `axis` are binned. A scaled form has unit length: SNV, once the offset is gone."""
    changed = _BASES[form.removesuffix(_SCALED)](rows, axis)
    return unit_rows(changed) if form.endswith(_SCALED) else changed
