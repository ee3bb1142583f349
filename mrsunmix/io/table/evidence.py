"""Signs of where a table keeps its axis, and so of which way its mixtures lie."""

import numpy as np

from mrsunmix.errors import Question
from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import (
    CONVINCING_LENGTH,
    are_alike,
    is_counter,
    is_monotonic,
    is_nearly_monotonic,
    stands_apart,
)
from mrsunmix.io.inference.orientation import (
    Guess,
    could_lie_in,
    guess_orientation,
    is_smooth_only_across,
)
from mrsunmix.io.inference.positions import look_like_positions
from mrsunmix.io.reader import ambiguous
from mrsunmix.io.table.axis_rows import USUAL_AXIS, AxisRow, axis_row, flagged_by_orange
from mrsunmix.io.table.fields import describes_mixture
from mrsunmix.io.table.table import ParsedTable
from mrsunmix.model.arrays import Array

_LONG_AXIS = 200
_MOST_AXIS_COLUMNS = 2000


def not_features(table: ParsedTable) -> Array:
    """Columns that describe each row rather than hold its spectrum, going by their headings."""
    width = table.values.shape[1]
    edges = range(width) if width < 100 else [*range(50), *range(width - 50, width)]
    found = flagged_by_orange(table)
    found[[column for column in edges if describes_mixture(table.heading(column))]] = True
    return found


def named_axis_columns(table: ParsedTable) -> list[int]:
    """Columns headed as an axis, the best first."""
    positions, width = position_columns(table).values(), table.values.shape[1]
    named = [
        column
        for column in range(width if width <= _MOST_AXIS_COLUMNS else USUAL_AXIS)
        if any(map(words.names_axis, table.headings(column)))
        and column not in positions
        and (column == 0 or _runs_one_way(table.values[:, column]))
    ]
    return sorted(named, key=lambda column: words.axis_preference(table.heading(column)))


def _runs_one_way(line: Array) -> bool:
    known = line[np.isfinite(line)]
    return is_nearly_monotonic(known if len(known) >= CONVINCING_LENGTH else line)


def position_columns(table: ParsedTable) -> dict[str, int]:
    """The columns of x, y and z, by name or because the first two step through a map."""
    width = table.values.shape[1]
    edges = [*range(min(width, 6)), *range(max(width - 12, 0), width)]
    named = {words.position_named(table.heading(column)): column for column in edges[::-1]}
    named.pop("", None)
    if len(named) > 1 and width > len(named):
        is_plain_graph = width < CONVINCING_LENGTH and is_monotonic(table.values[:, 0])
        return {} if is_plain_graph else named
    if width < 3 or table.heading(0) or not look_like_positions(*table.values[:, :2].T):
        return {}
    return {"y": 0, "x": 1}


def starts_with_axis(name: str, lines: Array, line_word: str, given: bool | None) -> bool:
    """Whether the first row of `lines` is the axis. Asks if it could as well be a mixture."""
    if given is not None or len(lines) == 1:
        return bool(given) and len(lines) > 1
    if stands_apart(lines):
        return True
    if len(lines[0]) < 3 or not is_monotonic(lines[0]):
        return False
    choices = (("yes", "It is the axis"), ("no", "It is a mixture"))
    guess = "no" if are_alike(lines[0], lines[1]) else "yes"
    raise ambiguous(
        f"The first {line_word} of {name} could be the axis or a mixture.",
        Question("has_axis", f"Is the first {line_word} the axis?", choices, guess),
    )


def weigh_orientation(table: ParsedTable) -> tuple[Guess, bool]:
    """The orientation, and whether the table states it or it had to be inferred."""
    values, across = table.values, axis_row(table)
    first, heading = values[:, 0], table.heading(0)
    named = named_axis_columns(table)
    if across is not None and not is_counter(across.axis):
        named = [c for c in named if not words.names_concentration(table.heading(c))]
    if across is not None and 0 in across.columns:
        named, runs_down = [], False
    else:
        runs_down = is_nearly_monotonic(first) and values.shape[1] > 1
    if named and (guess := _under_a_named_corner(first, across, heading)):
        return guess, guess.sure
    has_labels = any(label.distinct > 1 or len(values) == 1 for label in table.labels)
    if has_labels and _may_name_points(table, across):
        return Guess("columns", False), False
    if has_labels or position_columns(table) or flagged_by_orange(table).any():
        return Guess("rows", True), True
    if way := _by_wording(table):
        return Guess(way, True), True
    if across and runs_down:
        return _between_two_axes(table, across)
    if across and not is_counter(across.axis) and len(across.axis) >= CONVINCING_LENGTH:
        is_wide = len(across.axis) >= len(values) or bool(across.unit) or across.columns[0] > 0
        if is_wide:
            return Guess("rows", True), True
        guess, _ = _by_shape(table, values)
        if len(across.axis) >= USUAL_AXIS:
            return Guess("rows", guess != Guess("columns", True)), False
        return guess, False
    is_varied = words.names_condition(heading) or words.names_concentration(heading)
    if (runs_down and (is_varied or not describes_mixture(heading))) or words.position_named(
        heading
    ):
        return _beside_a_running_column(table)
    return _by_shape(table, values[:, 1:] if runs_down else values)


