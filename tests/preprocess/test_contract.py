"""What holds for every step in the registry."""

from contextlib import suppress
from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.model.acquisition import Acquisition
from mrsunmix.model.dataset import Dataset, Grid, References
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.recipe import Step
from mrsunmix.preprocess.prepare import default_steps, prepare, resolve_steps
from mrsunmix.preprocess.registry import STEPS
from tests.io.mrs.writers import singlets
from tests.preprocess.scans import dataset

pytestmark = pytest.mark.filterwarnings("error")

OPTIONS = {
    "crop": {"ranges": [(1, 4)]},
    "exclude": {"ranges": [(2.3, 2.8)]},
    "leave-out": {"mixtures": [2]},
    "keep-region": {"where": "(1, 1) to (4, 3)"},
    "drop-region": {"where": "(1, 1); (2, 3)"},
    "average-region": {"where": "(1, 1) to (2, 3)"},
    "take-reference": {"where": "(0, 0)"},
    "describe": {"name": "Shift"},
    "phase": {"degrees": 30},
    "absorbance": {"references": False},
}


def example(name, scale=1.0):
    """Single-precision data, with everything that can go out of step, that suits the step."""
    rng = np.random.default_rng(0)
    amounts, pure = rng.uniform(0.2, 1, (24, 3)), dataset(singlets(256))
    noise = 0.1 * rng.standard_normal((24, 512)).view(complex)
    data = replace(
        pure,
        mixtures=(scale * (amounts @ pure.mixtures + noise + 2)).astype(np.complex64),
        labels=(),
        references=References(("a", "b", "c"), pure.mixtures, amounts),
        grid=Grid.full((6, 4)),
        times=np.arange(24.0),
    )
    if name == "subtract-conditions":
        return replace(data, variables={"edit": np.arange(24) % 2 + 1})
    if name == "combine-coils":
        return replace(data, acquisition=replace(data.acquisition, coils=2))
    part = "magnitude" if name == "absorbance" else "real"
    return data if STEPS[name].applies(data) else prepare(data, [Step("real", {"part": part})])


def run(name, data, monitor=UNWATCHED):
    return prepare(data, [Step(name, OPTIONS.get(name, {}))], monitor)


@pytest.mark.parametrize("name", STEPS)
def test_a_step_keeps_the_original_the_precision_and_the_references(name):
    data = example(name)
    before = data.mixtures.copy()
    after = run(name, data)
    assert np.array_equal(data.mixtures, before)
    assert after.mixtures.real.dtype == np.float32
    assert np.isfinite(after.mixtures).all()
    assert np.isfinite(after.references.spectra).all()
    assert np.array_equal(after.mixtures, run(name, data).mixtures)


@pytest.mark.parametrize("name", sorted(set(STEPS) - {"absorbance"}))
@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_the_scale_of_the_data_changes_no_shape(name, scale):
    plain, scaled = (run(name, example(name, factor)).mixtures for factor in (1.0, scale))
    assert np.allclose(scaled / np.abs(scaled).max(), plain / np.abs(plain).max(), atol=5e-3)


@pytest.mark.parametrize("name", STEPS)
def test_a_step_can_be_cancelled_once_it_has_begun(name):
    cancel, data = Event(), example(name)

    def on_progress(progress):
        if progress.fraction is not None or name in ("leave-out", "broaden-references"):
            cancel.set()

    with pytest.raises(Cancelled):
        run(name, data, Monitor(on_progress, cancel))


@pytest.mark.parametrize("name", STEPS)
@pytest.mark.parametrize("shape", [(1, 1), (2, 3), (1, 64), (3, 9), (24, 64)])
def test_awkward_data_gives_a_result_or_a_refusal(name, shape):
    noise = np.random.default_rng(0).standard_normal(shape)
    holed = np.where(np.arange(noise.size).reshape(shape) == 0, np.inf, noise)
    for values in (np.zeros(shape), np.ones(shape), noise, holed):
        for kind in (float, complex):
            axis = np.linspace(5, 0, shape[1])
            data = Dataset(values.astype(kind), axis, "ppm", acquisition=Acquisition(123.2))
            for steps in ([Step(name)], default_steps(data) if name == "real" else ()):
                with suppress(UnmixError):
                    finite = np.isfinite(prepare(data, steps).mixtures).all()
                    assert finite or values is holed or name == "absorbance"


@given(st.lists(st.sampled_from(sorted(STEPS)), max_size=4))
def test_any_order_of_steps_gives_a_result_or_a_refusal(names):
    with suppress(UnmixError):
        after = prepare(example("real"), [Step(name, OPTIONS.get(name, {})) for name in names])
        assert after.references.spectra.shape[1] == after.mixtures.shape[1]


def test_no_steps_means_no_work():
    data = Dataset(np.random.default_rng(0).random((4, 50)))
    assert default_steps(data) == ()
    assert prepare(data, [Step("normalise", enabled=False)]) is data


def test_steps_are_checked_and_filled_in():
    assert resolve_steps([Step("bin")]) == (Step("bin", {"factor": 2}),)
    for step, words in ((Step("polish"), "no preparation"), (Step("bin", {"factor": 0}), "least")):
        with pytest.raises(UnmixError, match=words):
            resolve_steps([step])
    with pytest.raises(UnmixError, match="complex"):
        prepare(Dataset(np.ones((2, 9))), [Step("auto-phase")])
