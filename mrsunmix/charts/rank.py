"""The evidence for the number of components."""

import numpy as np

from mrsunmix.charts.chart import INK, MUTED, Axis, Chart, Curve, Key, Mark, Panel, Points
from mrsunmix.charts.colours import ACCENT, ALERT
from mrsunmix.model.trust import RankEvidence

_LEAST_SHOWN = 15
_ROUNDING = 1e-17  # of the largest value: where an exact zero is drawn on the log axis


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
