"""Where a panel's tags are written, so that none lies on another."""

from mrsunmix.charts.axes import x_range, y_range
from mrsunmix.charts.chart import Panel
from mrsunmix.charts.layout import Box

_LETTER = 0.55  # in em
_SHIFTS, _FAR_SHIFTS = (0, -0.6, 0.6), (-1.25, 1.25)  # in half widths
_MAIN = 3  # only the first few points stand out enough to be named from the side


def placed_tags(panel: Panel, plot: Box, em: float) -> list[tuple[float, float, str]]:
    """The centre of each tag that finds room: over its point, or else beside it.

    Earlier tags come first, so zooming in brings out more.
    """
    if not panel.tags:
        return []
    (low, high), (bottom, top) = x_range(panel), y_range(panel)
    placed: list[tuple[float, float, str]] = []
    for order, tag in enumerate(panel.tags):
        if not low <= tag.x <= high:
            continue
        share, half = (tag.x - low) / (high - low), _LETTER * em * len(tag.text) / 2
        x = plot.left + plot.width * (1 - share if panel.x.reverse else share)
        y = plot.bottom - plot.height * (tag.y - bottom) / (top - bottom)
        y = min(max(y - 0.6 * em, plot.top + 0.4 * em), plot.bottom - 0.5 * em)
        for shift in _SHIFTS + _FAR_SHIFTS * (order < _MAIN):
            centre = min(max(x + shift * half, plot.left + half), plot.right - half)
            if not any(
                abs(centre - other) < half + _LETTER * em * (len(text) + 1) / 2
                and abs(y - level) < 0.8 * em
                for other, level, text in placed
            ):
                placed.append((centre, y, tag.text))
                break
    return placed
