"""Baseline removal, by pybaselines."""

import warnings
from typing import Any

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.edits import transform
from mrsunmix.preprocess.sketches import segments
from mrsunmix.preprocess.step_type import StepType, is_real_spectra

_SHORTEST_CURVE = 16


def remove_baseline(
    data: Dataset, monitor: Monitor, *, method: str, width: float, degree: int
) -> Dataset:
    from pybaselines import Baseline

    span = max(width / 100 * len(data.axis), 3.0)
    fitters = [(part, Baseline(check_finite=False)) for part in segments(data.axis)]

    def flatten(rows: Array) -> Array:
        flat = rows.astype(float)
        for row in flat:
            for part, fitter in fitters:
                row[part] -= _baseline(fitter, row[part], method, span, degree)
        return flat

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about early stops, on spectra that are already flat
        flat = transform(data, flatten, monitor, most_rows=max(1, 4096 // len(data.axis)))
    return flat.with_notes("Removed a baseline. Values that it leaves below zero are kept.")


def _baseline(fitter: Any, values: Array, method: str, span: float, degree: int) -> Array | float:
    low, size = values.min(), np.ptp(values)
    if method == "offset" or len(values) < _SHORTEST_CURVE or not size:
        return np.quantile(values, 0.05)
    settings = {
        "snip": {"max_half_window": int(min(span / 2, len(values) / 2 - 1)), "decreasing": True},
        "imodpoly": {"poly_order": degree},
        "rubberband": {},
    }
    # A Whittaker smoother halves a wave whose period is 2 pi lam^(1/4) points.
    stiffness = {"lam": min((span / np.pi) ** 4, 1e12)}
    curve, _ = getattr(fitter, method)((values - low) / size, **settings.get(method, stiffness))
    return low + size * curve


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
