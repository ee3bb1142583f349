import os
import shutil
from dataclasses import replace
from threading import Event

import pytest

from mrsunmix.batch import Status, run_batch
from mrsunmix.batch.opening import beside, pattern_for
from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.io.access.atomic import atomic_path
from mrsunmix.model.progress import Monitor
from tests.batch.cohort import AXIS, RECIPE, peaks, rows_of, write_references, write_scan

pytestmark = pytest.mark.usefixtures("reports_without_figures")
DONE, RESUMED, FAILED = Status.DONE, Status.RESUMED, Status.FAILED


@pytest.fixture
def scans(tmp_path):
    """Namesakes, as a scanner writes them."""
    return [write_scan(tmp_path / f"Patient {n}" / "scan.h5", seed=n) for n in range(2)]


@pytest.fixture
def batch(tmp_path):
    def run(paths, recipe=RECIPE, **keywords):
        return run_batch(paths, recipe, tmp_path / "out", **{"jobs": 1} | keywords)

    return run


def statuses(summary):
    return [outcome.status for outcome in summary.outcomes]


def test_components_are_paired_whatever_their_order_and_axis(batch, tmp_path):
    paths = [
        write_scan(tmp_path / "a.h5", (3, 2, 0)),
        write_scan(tmp_path / "b.h5", (1, 5, 0), AXIS[::-1] + 0.01),
        write_scan(tmp_path / "c.h5", (0, 4, 6)),
    ]
    rows = rows_of(batch(paths).table)
    means = [[row[f"Component {n} mean"] for n in (1, 2, 3)] for row in rows]
    rounded = [[mean and round(float(mean), 1) for mean in row] for row in means]
    assert rounded == [[3, 2, ""], [1, 5, ""], ["", 4, 6]]
    assert [row["Component 2 name in file"][-1] for row in rows] == ["2", "1", "2"]
    assert float(rows[1]["Component 1 similarity"]) > 0.99
    assert float(rows[2]["Component 3 share of signal"]) == pytest.approx(0.6, abs=0.01)


def test_references_name_the_columns_and_give_their_units(batch, scans, tmp_path):
    references = write_references(tmp_path / "pure.csv", "Cho,NAA", 10 * peaks()[[1, 0]])
    row = rows_of(batch(scans, references=references).table)[1]
    assert float(row["NAA mean"]) == pytest.approx(0.3, abs=0.01)
    assert row["NAA units"] == "reference units"


def test_a_bad_file_is_reported_and_skipped(batch, scans, tmp_path):
    scans[0].write_bytes(scans[0].read_bytes()[:300])
    summary = batch([scans[0], scans[0].with_name("absent.h5"), scans[1]])
    assert statuses(summary) == [FAILED, FAILED, DONE]
    assert summary.text == "3 files: 1 done, 2 failed."
    assert "scan.h5" in rows_of(summary.table)[0]["messages"]
    assert "Patient" not in summary.table.read_text()
    assert not summary.outcomes[0].folder.exists()


def test_a_fault_of_our_own_does_not_stop_the_rest(batch, scans, monkeypatch):
    monkeypatch.setattr("mrsunmix.pipeline.run", lambda *arguments: 1 / 0)
    assert ["ZeroDivisionError" in each.message for each in batch(scans).outcomes] == [True] * 2


def test_namesakes_keep_their_own_folders_from_batch_to_batch(batch, scans, tmp_path):
    assert batch([scans[1]]).outcomes[0].folder.name == "scan"
    capital = write_scan(tmp_path / "SCAN.h5")
    summary = batch([*scans, capital, scans[0].parent / ".." / "Patient 0" / "scan.h5"])
    assert [outcome.folder.name for outcome in summary.outcomes] == ["scan-2", "scan", "SCAN-3"]
    assert statuses(summary) == [DONE, RESUMED, DONE]
    assert {"folder": "scan-2", "input": str(scans[0])} in rows_of(tmp_path / "out" / "inputs.csv")


def test_a_later_batch_keeps_the_earlier_rows(batch, scans, tmp_path):
    bad, gone = tmp_path / "bad.h5", write_scan(tmp_path / "gone.h5")
    bad.write_text("not data")
    first = batch([scans[0], bad, gone])
    before = rows_of(first.table)
    shutil.rmtree(first.outcomes[2].folder)
    second = batch(scans[1:])
    kept, failed, new = rows_of(second.table)
    assert kept == before[0] | {"status": "earlier batch"} and failed == before[1]
    assert new["status"] == "done" and float(new["Component 1 similarity"]) > 0.99
    assert statuses(second) == [DONE]


