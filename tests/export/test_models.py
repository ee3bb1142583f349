"""Whatever a fitted model has to show reaches every output, with no method named."""

from dataclasses import dataclass, replace

import nibabel
import numpy as np
import openpyxl
import pytest

from mrsunmix.batch.findings import Findings
from mrsunmix.charts.alternatives import alternatives_chart
from mrsunmix.charts.chart import Chart, Curve, Panel
from mrsunmix.charts.concentrations import concentrations_chart
from mrsunmix.charts.figures import report_charts
from mrsunmix.charts.fit import left_over, mixture_fit_chart
from mrsunmix.charts.fitted import model_charts, model_tables
from mrsunmix.charts.parameters import parameters_chart
from mrsunmix.cli.summary import summarise
from mrsunmix.export.bundle import earlier_exports, own_formats
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import FittedModel, Parameter
from mrsunmix.model.result import Alternative
from mrsunmix.model.table import Table
from mrsunmix.model.trust import Verdict
from mrsunmix.report.html import report_html
from tests.batch.cohort import rows_of
from tests.export.runs import with_result
from tests.fixtures.version_1 import CONCENTRATIONS, DATA, PROJECT, SPECTRA

pytestmark = pytest.mark.usefixtures("reports_without_figures")
MIXTURES = CONCENTRATIONS @ SPECTRA + 3


@dataclass(frozen=True)
class Raised(FittedModel):
    def baseline(self, rows):
        return np.full_like(MIXTURES[rows], 3)

    def estimate(self, data, spectra, monitor):
        raise NotImplementedError


@model_tables.register
def _tables(model: Raised, run):
    names = np.array(["<b>", "total"], object)
    return [Table("Totals: a/b", [("name", names), ("amount", np.array([1.5, np.nan]))])]


@model_charts.register
def _charts(model: Raised, run, mixture):
    return [Chart("own", "Own", (Panel((Curve(np.arange(2.0), np.arange(2.0), "#000000"),)),))]


def modelled(**fields):
    run = with_result(
        model=Raised(),
        data=Dataset(**{"mixtures": MIXTURES, "axis": DATA.axis} | fields),
        verdict=Verdict("low", "It is made up.", "Measure something."),
        parameters={
            "k1": Parameter(0.25, np.inf, "1/s", "Rate"),
            "shift": Parameter(np.arange(5.0), np.full(5, 0.5), "Hz"),
        },
    )
    return replace(run, components=tuple(replace(each, reference=None) for each in run.components))


def test_tables_and_figures_get_files_that_a_later_run_recognises(tmp_path):
    run = modelled(variables={"pH": np.arange(5.0)}, runs="aabbb")
    for each in own_formats(run):
        each.write(PROJECT, run, tmp_path / each.filename)
    titles = ["totals-a-b", "areas-by-run", "parameters", "parameters-by-mixture"]
    names = [f"table-{title}.csv" for title in titles]
    assert [each.filename for each in own_formats(run)] == [*names, "figure-own.png"]
    assert len(earlier_exports(tmp_path, [])) == 5
    totals, _, single, each = (rows_of(tmp_path / name) for name in names)
    assert [row["amount"] for row in totals] == ["1.5", ""]
    assert list(single[0].values()) == ["k1", "0.25", "inf", "1/s", "Rate"]
    assert list(each[2]) == ["mixture", "run", "pH", "shift (Hz)", "shift error (Hz)"]
    assert list(each[2].values()) == ["3", "b", "2.0", "2.0", "0.5"]


def test_the_verdict_comes_first_and_then_the_models_own_table(export, capsys):
    run = modelled()
    summarise(run)
    for text in (capsys.readouterr().out, report_html(PROJECT, run)):
        order = [
            "Confidence: low",
            "It is made up.",
            "Measure something.",
            "Totals",
            "k1",
            "Shift (Hz)",
        ]
        places = [text.rindex(words) for words in order]
        assert places == sorted(places)
    assert "<b>" not in text
    book = openpyxl.load_workbook(export("excel", run))
    assert book.sheetnames[:2] == ["Totals  a b", "Parameters"]
    assert list(book.active.values)[1] == ("Confidence", "low")


def test_a_batch_gets_the_first_table_and_the_constants_as_one_row():
    figures = Findings.of(modelled().result).figures
    assert list(figures) == ["k1 (1/s)", "k1 error (1/s)", "<b> amount", "total amount"]
    assert (figures["<b> amount"], figures["k1 (1/s)"]) == (1.5, 0.25)


def test_the_parts_drawn_sum_to_the_fit_though_the_data_has_gaps():
    gappy = np.where(np.arange(9) == 4, np.nan, MIXTURES)
    run = modelled(mixtures=gappy, signal="absorbance", axis_name="Raman shift", axis_units="cm-1")
    whole, parts, _ = mixture_fit_chart(run, 1).panels
    shown = [each.visible for each in run.components]
    hidden = (CONCENTRATIONS[1] * np.logical_not(shown)) @ SPECTRA
    np.testing.assert_allclose(sum(mark.y for mark in parts.marks) + hidden, MIXTURES[1])
    assert (whole.x.label, whole.y.label) == ("Raman shift (cm⁻¹)", "Absorbance")
    assert left_over(run.result, 1)[0] == pytest.approx(0, abs=1e-12)


def test_amounts_are_drawn_against_the_titrant_or_run_by_run():
    guest = np.arange(5.0)
    titration = modelled(variables={"host": 1 - guest / 50, "guest": guest})
    panel = concentrations_chart(titration).panels[0]
    assert panel.x.label == "Guest" and panel.marks[-1].x.tolist() == guest.tolist()
    panel = concentrations_chart(modelled(times=[0, 1, 0, 1, 2], runs="aabbb")).panels[0]
    assert panel.x.names == ("a", "b")
    assert [len(mark.x) for mark in panel.marks if isinstance(mark, Curve)] == [2, 3]


def test_an_alternatives_spectra_take_the_place_and_colour_of_the_most_alike():
    run = with_result(alternatives=(Alternative("Swapped", {}, SPECTRA[::-1]),))
    own, other = alternatives_chart(run).panels
    for ours, theirs in zip(own.marks, other.marks, strict=True):
        assert ours.colour == theirs.colour
        np.testing.assert_allclose(ours.y, theirs.y)


def test_the_parameters_of_each_mixture_are_charted_and_mapped(export):
    ((whiskers, points),) = (panel.marks for panel in parameters_chart(modelled().result).panels)
    np.testing.assert_array_equal([points.y, whiskers.high - 0.5], [np.arange(5)] * 2)
    image = nibabel.load(export("parameters-nifti", modelled(grid=DATA.grid)))
    np.testing.assert_array_equal(image.get_fdata()[..., 0, 0], DATA.grid.to_map(np.arange(5)))
    assert b'"parameters": ["shift"]' in image.header.extensions[0].content


def test_the_quality_of_spectra_is_mapped_but_is_no_series():
    variables = {"SNR": np.arange(5.0), "mask": np.ones(5)}
    assert concentrations_chart(modelled(variables=variables)).panels[0].x.label == "Mixture"
    charts = {c.name: c for c in report_charts(modelled(variables=variables, grid=DATA.grid))}
    assert "variables" not in charts  # a mask that holds every voxel has nothing to show
    assert [panel.title for panel in charts["quality"].panels] == ["SNR"]
