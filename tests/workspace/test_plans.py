from dataclasses import replace

import numpy as np
import pytest

from mrsunmix import pipeline
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.recipe import Recipe, Step
from mrsunmix.model.result import Alternative
from mrsunmix.workspace.plans import alternatives_of, plan_of

RNG = np.random.default_rng(0)
DATA = Dataset(RNG.random((6, 2)) @ RNG.random((2, 40)) ** 4)
SMOOTH, OFFSET = Step("smooth"), Step("offset")


@pytest.fixture(scope="module")
def result():
    found = pipeline.run(DATA, Recipe("pure-mixtures", 2, steps=(SMOOTH,), bands=False))
    choices = {"as read": (), "the same": (SMOOTH,), "one more": (SMOOTH, OFFSET)}
    others = [Alternative(label, {"rank": 3, "steps": steps}) for label, steps in choices.items()]
    return replace(found, alternatives=tuple(others))


def offered_steps(result):
    plans = {each.label: plan_of(each, result) for each in alternatives_of(result)}
    assert {(plan.recipe.method, plan.recipe.rank) for plan in plans.values()} == {("auto", 3)}
    return {label: [step.name for step in plan.recipe.steps] for label, plan in plans.items()}


def test_an_alternative_runs_with_its_own_rank_and_steps(result):
    expected = {"as read": [], "the same": ["smooth"], "one more": ["smooth", "offset"]}
    assert offered_steps(result) == expected


def test_data_from_a_result_file_is_not_prepared_twice(result):
    opened = replace(result, recipe=replace(result.recipe, steps=()))
    assert offered_steps(opened) == {"the same": [], "one more": ["offset"]}