def _by_wording(table: ParsedTable) -> str:
    """From headings such as "ch1" or "Sample 1", unless the numbers plainly say otherwise."""
    for numbers, way in ((words.numbers_points, "rows"), (words.numbers_mixtures, "columns")):
        if any(numbers(header.wording) for header in table.headers):
            return way if could_lie_in(way, table.values[:, 1:]) else ""
    return ""


def _may_name_points(table: ParsedTable, across: AxisRow | None) -> bool:
    """Text beside a table may name its points, as V1, V2... do, rather than mixtures."""
    values = table.values
    if across and not is_counter(across.axis):
        return False
    if len(values) <= values.shape[1]:
        is_point = any(words.numbers_points(label.wording) for label in table.labels)
        return is_point and is_smooth_only_across(values.T)
    if not across and stands_apart(values.T):
        return True
    is_sample = any(words.numbers_mixtures(label.wording) for label in table.labels)
    return not is_sample and guess_orientation(values) == Guess("columns", True)


def _between_two_axes(table: ParsedTable, across: AxisRow) -> tuple[Guess, bool]:
    """One of the two is the spectral axis; the other counts or times the mixtures."""
    down, top = table.values[:, 0], across.axis
    if is_counter(down) and is_counter(top):
        return _by_shape(table, table.values[:, 1:])
    if across.unit or (describes_mixture(table.heading(0)) and not is_counter(top)):
        return Guess("rows", True), True
    if is_counter(down) != is_counter(top):
        counter, other = (down, top) if is_counter(down) else (top, down)
        could_be_times = other[0] == 0 and len(other) < 4 * len(counter)
        is_long = len(other) >= max(CONVINCING_LENGTH, min(USUAL_AXIS, len(counter)))
        if not is_long and len(counter) >= USUAL_AXIS:
            counted = "columns" if is_counter(down) else "rows"
            guess = guess_orientation(table.values[:, 1:])
            return Guess(counted, len(other) < 16) if guess.orientation == counted else guess, False
        return Guess(
            "rows" if is_counter(down) else "columns", is_long and not could_be_times
        ), False
    votes = {
        _vote(down[0] == 0, top[0] == 0),
        _vote(top[0] > top[-1], down[0] > down[-1]),
        _vote(len(top) >= 4 * len(down), len(down) >= 4 * len(top)),
    } - {""}
    if len(votes) == 1:
        return Guess(votes.pop(), True), False
    return Guess("rows" if len(top) > len(down) else "columns", False), False


def _vote(for_rows: bool, for_columns: bool) -> str:
    return "" if for_rows == for_columns else "rows" if for_rows else "columns"


def _beside_a_running_column(table: ParsedTable) -> tuple[Guess, bool]:
    """A first column in order is the axis of a narrow table, but may time a wide one."""
    count, width = table.values.shape
    first, is_apart = table.values[:, 0], stands_apart(table.values.T)
    could_be_times = first[0] == 0 or is_counter(first)
    guess, _ = _by_shape(table, table.values[:, 1:])
    may_lie_in_rows = width > USUAL_AXIS or is_smooth_only_across(table.values[:, 1:])
    is_like_the_rest = not (is_apart or table.headers) and count >= CONVINCING_LENGTH
    if count >= width and not ((could_be_times or is_like_the_rest) and may_lie_in_rows):
        return Guess("columns", True), is_apart or bool(table.headers)
    if is_apart and not could_be_times and guess != Guess("rows", True):
        is_named = bool(table.headers) or guess.sure
        return Guess("columns", count >= (CONVINCING_LENGTH if is_named else _LONG_AXIS)), False
    # A tall table starts with its axis more often than with times.
    is_tall = is_apart and count >= width and not is_counter(first)
    return Guess("columns", False) if is_tall and not guess.sure else guess, False


def _by_shape(table: ParsedTable, values: Array) -> tuple[Guess, bool]:
    guess = guess_orientation(values)
    names = [header for header in table.headers if not np.isfinite(header.numbers).any()]
    if names and guess.orientation == "columns" and len(values) >= 4 * values.shape[1]:
        guess = Guess("columns", True)
    return guess, min(values.shape) == 1


def _under_a_named_corner(first: Array, across: AxisRow | None, corner: str) -> Guess | None:
    """A corner such as "wavenumber" names the column below it, or (None) the row beside it."""
    if across is None or is_counter(across.axis):
        return Guess("columns", True)
    down, beside = words.sides_of_corner(corner)
    if beside and words.names_axis(beside) and across.axis[0] > 0:
        return Guess("rows", True)
    if beside and words.names_axis(down) and first[0] > 0:
        return Guess("columns", True)
    is_wide = len(across.axis) > len(first)
    if is_wide and (is_counter(first) or not is_nearly_monotonic(first)):
        return None
    could_be_times = first[0] == 0 != across.axis[0] and len(across.axis) >= CONVINCING_LENGTH
    if could_be_times and (is_wide or words.names_time(corner)):
        return Guess("rows", False)
    return Guess("columns", not is_wide or len(first) >= USUAL_AXIS)
