"""Files of format version 2 open whole, and those of version 1 can be applied where it is sound."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from mrsunmix import Step, UnmixError, load, load_recipe, load_result, save_result
from mrsunmix.model.fitted import Parameter
from mrsunmix.model.recipe import AppliedStep, InitialSpectra
from mrsunmix.model.result import ResidualCheck
from mrsunmix.model.trust import Verdict
from mrsunmix.store.project import open_project, save_project
from mrsunmix.store.recipe import save_recipe
from tests.fixtures import version_1, version_2
from tests.fixtures.version_2 import DATA, RECIPE, RESULT
from tests.pipeline.test_applying import NEW, fitted, measured
from tests.store.equality import assert_same

FIXTURES = Path(version_2.__file__).parent


def test_each_file_opens_whole():
    assert_same(open_project(FIXTURES / "project-2.mrsunmix"), version_2.PROJECT)
    assert_same(load_result(FIXTURES / "result-2.h5"), RESULT)
    assert load_recipe(FIXTURES / "recipe-2.json") == RECIPE


def test_a_recipe_is_of_version_2_only_if_it_needs_to_be(tmp_path):
    for recipe, version in ((RECIPE, 2), (version_1.RECIPE, 1)):
        save_recipe(recipe, tmp_path / "recipe.json")
        fields = json.loads((tmp_path / "recipe.json").read_text())
        assert (fields["format_version"], "init" in fields) == (version, version == 2)


@pytest.mark.parametrize("opener", [load, lambda path: open_project(path).data])
def test_a_result_opened_as_data_keeps_what_is_known_of_its_mixtures(opener, tmp_path):
    save_result(RESULT, tmp_path / "result.h5")
    data = opener(tmp_path / "result.h5")
    assert_same(dict(data.variables), dict(DATA.variables))
    assert (data.runs, data.signal, data.axis_name) == (DATA.runs, DATA.signal, DATA.axis_name)
    assert data.acquisition.echo_time_s == 0.03


def test_any_name_of_a_variable_can_be_saved(tmp_path):
    names = ("a", "a/b", "/", "", "#2", ".", "k / s", "k / M")
    data = replace(DATA, variables={name: np.arange(5.0) + n for n, name in enumerate(names)})
    save_result(replace(RESULT, data=data), tmp_path / "result.h5")
    assert tuple(load_result(tmp_path / "result.h5").data.variables) == names
    assert len(load(tmp_path / "result.h5").variables) == len(names)


def test_the_stored_result_of_version_1_can_be_applied(tmp_path):
    project = open_project(FIXTURES / "result-1.h5")
    save_project(project, tmp_path / "again.mrsunmix")
    again = open_project(tmp_path / "again.mrsunmix").runs[0].result
    for result in (load_result(FIXTURES / "result-1.h5"), again):
        applied = result.apply(version_1.DATA.mixtures)
        np.testing.assert_allclose(applied.concentrations, version_1.CONCENTRATIONS, atol=1e-6)


def as_version_1(result):
    return replace(result, model=None, data=replace(result.data, preparation=()))


CROP = Step("crop", {"ranges": [(430, 660)]})
OTHER_AXIS = np.linspace(390, 710, 250)


@pytest.mark.parametrize(
    ("steps", "given"),
    [
        ([CROP, Step("leave-out", {"mixtures": [30]}), "mask"], measured(NEW, OTHER_AXIS)),
        (["smooth", CROP, "bin", "normalise"], measured(NEW)),
        (["smooth", CROP], measured(NEW).mixtures),
    ],
)
def test_an_old_result_gives_what_a_new_one_does(steps, given):
    result = fitted(steps)
    if isinstance(given, np.ndarray):  # it does not know the axis that the points belong to
        with pytest.raises(UnmixError, match="give both sets an axis"):
            as_version_1(result).apply(given)
        given = measured(NEW)
    found, expected = as_version_1(result).apply(given), result.apply(given)
    np.testing.assert_allclose(found.concentrations, expected.concentrations, rtol=1e-3)


@pytest.mark.parametrize(
    ("step", "words"),
    [("msc", "did not keep what the step"), ("smooth", "only on the very axis")],
)
def test_an_old_result_says_why_it_cannot_be_applied(step, words, tmp_path):
    save_result(as_version_1(fitted([step])), tmp_path / "old.h5")
    for old in (load_result(tmp_path / "old.h5"), open_project(tmp_path / "old.h5").runs[0].result):
        with pytest.raises(UnmixError, match=f"earlier release.*{words}.*Unmix the original"):
            old.apply(measured(NEW, OTHER_AXIS))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"parameters": {"shift": Parameter(np.ones(4))}}, "parameter shift"),
        ({"parameters": {"k1": Parameter(1.0, np.ones(5))}}, "parameter k1"),
        ({"verdict": Verdict("certain", "")}, "verdict"),
        ({"residual_check": ResidualCheck(np.ones(4), np.ones(2), 1, 1)}, "residuals"),
        ({"prepared_axis": np.ones((2, 2))}, "prepared axis"),
        ({"recipe": replace(RECIPE, init=InitialSpectra(np.ones(3)))}, "starting spectra"),
        ({"data": replace(DATA, water=np.ones(3))}, "water"),
        ({"data": replace(DATA, preparation=(AppliedStep(CROP, np.eye(2)),))}, "preparation"),
    ],
)
def test_new_fields_that_do_not_agree_are_refused(change, words, tmp_path):
    save_result(replace(RESULT, **change), tmp_path / "result.h5")
    with pytest.raises(UnmixError, match=f"{words}.* does not agree"):
        load_result(tmp_path / "result.h5")
