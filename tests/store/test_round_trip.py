import json
from dataclasses import fields, replace
from threading import Event

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mrsunmix
from mrsunmix import pipeline
from mrsunmix.errors import Cancelled
from mrsunmix.methods.bilinear import Bilinear
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import Parameter
from mrsunmix.model.progress import Monitor
from mrsunmix.model.project import Project, Run
from mrsunmix.model.recipe import Recipe
from mrsunmix.simulate.samples import SAMPLES
from mrsunmix.store.project import is_project_file, open_project, save_project
from mrsunmix.store.recipe import load_recipe, save_recipe
from mrsunmix.store.result import load_result, save_result
from tests.fixtures.version_1 import DATA, PROJECT, RECIPE, RESULT, RUN
from tests.store.equality import assert_same


def reopened(project, folder):
    save_project(project, folder / "work.mrsunmix")
    return open_project(folder / "work.mrsunmix")


def test_a_project_comes_back_equal_and_no_more_outdated(tmp_path):
    project = reopened(PROJECT, tmp_path)
    assert_same(project, PROJECT)
    assert [project.is_outdated(run) for run in project.runs] == [False, True]


def test_a_real_run_comes_back_equal_and_repeats_exactly(tmp_path):
    data = mrsunmix.sample("metabolites")
    steps = [mrsunmix.Step("crop", {"ranges": [[1.8, 4.0]]})]
    result = mrsunmix.unmix(data, steps=steps, seed=3, bootstrap=20)
    project = Project(data, result.recipe, (Run.of(result),))
    again = reopened(project, tmp_path)
    assert_same(again, project)
    repeated = pipeline.run(again.data, again.runs[0].result.recipe)
    np.testing.assert_array_equal(repeated.spectra, result.spectra)


def test_variables_runs_parameters_and_the_model_come_back(tmp_path):
    count = len(DATA.mixtures)
    data = replace(DATA, variables={"pH / 1": np.arange(count)}, runs=("a",) * count)
    parameters = {"k1": Parameter(0.3, np.inf, "/s"), "shift": Parameter(np.ones(count))}
    result = replace(RESULT, data=data, parameters=parameters, model=Bilinear(closure=True))
    save_result(result, tmp_path / "result.h5")
    assert_same(load_result(tmp_path / "result.h5"), result)


def test_a_result_has_its_arrays_where_h5py_users_look(tmp_path):
    renamed = replace(RUN, components=(replace(RUN.components[0], name="Mine"), RUN.components[1]))
    save_result(renamed, tmp_path / "result.h5")
    with h5py.File(tmp_path / "result.h5") as file:
        np.testing.assert_array_equal(file["spectra"], RESULT.spectra)
        np.testing.assert_array_equal(file["concentrations"], RESULT.concentrations)
        np.testing.assert_array_equal(file["axis"], DATA.axis)
        np.testing.assert_array_equal(file["intervals/low"], RESULT.intervals.low)
        assert list(file["names"].asstr()) == ["Mine", "Tumour α"]
        assert tuple(file["labels"].asstr()) == DATA.labels
        assert file["axis"].attrs["units"] == b"ppm"
        assert (file.attrs["format"], file.attrs["format_version"]) == (b"mrsunmix-result", 2)
        manifest = json.loads(file["manifest"][0], parse_constant=pytest.fail)
    assert manifest["result"]["recipe"]["seed"] == 7
    assert_same(load_result(tmp_path / "result.h5"), replace(RESULT, names=("Mine", "Tumour α")))


def test_a_result_opens_as_a_project_that_is_not_prepared_twice(tmp_path):
    save_result(RUN, tmp_path / "result.h5")
    project = open_project(tmp_path / "result.h5")
    (run,) = project.runs
    assert (run.name, run.components) == (RUN.name, RUN.components)
    assert project.recipe.steps == () and not project.is_outdated(run)
    assert "crop" in project.data.notes[-1]
    np.testing.assert_array_equal(project.data.mixtures, DATA.mixtures)


