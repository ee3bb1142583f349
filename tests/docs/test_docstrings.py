"""`help()` on the public interface says what goes in and out, with examples that run."""

import doctest
import inspect

import pytest

import mrsunmix

PUBLIC = [getattr(mrsunmix, name) for name in mrsunmix.__all__]
FUNCTIONS = [*filter(inspect.isfunction, PUBLIC), mrsunmix.Result.apply]
CLASSES = [mrsunmix.Dataset, mrsunmix.References, mrsunmix.Step, mrsunmix.sklearn.Unmixer]


@pytest.mark.parametrize("public", FUNCTIONS + CLASSES, ids=lambda public: public.__name__)
def test_it_has_its_sections_and_its_example_runs(public, tmp_path, monkeypatch):
    text = inspect.getdoc(public)
    assert "Parameters\n---" in text or not inspect.signature(public).parameters
    assert "Returns\n---" in text or public.__annotations__.get("return") is None
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(text, {}, public.__name__, None, None)
    assert not doctest.DocTestRunner().run(example).failed