def test_a_cancelled_batch_resumes_to_the_same_summary(batch, scans, tmp_path):
    cancel, reports = Event(), []
    with pytest.raises(Cancelled):
        batch(scans, on_outcome=lambda outcome: cancel.set(), monitor=Monitor(cancel=cancel))
    resumed = batch(scans, monitor=Monitor(reports.append))
    assert statuses(resumed) == [RESUMED, DONE]
    assert [report.fraction for report in reports[1:]] == [0, 0.5, 1]
    fresh = run_batch(scans, RECIPE, tmp_path / "fresh", jobs=1)
    assert resumed.table.read_text().replace("already ", "") == fresh.table.read_text()


def test_a_rerun_clears_what_a_killed_worker_left(batch, scans):
    folder = batch(scans[:1]).outcomes[0].folder
    (folder / "report.html").unlink()
    unfinished = atomic_path(folder / "report.html")
    draft = unfinished.__enter__()
    assert statuses(batch(scans[:1])) == [DONE]
    assert not draft.exists()


def test_a_rerun_notices_every_change(batch, scans, tmp_path):
    folder = batch(scans).outcomes[0].folder
    status = scans[0].stat()
    write_scan(scans[0], seed=9)
    os.utime(scans[0], ns=(status.st_atime_ns, status.st_mtime_ns))
    assert statuses(batch(scans)) == [DONE, RESUMED]
    for name, damage in (("spectra.csv", os.remove), ("result.h5", lambda p: p.write_text(""))):
        damage(folder / name)
        assert statuses(batch(scans)) == [DONE, RESUMED]
    scan, recipe = scans[:1], replace(RECIPE, seed=1)
    assert statuses(batch(scan, recipe)) == [DONE]
    for scale, expected in ((1, DONE), (1, RESUMED), (2, DONE)):
        references = write_references(tmp_path / "pure.csv", "A,B,C", scale * peaks())
        assert statuses(batch(scan, recipe, references=[references])) == [expected]
    assert statuses(batch(scan, recipe, references=[references], also=["excel"])) == [DONE]
    (failure,) = batch(scan, replace(RECIPE, rank=40)).failures
    assert "earlier batch" in failure.message


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"recipe": replace(RECIPE, method="magic")}, "no method"),
        ({"jobs": 0}, "1 or more"),
        ({"references": "absent.csv"}, "absent.csv"),
        ({"paths": []}, "no files"),
    ],
)
def test_what_would_fail_for_every_file_is_refused_at_once(batch, scans, tmp_path, keywords, words):
    with pytest.raises(UnmixError, match=words):
        batch(**{"paths": scans} | keywords)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["summary.csv", "inputs.csv"])
def test_the_batchs_own_tables_never_replace_an_input(batch, tmp_path, name):
    (tmp_path / "out").mkdir()
    source = write_references(tmp_path / "out" / name, "A,B,C", peaks())
    with pytest.raises(UnmixError, match="replace one of the inputs"):
        batch([source])


def test_an_edited_key_cannot_send_results_elsewhere(batch, scans, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "inputs.csv").write_text(f"folder,input\n../elsewhere,{scans[0]}\n")
    with pytest.raises(UnmixError, match="not the list that a batch wrote"):
        batch(scans)


@pytest.mark.parametrize(
    ("chosen", "of_the_first"),
    [
        ("s2/press2_water.nii", "s1/press1_water.nii"),
        ("s2/refs/water.nii", "s1/refs/water.nii"),
        ("waters/press2.nii", "waters/press1.nii"),
        ("atlas/mask.nii", "atlas/mask.nii"),
    ],
)
def test_one_scans_second_file_shows_where_the_others_lie(tmp_path, chosen, of_the_first):
    sources = [tmp_path / f"s{n}" / f"press{n}.nii.gz" for n in (1, 2)]
    pattern = {"water": (pattern_for(tmp_path / chosen, sources),)}
    found = [beside(source, pattern)["water"][0] for source in sources]
    assert found == [str(tmp_path / of_the_first), str(tmp_path / chosen)]
