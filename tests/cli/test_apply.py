"""Earlier results used again: applied to new mixtures, or as a start."""

import h5py
import numpy as np
import pytest

import mrsunmix
from mrsunmix.charts.new_mixtures import residual_check_chart
from tests.batch.cohort import AXIS, peaks, rows_of, write_references

pytestmark = pytest.mark.usefixtures("reports_without_figures")
RNG = np.random.default_rng(0)
AMOUNTS = np.vstack([np.eye(3), RNG.random((57, 3))])
NOISE = 1e-5 * RNG.standard_normal((60, 1, 90))


def write(path, rows, axis=AXIS, extra=0):
    with h5py.File(path, "w") as file:
        file["mixtures"] = AMOUNTS[rows] @ peaks(axis) + NOISE[rows, 0, : len(axis)] + extra
        file["axis"] = axis


@pytest.fixture
def fitted(cli, tmp_path):
    write(tmp_path / "old.h5", slice(40))
    write_references(tmp_path / "pure.csv", "A,B,C", peaks())
    cli("run old.h5 --references pure.csv --method pure-mixtures --no-bands --out fit")


@pytest.mark.usefixtures("fitted")
def test_forty_mixtures_measure_twenty_others_and_flag_a_stranger(cli, tmp_path):
    stranger = np.outer(np.arange(20) == 7, 0.05 * np.exp(-(((AXIS - 2) / 0.1) ** 2)))
    write(tmp_path / "new.h5", slice(40, 60), extra=stranger)
    printed = cli("apply fit/result.h5 new.h5 --out new")
    rows = rows_of(tmp_path / "new" / "concentrations.csv")
    assert [row["flag"] for row in rows] == ["ok"] * 7 + ["not described"] + ["ok"] * 12
    assert np.argmax([float(row["lack of fit"]) for row in rows]) == 7
    titles = sorted(title for title in rows[0] if title[:2] in ("A ", "B ", "C "))
    found = np.array([[float(row[title]) for title in titles] for row in rows])
    np.testing.assert_allclose(np.delete(found - AMOUNTS[40:], 7, axis=0), 0, atol=2e-3)
    assert printed.startswith("Confidence: ") and "not described" in printed
    (panel,) = residual_check_chart(mrsunmix.load_result("new/result.h5")).panels
    assert [x for mark in panel.marks for x in mark.x[mark.y > 1]] == [8]
    assert "Evidence on the rank" not in (tmp_path / "new" / "report.html").read_text()


@pytest.mark.usefixtures("fitted")
@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("old.h5 fit/result.h5 --out new", "is not a result"),
        ("absent.h5 old.h5 --out new", "does not exist"),
        ("fit/result.h5 old.h5 --out fit", "replace one of the inputs"),
    ],
)
def test_mistakes_are_refused(cli, line, words):
    assert words in cli(f"apply {line}", status=2)


@pytest.mark.usefixtures("fitted")
@pytest.mark.parametrize("start", ["fit/result.h5", "fit/spectra.csv"])
def test_a_run_starts_from_a_result_or_from_spectra(cli, start):
    cli(f"run old.h5 --method mcr-als --init {start} --max-iter 2 --no-bands --out again")
    before, after = (mrsunmix.load_result(f"{name}/result.h5") for name in ("fit", "again"))
    np.testing.assert_allclose(after.recipe.init.spectra, before.spectra)
    assert (after.spectra.argmax(axis=1) == before.spectra.argmax(axis=1)).all()


def test_scans_cannot_share_a_water_reference(cli):
    assert "{name}" in cli("batch a.nii b.nii --water water.nii --out out", status=2)


def test_a_table_of_samples_gives_a_model_its_variable(cli, tmp_path):
    ph = np.linspace(4, 9, 15)
    base = 1 / (1 + 10 ** (6.5 - ph))
    with h5py.File("series.h5", "w") as file:
        file["mixtures"] = np.c_[1 - base, base] @ peaks()[:2] + NOISE[:15, 0, :60]
    np.savetxt("ph.csv", ph, header="pH", comments="")
    assert "pH (4 to 9)" in cli("info series.h5 --samples ph.csv")
    cli("batch series.h5 --samples {folder}/ph.csv --method titration --out out")
    (row,) = rows_of(tmp_path / "out" / "summary.csv")
    assert float(row["pKa1"]) == pytest.approx(6.5, abs=0.01)
