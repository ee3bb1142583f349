"""Answers about a references file are kept, unless they would change how the data is read."""

from dataclasses import replace

import pytest

import mrsunmix
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.model.project import Project
from mrsunmix.store.project import save_project
from mrsunmix.workspace.opening import read_project, with_references
from tests.report.planted import planted_run


@pytest.mark.parametrize(
    ("answer", "is_kept"), [({"decimal": "comma"}, True), ({"has_axis": False}, False)]
)
def test_an_answer_is_kept_only_if_the_data_reads_the_same(tmp_path, answer, is_kept):
    rows = [f"{ppm};{ppm % 7},5;{ppm % 3},25" for ppm in range(40)]
    for name in ("data.csv", "pure.csv"):
        (tmp_path / name).write_text("\n".join(["ppm;First;Second", *rows]))
    project = read_project([tmp_path / "data.csv"], {}, UNWATCHED)
    after = with_references(project, [tmp_path / "pure.csv"], answer, UNWATCHED)
    assert "First" in after.data.references.names
    assert after.recipe.reading == (answer if is_kept else {})


def test_a_run_is_not_outdated_by_options_that_its_steps_have_gained(tmp_path):
    run = planted_run()
    older = replace(run.result.recipe, steps=(mrsunmix.Step("smooth", {"points": 7}),))
    run = replace(run, result=replace(run.result, recipe=older))
    save_project(Project(run.result.data, older, (run,)), tmp_path / "older.mrsunmix")
    project = read_project([tmp_path / "older.mrsunmix"], {}, UNWATCHED)
    assert not project.is_outdated(project.runs[0])
