"""Files that version 0.1.0 wrote must open, whole, for ever."""

from dataclasses import replace
from pathlib import Path

from mrsunmix.store.project import open_project
from mrsunmix.store.recipe import load_recipe
from mrsunmix.store.result import load_result
from tests.fixtures import version_1
from tests.store.equality import assert_same

FIXTURES = Path(version_1.__file__).parent


def test_project():
    assert_same(open_project(FIXTURES / "project-1.mrsunmix"), version_1.PROJECT)


def test_result():
    assert_same(load_result(FIXTURES / "result-1.h5"), version_1.RESULT)
    (run,) = open_project(FIXTURES / "result-1.h5").runs
    assert_same(replace(run, result=version_1.RESULT), replace(version_1.RUN, data_revision=0))


def test_recipe():
    assert_same(load_recipe(FIXTURES / "recipe-1.json"), version_1.RECIPE)
