import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from mrsunmix.charts.chart import Axis, Chart, Panel, Points
from mrsunmix.charts.components import components_chart
from mrsunmix.charts.figures import report_charts
from mrsunmix.charts.maps import MapOptions, maps_chart
from mrsunmix.charts.readout import readout
from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import PALETTE
from mrsunmix.report.render import chart_bytes, save_chart
from mrsunmix.spatial.maps import MapView
from tests.report.planted import (
    anatomy_with_spot,
    marked_map,
    planted_run,
    with_component,
    with_uncertainty,
)


def drawn(chart):
    return np.asarray(
        Image.open(io.BytesIO(chart_bytes(chart, "png", dpi=100))).convert("RGB"), int
    )


def where(image, colour, tolerance=25):
    wanted = [int(colour[at : at + 2], 16) for at in (1, 3, 5)]
    return np.nonzero(np.abs(image - wanted).max(axis=-1) <= tolerance)


@pytest.mark.parametrize(("units", "side"), [("ppm", 1), ("nm", -1)])
def test_the_printed_axis_runs_the_conventional_way(units, side):
    image = drawn(components_chart(planted_run(axis_units=units), references=False))[40:]
    assert side * (where(image, PALETTE[0])[1][0] / image.shape[1] - 0.55) > 0.15


def test_the_marked_voxel_is_printed_on_the_patients_right_and_to_the_front():
    run = with_component(marked_map()[0], 0, visible=False)
    chart = maps_chart(run, MapView.of(run.result.data.grid), MapOptions(slice_index=2))
    image, scale = drawn(chart), chart.panels[0].bar
    dark = np.abs(image - [8, 8, 12]).max(axis=-1) <= 1
    rows, columns = np.flatnonzero(dark.sum(1) > 50), np.flatnonzero(dark.sum(0) > 50)
    inside = image[rows[0] : rows[-1], columns[0] : columns[-1]]
    spot = np.mean(where(inside, scale.colours[-1], 2), axis=1) / inside.shape[:2]
    assert spot == pytest.approx((1.5 / 8, 1.5 / 5), abs=0.02)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "run",
    [
        with_uncertainty(planted_run(2)),
        with_uncertainty(planted_run(2, 50, references=False)),
        planted_run(2, 3, 60, image_shape=(6, 10)),
        marked_map()[0],
    ],
    ids=["samples", "series", "images", "map"],
)
def test_every_figure_of_a_report_is_drawn_clear_of_the_edges(run):
    charts = report_charts(run, anatomy_with_spot())
    assert len({chart.name for chart in charts}) == len(charts) >= 5
    for chart in charts:
        image = drawn(chart)
        assert image.std() > 5, chart.name
        assert min(image[[0, -1]].min(), image[:, [0, -1]].min()) == 255, chart.name


@pytest.mark.filterwarnings("error")
def test_labels_are_never_markup(tmp_path):
    run = with_component(planted_run(1), 0, name="_$\\frac{$ <script>&乳酸")
    for suffix in ("svg", "PDF"):
        save_chart(components_chart(run), tmp_path / f"figure.{suffix}")
    tags = {element.tag for element in ElementTree.parse(tmp_path / "figure.svg").iter()}
    assert not any("script" in tag for tag in tags)
    pdf = (tmp_path / "figure.PDF").read_bytes()
    assert pdf.startswith(b"%PDF") and b"/Type3" not in pdf


def test_an_unknown_format_or_a_cancellation_leaves_the_old_file(tmp_path):
    chart, cancel = components_chart(planted_run(1)), Event()
    with pytest.raises(UnmixError, match=r"\.png, \.svg or \.pdf"):
        save_chart(chart, tmp_path / "figure.bmp")
    (path := tmp_path / "figure.png").write_text("old")
    cancel.set()
    with pytest.raises(Cancelled):
        save_chart(chart, path, Monitor(cancel=cancel))
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_threads_draw_the_same_picture():
    chart = components_chart(planted_run(1))
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(lambda _: chart_bytes(chart, "png", dpi=50), range(3)))) == 1


def test_matplotlib_loads_only_to_draw_and_brings_no_window_system():
    script = (
        "import sys; from mrsunmix.report import render\n"
        "from mrsunmix.charts import figures, chart\n"
        "assert 'matplotlib' not in sys.modules\n"
        "render.chart_bytes(chart.Chart('a', 'A', (chart.Panel(()),)), 'svg')\n"
        "assert not {'matplotlib.pyplot', 'PySide6'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_marks_are_drawn_and_read_out_on_a_logarithmic_x_axis():
    x, y = np.array([1e-6, 1e-4, 1e-2]), np.array([1.0, 2.0, 3.0])
    panel = Panel((Points(x, y, "#ff0000", "Guest"),), Axis("Total (M)", log=True))
    with Image.open(io.BytesIO(chart_bytes(Chart("a", "A", (panel,)), "png", dpi=50))) as image:
        red = (np.array(image.convert("RGB")) == (255, 0, 0)).all(axis=2).any(axis=0)
    starts = np.flatnonzero(np.diff(red.astype(int)) == 1)
    assert len(starts) == 3 and abs(np.diff(starts, 2)[0]) <= 2
    assert readout(panel, -4.1, 2) == "Guest: 2.000 at 0.0001 M"
