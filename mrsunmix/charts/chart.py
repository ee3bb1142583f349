"""What a figure shows, free of any drawing library. All text in it is plain text.

The window and the printed page draw the same Chart, so an exported plot is the one on screen.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from mrsunmix.model.arrays import Array

# Colours are "#rrggbb", or one of these, which follow the light or dark theme.
INK = "ink"
MUTED = "muted"

Limits = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Curve:
    """A line, broken wherever `y` is not finite."""

    x: Array
    y: Array
    colour: str
    label: str = ""
    width: float = 1.6
    dashed: bool = False
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Band:
    """The shaded area between two curves.

    One that `may_overflow` runs off the panel rather than flatten the curve inside it.
    """

    x: Array
    low: Array
    high: Array
    colour: str
    opacity: float = 0.25
    may_overflow: bool = False


@dataclass(frozen=True, eq=False)
class Whiskers:
    """A vertical stroke from `low` to `high` at each `x`."""

    x: Array
    low: Array
    high: Array
    colour: str
    width: float = 1.2
    opacity: float = 1.0
    may_overflow: bool = False


@dataclass(frozen=True, eq=False)
class Points:
    """`names`, where given, say what each point is when the pointer is over it."""

    x: Array
    y: Array
    colour: str
    label: str = ""
    size: float = 7.0
    hollow: bool = False
    opacity: float = 1.0
    names: tuple[str, ...] = ()


@dataclass(frozen=True)
class ColourScale:
    """`colours` are spread evenly from `low` to `high`."""

    colours: tuple[str, ...]
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Picture:
    """`values` is (rows, columns) with a `scale`, or (rows, columns, 3) RGB from 0 to 1.

    NaN is left clear. The first row lies at `y[0]` and the first column at `x[0]`; both limits
    are the outer edges of pixels. `name_at(row, column)` says what lies under the pointer.
    """

    values: Array
    x: Limits
    y: Limits
    scale: ColourScale | None = None
    opacity: float = 1.0
    name_at: Callable[[int, int], str] | None = None


Mark = Curve | Band | Whiskers | Points | Picture


@dataclass(frozen=True)
class Tag:
    """A few letters over a point of a curve, such as a peak's position."""

    x: float
    y: float
    text: str


@dataclass(frozen=True)
class Axis:
    """Without `limits` it fits the marks. `names` label the whole numbers from 1 upwards.

    A `bare` axis has no ticks, since its values mean nothing.
    """

    label: str = ""
    limits: Limits | None = None
    reverse: bool = False
    log: bool = False
    whole: bool = False
    names: tuple[str, ...] = ()
    from_zero: bool = False
    bare: bool = False


@dataclass(frozen=True, eq=False)
class Panel:
    """One plot. With an `aspect` (a unit of y over a unit of x) it is a picture with no axes.

    `colour` is a swatch before the title, `bar` a colour bar, and `sides` letters for the left,
    right, top and bottom edges. `weight` is its share of the height in a single column.
    `subject` is the row of the component or mixture that it shows.
    """

    marks: tuple[Mark, ...]
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    title: str = ""
    detail: str = ""
    colour: str | None = None
    aspect: float | None = None
    bar: ColourScale | None = None
    sides: tuple[str, ...] = ()
    weight: float = 1.0
    subject: int | None = None
    tags: tuple[Tag, ...] = ()


@dataclass(frozen=True)
class Key:
    """One entry of the legend."""

    label: str
    colour: str
    style: Literal["line", "dashed", "band", "point", "ring", "whisker"] = "line"


@dataclass(frozen=True, eq=False)
class Chart:
    """`name` suits a file name. `linked` panels zoom together.

    The number of `columns` follows the space unless it is given; `square` asks for panels about
    as high as they are wide.
    """

    name: str
    title: str
    panels: tuple[Panel, ...]
    key: tuple[Key, ...] = ()
    caption: str = ""
    columns: int | None = None
    linked: bool = True
    square: bool = False

    @property
    def shared_x_label(self) -> str:
        """The label to write once, if every panel has the same."""
        return _common({panel.x.label for panel in self.panels})

    @property
    def shared_y_label(self) -> str:
        return _common({panel.y.label for panel in self.panels})


def _common(labels: set[str]) -> str:
    return labels.pop() if len(labels) == 1 else ""
