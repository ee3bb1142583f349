"""Baseline removal: stiff arPLS and AsLS curves in batches, the rest by pybaselines."""

import warnings
from functools import partial

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.threads import sharing_cores
from mrsunmix.preprocess.edits import RowFunction, transform
from mrsunmix.preprocess.general.whittaker import SplineSmoother, arpls_weights, asls_weights
from mrsunmix.preprocess.sketches import segments
from mrsunmix.preprocess.step_type import StepType, is_real_spectra

_SHORTEST_CURVE = 16
_WEIGHTINGS = {"arpls": arpls_weights, "asls": asls_weights}
_KNOTS_A_WIDTH, _CLOSEST_KNOTS = 6, 3
_WIDEST = 1000 * np.pi  # points
_LOOPED_VALUES = 4096


def remove_baseline(
    data: Dataset, monitor: Monitor, *, method: str, width: float, degree: int
) -> Dataset:
    span, parts = max(width / 100 * len(data.axis), 3.0), segments(data.axis)
    curves = [_curves_for(part.stop - part.start, method, span, degree) for part in parts]

    def flatten(rows: Array) -> Array:
        flat = rows.astype(float)
        for part, curves_of in zip(parts, curves, strict=True):
            values = flat[:, part]
            values -= values.min(axis=1, keepdims=True)
            sizes = values.max(axis=1, keepdims=True)
            if (live := np.flatnonzero(sizes)).size:
                values[live] -= sizes[live] * curves_of(values[live] / sizes[live])
        return flat

    if method == "offset" or _knot_spacing(method, span):
        flat = transform(data, flatten, monitor)
    else:
        # pybaselines warns of early stops on flat spectra, and its fitters suit one thread.
        with warnings.catch_warnings(action="ignore"), sharing_cores(1):
            flat = transform(data, flatten, monitor, max(1, _LOOPED_VALUES // len(data.axis)))
    return flat.with_notes("Removed a baseline. Values that it leaves below zero are kept.")


def _knot_spacing(method: str, span: float) -> int:
    """0 where no spline can stand in for the curve."""
    spacing = int(min(span, _WIDEST) / _KNOTS_A_WIDTH)
    return spacing if method in _WEIGHTINGS and spacing >= _CLOSEST_KNOTS else 0


def _curves_for(points: int, method: str, span: float, degree: int) -> RowFunction:
    """From rows that run from 0 to 1, to their baselines."""
    if method == "offset" or points < _SHORTEST_CURVE:
        return lambda rows: np.quantile(rows, 0.05, axis=1, keepdims=True)
    # A Whittaker smoother halves a wave whose period is 2 pi lam^(1/4) points.
    stiffness = (min(span, _WIDEST) / np.pi) ** 4
    if spacing := _knot_spacing(method, span):
        smoother = SplineSmoother(points, min(spacing, points), stiffness)
        return partial(smoother.reweighted, weighting=_WEIGHTINGS[method])
    from pybaselines import Baseline

    fit = getattr(Baseline(check_finite=False), method)
    settings = {
        "snip": {"max_half_window": int(min(span / 2, points / 2 - 1)), "decreasing": True},
        "imodpoly": {"poly_order": degree},
        "rubberband": {},
    }.get(method, {"lam": stiffness})
    return lambda rows: np.array([fit(row, **settings)[0] for row in rows])


BASELINE = StepType(
    "baseline",
    "Remove baseline",
    "Subtract a smooth background, such as fluorescence, from each spectrum.",
    (
        Option(
            "method",
            "Method",
            "arPLS runs through the middle of the noise and suits most spectra.",
            "choice",
            "arpls",
            choices=("arpls", "asls", "snip", "imodpoly", "rubberband", "offset"),
            choice_labels=("arPLS", "AsLS", "SNIP", "Polynomial", "Rubber band", "Constant"),
        ),
        Option(
            "width",
            "Stiffness (% of the axis)",
            "For arPLS, AsLS and SNIP: features wider than this count as baseline.",
            "float",
            10.0,
            minimum=0.1,
            maximum=100,
        ),
        Option("degree", "Degree", "Of the polynomial.", "int", 3, 0, 12, advanced=True),
    ),
    is_real_spectra,
    remove_baseline,
    "real spectra",
    spreads_gaps=True,
    shapes_components=True,
)
