"""The marks that show where the user has said a component is absent, or known."""

from mrsunmix.charts.chart import Key, Mark, Points
from mrsunmix.charts.colours import ALERT
from mrsunmix.model.arrays import Array

_HALO = "#ffffff"  # a map may be of the marks' own colour


def constraint_marks(x: Array, y: Array, known: Array) -> tuple[Mark, ...]:
    """`known` is 0 for absent, a concentration, or NaN for no mark."""
    marks = []
    if (absent := known == 0).any():
        marks.append(Points(x[absent], y[absent], _HALO, "Absent", 8))
        marks.append(Points(x[absent], y[absent], ALERT, "Absent", 6))
    if (given := known > 0).any():
        names = tuple(f"Known to be {value:g}" for value in known[given])
        marks.append(Points(x[given], y[given], ALERT, "Known", 12, hollow=True, names=names))
    return tuple(marks)


def constraint_key(known: Array | None) -> tuple[Key, ...]:
    if known is None:
        return ()
    absent, given = Key("Marked absent", ALERT, "point"), Key("Marked as known", ALERT, "ring")
    return (absent,) * bool((known == 0).any()) + (given,) * bool((known > 0).any())
