from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mrsunmix
from mrsunmix import Dataset, References, Step, UnmixError
from mrsunmix.model.dataset import Grid
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.preprocess.places import place_of, rows_at
from mrsunmix.preprocess.prepare import prepare
from mrsunmix.preprocess.registry import PURPOSES, STEPS
from mrsunmix.preprocess.replaying import prepared_like
from mrsunmix.preprocess.step_type import is_proton
from mrsunmix.workspace.steps import with_place
from tests.io.mrs.writers import singlets
from tests.preprocess.scans import dataset

CUBE = np.random.default_rng(0).random((4, 6, 9))
MAP = Dataset(CUBE.reshape(24, 9), grid=Grid.full((4, 6)))
SERIES = Dataset(MAP.mixtures, times=np.arange(24), variables={"pH": np.arange(24) / 2})


def at(name, where, /, **options):
    return Step(name, {"where": where, **options})


def test_a_place_holds_whatever_earlier_steps_leave_out():
    earlier = Step("leave-out", {"mixtures": [1, 2]})
    kept = prepare(MAP, [earlier, at("keep-region", "(2, 4) to (1, 2)")])
    assert np.array_equal(kept.mixtures, CUBE[1:3, 2:5].reshape(6, 9))
    left = prepare(SERIES, [earlier, at("drop-region", "5 to 22; 24")])
    assert left.times.tolist() == [2, 3, 22]


@given(st.lists(st.text("a ;to", max_size=6), min_size=1, max_size=6), st.data())
def test_any_labels_name_the_stretch_that_was_chosen(labels, draw):
    data = Dataset(np.ones((len(labels), 2)), labels=labels)
    first = draw.draw(st.integers(0, len(labels) - 1))
    rows = np.arange(first, draw.draw(st.integers(first, len(labels) - 1)) + 1)
    assert np.array_equal(rows_at(data, place_of(data, rows)), rows)


def test_an_average_stands_in_the_middle_with_all_that_is_known_averaged():
    done = prepare(MAP, [at("average-region", "(0, 1) to (2, 3)")])
    assert len(done.mixtures) == 16
    assert np.allclose(done.mixtures[done.grid.mixture_at((1, 2))], CUBE[:3, 1:4].mean((0, 1)))
    known = References(["a"], None, np.arange(24.0)[:, None])
    done = prepare(replace(SERIES, references=known), [at("average-region", "1 to 4")])
    assert done.times[:2].tolist() == done.references.concentrations[:2, 0].tolist() == [1.5, 4]
    assert done.variables["pH"][0] == 0.75


def test_raw_voxels_and_their_water_do_not_cancel_in_an_average():
    turns = np.exp(2j * np.pi * np.arange(6) / 6)[:, None]
    scan = dataset(turns * singlets(256).sum(axis=0), grid=Grid.full((2, 3)))
    done = prepare(replace(scan, water=scan.mixtures), [at("average-region", "(0, 0) to (1, 2)")])
    for mean in (done.mixtures, done.water):
        assert np.linalg.norm(mean) == pytest.approx(np.linalg.norm(scan.mixtures[0]), rel=0.01)


def test_each_choice_acts_on_what_the_earlier_ones_showed():
    steps = with_place([], "average-region", "(0, 0) to (2, 2)")
    steps = with_place(steps, "drop-region", "(1, 1)")
    assert len(prepare(MAP, steps).mixtures) == 15
    steps = with_place(with_place(steps, "take-reference", "(3, 0)"), "keep-region", "(0, 5)")
    assert np.array_equal(prepare(MAP, steps).reference_spectra[0], CUBE[3, 0])


def test_a_reference_is_taken_as_prepared_and_joins_the_others():
    known = References(["a"], CUBE[0, :1], np.ones((24, 1)), ["mM"])
    steps = [Step("snv"), at("take-reference", "(3, 5)", name="resin")]
    done = prepare(replace(MAP, references=known), steps)
    assert done.references.names == ("a", "resin")
    assert np.array_equal(done.references.spectra[1], done.mixtures[-1])
    assert np.isnan(done.references.concentrations[:, 1]).all()


@pytest.mark.parametrize(
    ("data", "step", "words"),
    [
        (MAP, at("keep-region", "(4, 0)"), r"from \(0, 0\) to \(3, 5\)"),
        (MAP, at("keep-region", "(-1, 2)"), "not a place"),
        (MAP, at("drop-region", "(0, 0) to (3, 5)"), "Every mixture"),
        (SERIES, at("keep-region", "3 to 99"), "labelled “99”"),
        (replace(SERIES, runs=["a", "b"] * 12), at("average-region", "1 to 2"), "several runs"),
        (SERIES, Step("describe", {"first": 8}), "two that differ"),
        (SERIES, Step("describe", {"peaks": [(2, 1)]}), "two peaks"),
        (SERIES, Step("describe", {"peaks": [(2, 1), (3, 2)], "first": 0}), "not both"),
        (SERIES, Step("describe", {"proton_mhz": 64}), "in ppm"),
    ],
)
def test_what_cannot_be_done_is_refused(data, step, words):
    with pytest.raises(UnmixError, match=words):
        prepare(data, [step])


def test_two_known_peaks_set_the_axis():
    axis = prepare(SERIES, [Step("describe", {"peaks": [(2, 3.0), (6, 1.0)]})]).axis
    assert axis == pytest.approx(np.linspace(4, 0, 9))


def test_a_described_axis_is_given_to_new_data_that_lacks_one_too():
    stated = {"units": "ppm", "first": 4, "last": 0, "proton_mhz": 64, "signal": "intensity"}
    steps = [Step("describe", stated), Step("crop", {"ranges": [(1, 3)]}), at("keep-region", "3")]
    fitted = prepare(SERIES, steps)
    assert fitted.axis.tolist() == [3, 2.5, 2, 1.5, 1] and is_proton(fitted)
    longer = Dataset(np.pad(MAP.mixtures, ((0, 0), (2, 0))), np.linspace(5, 0, 11), "ppm")
    for new in (Dataset(MAP.mixtures), longer):
        again = prepared_like(new, fitted, fitted.axis, UNWATCHED)
        assert np.allclose(again.mixtures, MAP.mixtures[:, 2:7]) and again.signal == "intensity"


def test_a_result_with_these_steps_is_stored_whole(tmp_path):
    steps = [Step("describe", {"name": "Depth", "last": 80}), at("take-reference", "(1, 1)")]
    result = mrsunmix.unmix(MAP, 2, "mcr-als", steps=steps, bands=False, max_iter=3)
    mrsunmix.save_result(result, tmp_path / "r.h5")
    back = mrsunmix.load_result(tmp_path / "r.h5")
    assert (back.data.axis_name, back.data.axis[-1]) == ("Depth", 80)
    assert back.apply(MAP).concentrations.shape == (24, 2)


def test_every_step_has_one_purpose():
    assert sorted(name for names in PURPOSES.values() for name in names) == sorted(STEPS)
