"""The evidence for the number of components."""

import numpy as np

from mrsunmix.charts.chart import INK, MUTED, Axis, Chart, Curve, Key, Mark, Panel, Points
from mrsunmix.charts.colours import ACCENT, ALERT
from mrsunmix.charts.concentrations import mixture_axis
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.trust import RankEvidence
from mrsunmix.numerics.evolving import evolving_factors
from mrsunmix.numerics.subspace import Subspace, signal_subspace

_LEAST_SHOWN, _MOST_FACTORS, _MOST_RUNS, _SHORTEST_SERIES = 15, 10, 6, 5
_ROUNDING = 1e-17  # of the largest value: where an exact zero is drawn on the log axis
_BACKWARD = "#d9a013"


def rank_chart(evidence: RankEvidence, used: int | None = None) -> Chart:
    """Singular values against the noise floor; `used` is the rank of the run on show."""
    rank = evidence.rank
    values = evidence.singular_values[: max(_LEAST_SHOWN, 2 * rank, (used or 0) + 3)]
    values = np.maximum(values, _ROUNDING * np.max(values, initial=0.0))
    x = np.arange(1.0, len(values) + 1)
    marks: list[Mark] = [Curve(x, values, MUTED, width=1.0, opacity=0.5)]
    key = [Key("Counted as a component", ACCENT, "point"), Key("Not counted", MUTED, "point")]
    if evidence.threshold > 0:
        ends, floor = np.array([0.8, len(values) + 0.2]), np.full(2, evidence.threshold)
        marks.append(Curve(ends, floor, ALERT, "Noise floor", 1.3, dashed=True))
        key.append(Key("Noise floor: the most that noise would give", ALERT, "dashed"))
    marks.append(Points(x[rank:], values[rank:], MUTED, "Not counted"))
    marks.append(Points(x[:rank], values[:rank], ACCENT, "Counted", 10))
    if used is not None and used != rank and used <= len(values):
        marks.append(Points(x[[used - 1]], values[[used - 1]], INK, "This run", 16, hollow=True))
        key.append(Key(f"This run used {used}", INK, "ring"))
    axes = Axis("Number of components", whole=True), Axis("Strength (singular value)", log=True)
    return Chart("rank", "Number of components", (Panel(tuple(marks), *axes),), tuple(key))


def is_series(data: Dataset) -> bool:
    """Whether the mixtures are known to follow each other, in time or in a variable."""
    return data.grid is None and (data.times is not None or bool(data.runs or data.variables))


def evolving_chart(
    data: Dataset, evidence: RankEvidence, subspace: Subspace | None = None
) -> Chart:
    """Evolving factor analysis of prepared data; it has no panels for a map or a few mixtures.

    The series runs along the times, a variable that it has, or else the order given.
    """
    name, title = "evolving-factors", "Where components appear and disappear"
    runs = [(run, rows) for run, rows in data.run_rows.items() if len(rows) >= _SHORTEST_SERIES]
    if data.grid is not None or not runs:
        return Chart(name, title, ())
    shown = min(evidence.rank + 2, _MOST_FACTORS)
    if subspace is None:
        subspace = signal_subspace(np.nan_to_num(data.mixtures.real), shown + 4)
    scores, (axis, position) = subspace.left * subspace.values, _series_axis(data)
    floor = max(evidence.noise, 1e-7 * subspace.values[0])
    panels = []
    for run, rows in runs[:_MOST_RUNS]:
        rows = rows[np.argsort(position[rows], kind="stable")]
        found = evolving_factors(scores[rows])
        x, marks = position[rows[found.rows]], list[Mark]()
        for values, colour, way in (
            (found.forward, ACCENT, "forward"),
            (found.backward, _BACKWARD, "backward"),
        ):
            for factor, strengths in enumerate(np.maximum(values[:, :shown].T, floor)):
                is_noise = factor >= evidence.rank
                label = f"Factor {factor + 1}, {way}"
                marks.append(
                    Curve(
                        x,
                        strengths,
                        MUTED if is_noise else colour,
                        label,
                        1.0 if is_noise else 1.8,
                        way == "backward",
                    )
                )
        panels.append(Panel(tuple(marks), axis, Axis("Strength (singular value)", log=True), run))
    key = (
        Key("From the start up to here", ACCENT),
        Key("From here to the end", _BACKWARD, "dashed"),
        Key("Not counted", MUTED),
    )
    caption = (
        "Evolving factor analysis. A solid line rises above the grey ones where a component "
        "appears, and a dashed line falls to them where one disappears."
    )
    return Chart(name, title, tuple(panels), key, caption, linked=False)


def _series_axis(data: Dataset) -> tuple[Axis, Array]:
    changing = {
        name: values
        for name, values in data.variables.items()
        if np.isfinite(values).all() and np.ptp(values)
    }
    if data.times is None and changing:
        name = max(changing, key=lambda name: len(np.unique(changing[name])))
        return Axis(name), changing[name]
    return mixture_axis(data)
