import subprocess
import sys

import numpy as np
import pytest
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import parametrize_with_checks

from mrsunmix import Step
from mrsunmix.sklearn import Unmixer
from tests.pipeline.test_applying import AMOUNTS, AXIS, measured

X = measured(AMOUNTS).mixtures
QUICK = {"method": "mcr-als", "options": {"bands": False, "max_iter": 20}}


@parametrize_with_checks([Unmixer(2, **QUICK)])
def test_scikit_learn_s_own_checks(estimator, check):
    check(estimator)


def test_the_defaults_find_the_rank_and_rebuild_new_mixtures():
    unmixer = Unmixer().fit(X[:40])
    assert unmixer.components_.shape == (3, 301)
    rebuilt = unmixer.inverse_transform(unmixer.transform(X[40:]))
    np.testing.assert_allclose(rebuilt, X[40:], atol=0.015)
    with pytest.raises(ValueError, match="3 components"):
        unmixer.inverse_transform(X)


def test_a_search_over_a_pipeline_with_steps_finds_the_rank():
    steps = [Step("crop", {"ranges": [(430, 660)]}), "smooth"]
    pipeline = make_pipeline(Unmixer(steps=steps, axis=AXIS, **QUICK), LinearRegression())
    search = GridSearchCV(pipeline, {"unmixer__n_components": [2, 3]}, cv=2).fit(X, AMOUNTS)
    assert search.best_params_ == {"unmixer__n_components": 3} and search.best_score_ > 0.999


def test_a_masked_mixture_keeps_its_row():
    unmixer = Unmixer(3, steps=["mask"], **QUICK).fit(X)
    found = unmixer.transform(X[:3] * [[1], [0], [1]])
    assert np.isnan(found).all(axis=1).tolist() == [False, True, False]


def test_scikit_learn_is_imported_only_when_it_is_used():
    script = """if True:
        import sys, mrsunmix
        from mrsunmix import *
        assert "sklearn" not in sys.modules
        assert mrsunmix.sklearn.Unmixer(2).n_components == 2
    """
    subprocess.run([sys.executable, "-c", script], check=True)
