import ast
import shutil
from dataclasses import replace

import h5py
import numpy as np
import pytest

import mrsunmix
from mrsunmix import pipeline
from mrsunmix.export.script import as_python
from mrsunmix.model.project import Project, Run
from mrsunmix.model.recipe import Recipe, Step
from mrsunmix.simulate.samples import SAMPLES
from mrsunmix.store.project import open_project
from mrsunmix.store.result import save_result
from tests.export.runs import with_result
from tests.fixtures.version_1 import PROJECT, RECIPE, RUN

STEPS = (Step("crop", {"ranges": ((1.8, 4.1),)}), Step("exclude", {"ranges": ((2, 3),)}, False))


def result_of(script):
    names = {}
    exec(script, names)
    return names["result"]


def assert_same_arrays(found, expected):
    for name in ("spectra", "concentrations", "cost"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))
    assert found.names == expected.names


def test_the_script_repeats_reading_references_steps_options_and_seed(tmp_path):
    mixtures = mrsunmix.sample("metabolites")
    source = tmp_path / 'it\'s "two" sets.h5'
    with h5py.File(source, "w") as file:
        file["first"], file["second"] = mixtures.mixtures[::-1] ** 2, mixtures.mixtures
        file["axis"] = mixtures.axis
    references = shutil.copy(SAMPLES["metabolites"].path, tmp_path)
    options = {"orders": (3, 4), "starts": 2, "max_iter": 20, "tol": 1 / 3e7}
    recipe = Recipe("cg-exp", 4, 5, options, STEPS, {"variable": "second"}, False, False, 20)
    data = mrsunmix.load(source, variable="second", references=references)
    run = Run.of(pipeline.run(data, recipe))
    project = Project(data, recipe, sources=(str(source),), reference_sources=(references,))
    repeated = result_of(as_python(project, run))
    assert_same_arrays(repeated, run.result)
    np.testing.assert_array_equal(repeated.intervals.low, run.result.intervals.low)


def test_the_script_of_an_opened_result_starts_from_that_file(tmp_path):
    result = mrsunmix.unmix(mrsunmix.sample("metabolites"), steps=STEPS)
    save_result(result, tmp_path / "result.h5")
    project = open_project(tmp_path / "result.h5")
    assert_same_arrays(result_of(as_python(project, project.runs[0])), result)


def test_it_uses_only_public_names_whatever_a_project_file_holds():
    recipe = replace(RECIPE, options={"a=open('x'), b": 1}, method="'); open('x')#")
    run = with_result(recipe=recipe, software_version="1\nopen('x')")
    nodes = list(ast.walk(ast.parse(as_python(PROJECT, run))))
    called = {ast.unparse(node.func) for node in nodes if isinstance(node, ast.Call)}
    assert called == {"mrsunmix.load", "mrsunmix.unmix", "mrsunmix.Step"}
    assert {name.removeprefix("mrsunmix.") for name in called} < set(mrsunmix.__all__)


def test_a_run_that_cannot_be_repeated_gets_no_script():
    with pytest.raises(mrsunmix.UnmixError, match="have changed since"):
        as_python(replace(PROJECT, data_revision=3), RUN)
    with pytest.raises(mrsunmix.UnmixError, match="did not come from a file"):
        as_python(replace(PROJECT, sources=()), RUN)


def test_the_script_repeats_a_start_and_a_typed_table_of_samples():
    source = SAMPLES["metabolites"].path
    data = mrsunmix.load(source)
    count = len(data.mixtures)
    amounts = np.where(np.arange(count)[:, None] < 3, data.references.concentrations, np.nan)
    known = replace(data.references, concentrations=amounts)
    data = replace(data, references=known, variables={"pH": np.arange(count)})
    settings = {"steps": STEPS, "init": known.spectra, "max_iter": 3, "bands": False}
    result = mrsunmix.unmix(data, method="mcr-als", **settings)
    project = Project(data, sources=(str(source),), companions={"samples": ()})
    again = result_of(as_python(project, Run.of(result)))
    assert_same_arrays(again, result)
    np.testing.assert_array_equal(again.data.references.concentrations, amounts)
    np.testing.assert_array_equal(again.data.variables["pH"], np.arange(count))
    assert "water=" in as_python(replace(project, companions={"water": ("w",)}), Run.of(result))
