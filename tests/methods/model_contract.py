"""What a method with a fitted model promises, on an example that its own tests supply.

    EXAMPLE = Example("kinetics", data, new=other_data, options={"scheme": "A -> B"})

    @pytest.mark.parametrize("check", checks_for(EXAMPLE))
    def test_the_contract(check):
        check(EXAMPLE)

Checks are chosen by what the method can do, never by its name. They run it three or four times,
so keep the example small.
"""

import tempfile
import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from threading import Event
from typing import Any

import numpy as np
import pytest

from mrsunmix import Cancelled, Dataset, UnmixError, load_recipe, load_result, pipeline, unmix
from mrsunmix.methods.registry import METHODS
from mrsunmix.preprocess.edits import take_mixtures
from mrsunmix.store.recipe import save_recipe
from mrsunmix.store.result import save_result
from tests.methods import contract
from tests.store.equality import assert_same


@dataclass(frozen=True, eq=False)
class Example:
    """`new` holds other mixtures of the same components; by default the first of `data`.

    `options` go to `unmix`, and may hold `rank` and `steps`.
    """

    name: str
    data: Dataset
    new: Dataset | None = None
    options: dict[str, Any] = field(default_factory=dict)

    @property
    def method(self):
        return METHODS[self.name]

    def run(self, data=None, **more):
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            return unmix(data or self.data, method=self.name, **{**self.options, **more})

    @cached_property
    def result(self):
        return self.run()

    @cached_property
    def others(self):
        return self.new or take_mixtures(self.data, np.arange(1))

    @cached_property
    def applied(self):
        return self.result.apply(self.others)


def reopened(result):
    with tempfile.TemporaryDirectory() as folder:
        save_result(result, Path(folder) / "result.h5")
        return load_result(Path(folder) / "result.h5")


def check_description(example):
    contract.check_description(example.method)


def check_the_result_is_complete(example):
    for result in (example.result, example.applied):
        count, points = result.data.mixtures.shape
        assert result.concentrations.shape == (count, result.rank)
        assert result.spectra.shape == (result.rank, points)
        assert contract.all_finite(result)
        assert len(set(result.names)) == len(result.units) == result.rank
        assert result.confidence in ("high", "medium", "low")
        for name, parameter in result.parameters.items():
            assert np.shape(parameter.value) in ((), (count,)), name
            assert np.shape(parameter.error) in ((), np.shape(parameter.value)), name
            assert not np.any(np.less(parameter.error, 0)), name


def check_the_model_predicts_the_fit(example):
    for result in (example.result, example.applied):
        model, mixtures, last = result.model, result.data.mixtures, len(result.concentrations) - 1
        fit, size = result.predict(), np.sqrt(np.nansum(mixtures**2))
        misfit = np.sqrt(np.nansum((mixtures - fit) ** 2)) / size
        assert misfit == pytest.approx(result.fit.lack_of_fit, rel=1e-4, abs=1e-7)
        np.testing.assert_allclose(result.fitted(last), fit[last], atol=1e-6 * size)
        parts = model.contributions(result.concentrations, result.spectra, last).sum(axis=0)
        baseline = model.baseline(slice(last, last + 1))
        whole = parts if baseline is None else parts + np.atleast_2d(baseline)[0]
        np.testing.assert_allclose(whole, fit[last], atol=1e-6 * size)


def check_a_file_keeps_the_model(example):
    for result in (example.result, example.applied):
        again = reopened(result)
        np.testing.assert_array_equal(again.predict(), result.predict())
        assert_same(dict(again.parameters), dict(result.parameters))
        assert (again.verdict, again.names) == (result.verdict, result.names)
    applied = reopened(example.result).apply(example.others)
    np.testing.assert_array_equal(applied.concentrations, example.applied.concentrations)


def check_the_recipe_repeats_the_run(example):
    with tempfile.TemporaryDirectory() as folder:
        save_recipe(example.result.recipe, Path(folder) / "recipe.json")
        again = pipeline.run(example.data, load_recipe(Path(folder) / "recipe.json"))
    np.testing.assert_array_equal(again.concentrations, example.result.concentrations)


def check_applying_agrees_with_fitting(example):
    """A mixture measured alone may differ from its place in a joint fit by its noise."""
    result, row = example.result, len(example.data.mixtures) // 2
    alone = result.apply(take_mixtures(example.data, np.array([row])))
    row = result.data.labels.index(alone.data.labels[0])
    difference = np.abs(alone.concentrations[0] - result.concentrations[row])
    assert difference.max() <= 0.05 * np.abs(result.concentrations).max()
    assert (alone.names, alone.units) == (result.names, result.units)
    assert not alone.flagged.any() and example.applied.flagged.mean() <= 0.1


def check_a_foreign_signal_is_flagged(example):
    one = take_mixtures(example.others, np.arange(1))
    ripple = np.abs(np.nan_to_num(one.mixtures)).max() * (np.arange(len(one.axis)) % 3 == 0)
    applied = example.result.apply(replace(one, mixtures=one.mixtures + ripple))
    assert applied.flagged.all() and applied.confidence == "low"


def check_cancelling_stops_it(example):
    def cancelled(work, stage):
        cancel = Event()

        def watch(report):
            assert not cancel.is_set(), "it carried on after being cancelled"
            if report.stage == stage:
                cancel.set()

        with pytest.raises(Cancelled):
            work(on_progress=watch, cancel=cancel)

    cancelled(example.run, example.method.label)
    cancelled(lambda **how: example.result.apply(example.others, **how), "Fitting the new mixtures")


def check_missing_needs_are_named(example):
    bare = Dataset(np.nan_to_num(example.data.mixtures.real))
    with pytest.raises(UnmixError, match=r"\. "):
        unmix(bare, method=example.name)


def check_a_start_is_refused(example):
    with pytest.raises(UnmixError, match="starting spectra"):
        example.run(init=example.result)


def check_it_starts_from_its_own_result(example):
    again = example.run(init=example.result)
    assert again.fit.lack_of_fit <= 1.05 * example.result.fit.lack_of_fit + 1e-9


def check_gaps_are_taken(example):
    mixtures = example.data.mixtures.copy()
    mixtures[0, 1] = np.nan
    assert contract.all_finite(example.run(replace(example.data, mixtures=mixtures)))


def check_nonnegative_concentrations(example):
    assert min(example.result.concentrations.min(), example.applied.concentrations.min()) >= 0


def checks_for(example):
    method = example.method
    applies = {
        check_description: True,
        check_the_result_is_complete: True,
        check_the_model_predicts_the_fit: True,
        check_a_file_keeps_the_model: True,
        check_the_recipe_repeats_the_run: True,
        check_applying_agrees_with_fitting: True,
        check_a_foreign_signal_is_flagged: True,
        check_cancelling_stops_it: True,
        check_missing_needs_are_named: bool(method.needs),
        check_a_start_is_refused: not method.takes_init,
        check_it_starts_from_its_own_result: method.takes_init,
        check_gaps_are_taken: method.takes_missing,
        check_nonnegative_concentrations: method.nonnegative_concentrations,
    }
    return [check for check, wanted in applies.items() if wanted]
