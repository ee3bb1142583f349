"""A chart as a PNG, SVG or PDF file at print quality. Safe to call from any thread."""

import io
import os
import threading
from pathlib import Path

from mrsunmix.charts.chart import Chart
from mrsunmix.errors import UnmixError
from mrsunmix.io.access.atomic import atomic_path
from mrsunmix.model.progress import UNWATCHED, Monitor

FORMATS = ("png", "svg", "pdf")
PRINT_DPI = 300
_MOST_PIXELS = 4e7
# Matplotlib's settings and font cache are shared by the whole process.
_ONE_AT_A_TIME = threading.Lock()


def chart_bytes(
    chart: Chart, file_format: str, monitor: Monitor = UNWATCHED, dpi: int = PRINT_DPI
) -> bytes:
    if file_format not in FORMATS:
        raise UnmixError(
            f"A plot cannot be saved as {file_format!r}. End the name with .png, .svg or .pdf."
        )
    from mrsunmix.report.page import draw_page, print_style

    buffer = io.BytesIO()
    with _ONE_AT_A_TIME, print_style():
        figure = draw_page(chart, monitor)
        area = figure.get_figwidth() * figure.get_figheight()
        figure.savefig(buffer, format=file_format, dpi=min(dpi, int((_MOST_PIXELS / area) ** 0.5)))
    return buffer.getvalue()


def save_chart(chart: Chart, path: str | os.PathLike[str], monitor: Monitor = UNWATCHED) -> None:
    """The format is the one that the name ends with."""
    content = chart_bytes(chart, Path(path).suffix.lower().lstrip("."), monitor)
    with atomic_path(path) as draft:
        draft.write_bytes(content)
