"""A chart as a PNG, SVG or PDF file at print quality. Safe to call from any thread."""

import io
import os
import threading
from importlib import import_module
from pathlib import Path

import numpy as np

from mrsunmix.charts.chart import Chart
from mrsunmix.errors import UnmixError
from mrsunmix.io.access.atomic import atomic_path
from mrsunmix.model.progress import UNWATCHED, Monitor

FORMATS = ("png", "svg", "pdf")
PRINT_DPI = 300
_MOST_PIXELS = 4e7
_QUICK_COMPRESSION = 3
_SLOW_TO_IMPORT = ("matplotlib", "matplotlib.text", "matplotlib.axes", "matplotlib.figure")
# Matplotlib's settings and font cache are shared by the whole process.
_ONE_AT_A_TIME = threading.Lock()


def chart_bytes(
    chart: Chart, file_format: str, monitor: Monitor = UNWATCHED, dpi: int = PRINT_DPI
) -> bytes:
    if file_format not in FORMATS:
        raise UnmixError(
            f"A plot cannot be saved as {file_format!r}. End the name with .png, .svg or .pdf."
        )
    for module in _SLOW_TO_IMPORT:
        monitor.check()
        import_module(module)
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    from mrsunmix.report.page import draw_page, print_style

    buffer = io.BytesIO()
    with _ONE_AT_A_TIME, print_style():
        figure = draw_page(chart, monitor)
        dpi = min(dpi, int((_MOST_PIXELS / figure.get_figwidth() / figure.get_figheight()) ** 0.5))
        if file_format != "png":
            figure.savefig(buffer, format=file_format, dpi=dpi)
            return buffer.getvalue()
        figure.set_dpi(dpi)
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
    monitor.check()
    # Outside the lock, so that the next chart can be drawn meanwhile.
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    picture.save(buffer, "png", dpi=(dpi, dpi), compress_level=_QUICK_COMPRESSION)
    return buffer.getvalue()


def save_chart(chart: Chart, path: str | os.PathLike[str], monitor: Monitor = UNWATCHED) -> None:
    """The format is the one that the name ends with."""
    content = chart_bytes(chart, Path(path).suffix.lower().lstrip("."), monitor)
    with atomic_path(path) as draft:
        draft.write_bytes(content)