def test_a_result_is_also_an_input_file(tmp_path):
    data = mrsunmix.sample("brain-mrsi")
    result = mrsunmix.unmix(data, method="known-spectra")
    save_result(result, tmp_path / "result.h5")
    again = mrsunmix.load(tmp_path / "result.h5")
    np.testing.assert_array_equal(again.mixtures, data.mixtures)
    assert (again.axis_units, again.grid.shape) == ("ppm", data.grid.shape)
    assert again.references.names == data.references.names


def test_projects_and_results_are_told_from_data(tmp_path):
    save_project(PROJECT, tmp_path / "renamed.h5")
    save_result(RESULT, tmp_path / "result.h5")
    (tmp_path / "table.csv").write_text("1,2\n3,4\n")
    assert is_project_file(tmp_path / "renamed.h5") and is_project_file(tmp_path / "result.h5")
    for other in (SAMPLES["raman"].path, tmp_path / "table.csv", tmp_path, tmp_path / "absent.h5"):
        assert not is_project_file(other)


@pytest.fixture(scope="module")
def bulky():
    return Dataset(np.random.default_rng(0).random((1001, 1100), np.float32))


def test_shared_and_equal_arrays_are_stored_once(tmp_path, bulky):
    def run_on(mixtures):
        fit = replace(RESULT.fit, mixture_lack_of_fit=np.zeros(1001))
        arrays = {"concentrations": np.ones((1001, 2)), "spectra": np.ones((2, 1100))}
        bare = {"matches": (), "bands": None, "intervals": None}
        return Run.of(replace(RESULT, data=Dataset(mixtures), fit=fit, **arrays, **bare))

    changed = bulky.mixtures.copy()
    changed[-1, -1] += 1
    runs = tuple(map(run_on, (bulky.mixtures, bulky.mixtures.copy(), changed)))
    project = reopened(Project(bulky, runs=runs), tmp_path)
    assert (tmp_path / "work.mrsunmix").stat().st_size < 2.1 * bulky.mixtures.nbytes
    shared = [np.shares_memory(r.result.data.mixtures, project.data.mixtures) for r in project.runs]
    assert shared == [True, True, False]
    np.testing.assert_array_equal(project.runs[2].result.data.mixtures, changed, strict=True)


def test_bulky_arrays_report_progress_and_can_be_cancelled(tmp_path, bulky):
    path, reports, cancel = tmp_path / "work.mrsunmix", [], Event()
    save_project(Project(bulky), path, Monitor(reports.append))
    assert len({report.fraction for report in reports}) > 3
    before = path.read_bytes()
    stop_midway = Monitor(lambda report: report.fraction and cancel.set(), cancel)
    with pytest.raises(Cancelled):
        save_project(Project(replace(bulky, name="new")), path, stop_midway)
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == before
    cancel.clear()
    with pytest.raises(Cancelled):
        open_project(path, stop_midway)


@given(st.lists(st.text(st.characters(exclude_characters="\0")), min_size=1, max_size=4))
def test_any_text_comes_back(tmp_path_factory, labels):
    data = Dataset(np.ones((len(labels), 2)), labels=tuple(labels), name=labels[0])
    project = Project(data, sources=("caf\udce9.csv",))
    assert_same(reopened(project, tmp_path_factory.mktemp("text")), project)


def test_a_recipe_comes_back_equal(tmp_path):
    for recipe in (RECIPE, Recipe(), Recipe(steps=())):
        save_recipe(recipe, tmp_path / "recipe.json")
        assert load_recipe(tmp_path / "recipe.json") == recipe
    assert {field.name for field in fields(Recipe)} - {"init"} < set(
        json.loads((tmp_path / "recipe.json").read_text())
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_recipe_written_by_hand_takes_defaults(tmp_path, encoding):
    (tmp_path / "recipe.json").write_text('{"rank": 3}', encoding)
    assert load_recipe(tmp_path / "recipe.json") == Recipe(rank=3)
