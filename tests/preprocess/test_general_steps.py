from dataclasses import replace

import numpy as np
import pytest

import mrsunmix
from mrsunmix.errors import UnmixError
from mrsunmix.model.dataset import Dataset, Grid, References
from mrsunmix.model.recipe import Step
from mrsunmix.preprocess.prepare import default_steps, prepare

AXIS = np.linspace(1000, 0, 501)
PURE = np.exp(-(((AXIS - np.array([[200], [450], [800]])) / 10) ** 2))


def mixed(count=12, noise=0.0):
    rng = np.random.default_rng(0)
    amounts = rng.uniform(0.05, 1, (count, 3))
    mixtures = amounts @ PURE + noise * rng.standard_normal((count, len(AXIS)))
    known = References(("a", "b", "c"), PURE, amounts)
    return Dataset(mixtures, AXIS, "cm-1", references=known, times=np.arange(count))


def apply(data, name, **options):
    return prepare(data, [Step(name, options)])


@pytest.mark.parametrize(
    "step",
    [
        Step("crop", {"ranges": [(900, 400)]}),
        Step("exclude", {"ranges": [(190, 205)]}),
        Step("smooth", {"derivative": 1}),
        Step("bin", {"factor": 4}),
        Step("normalise", {"by": "peak"}),
        Step("leave-out", {"mixtures": [1, 5]}),
        Step("mirror"),
    ],
    ids=lambda step: step.name,
)
def test_the_references_still_explain_the_mixtures(step):
    data = mixed()
    after = prepare(data, [step])
    assert not np.array_equal(after.mixtures, data.mixtures)
    assert np.allclose(after.references.concentrations @ after.references.spectra, after.mixtures)


def test_leaving_out_keeps_labels_and_times_with_their_rows():
    after = apply(mixed(4), "leave-out", mixtures=[2])
    assert (after.labels, after.times.tolist()) == (("1", "3", "4"), [0, 2, 3])


def test_a_derivative_is_with_respect_to_the_axis_whichever_way_it_runs():
    slope = apply(Dataset([3 * AXIS], AXIS), "smooth", derivative=1)
    assert np.allclose(slope.mixtures, 3)


@pytest.mark.parametrize("name", ["smooth", "bin"])
def test_nothing_leaks_across_an_excluded_range(name):
    steps = [Step("exclude", {"ranges": [(400, 599)]}), Step(name)]
    after = prepare(Dataset([AXIS > 500], AXIS), steps)
    assert np.allclose(after.mixtures[0], after.axis > 500)


def test_images_are_binned_in_squares():
    after = apply(Dataset([np.arange(30)], image_shape=(5, 6)), "bin")
    assert after.mixtures.reshape(after.image_shape).tolist() == [
        [3.5, 5.5, 7.5],
        [15.5, 17.5, 19.5],
    ]


@pytest.mark.parametrize("method", ["arpls", "asls", "snip", "imodpoly", "rubberband"])
def test_a_baseline_goes_and_the_peaks_stay(method):
    data = mixed(3, noise=0.002)
    raised = replace(data, mixtures=data.mixtures + 2 + (AXIS / 800) ** 2)
    assert np.abs(apply(raised, "baseline", method=method).mixtures - data.mixtures).max() < 0.05


def test_nmf_runs_after_a_baseline_leaves_negative_values():
    data = mixed(noise=0.005)
    result = mrsunmix.unmix(data.mixtures + 1, 3, "nmf-anls", steps=[Step("baseline")], bands=False)
    assert result.data.mixtures.min() < 0 <= result.spectra.min()
    assert "below zero" in result.data.notes[-1]
    assert np.std(result.concentrations @ result.spectra - data.mixtures) < 0.007


def test_spikes_go_but_peaks_and_a_shared_narrow_line_stay():
    data = mixed(noise=0.005)
    clean = data.mixtures.copy()
    clean[:, 330] += np.linspace(0.4, 0.8, 12)
    spiked = clean.copy()
    spiked[2, 50] += 0.3
    spiked[7, 101:103] += 4  # on the side of a peak
    after = apply(replace(data, mixtures=spiked), "remove-spikes")
    assert np.count_nonzero(after.mixtures != spiked) <= 5
    assert np.abs(after.mixtures - clean).max() < 0.3
    assert after.notes == ("Removed 2 spikes, from 3, 8.",)


def test_levelling_removes_wandering_baselines_but_not_a_broad_component():
    data, rng = mixed(200, noise=0.005), np.random.default_rng(1)
    clean = data.mixtures + data.references.concentrations[:, :1] * AXIS / 2e4
    tails = rng.normal(0, 0.1, (200, 1)) / (1.3 - AXIS / 1000)
    after = apply(replace(data, mixtures=clean + tails), "level")
    assert np.linalg.norm(after.mixtures - clean) < 0.25 * np.linalg.norm(tails)
    assert np.allclose(apply(replace(data, mixtures=clean), "level").mixtures, clean, atol=0.01)


@pytest.mark.parametrize("full", [1, 100])
def test_transmittance_below_zero_leaves_located_gaps(full):
    data = mixed()
    light = full * 10**-data.mixtures
    light[4, 10:13] = -0.01
    known = replace(data.references, spectra=10**-PURE)
    after = apply(replace(data, mixtures=light, references=known), "absorbance")
    gaps = np.isnan(after.mixtures)
    assert np.argwhere(gaps).tolist() == [[4, 10], [4, 11], [4, 12]]
    assert np.allclose(after.mixtures[~gaps], data.mixtures[~gaps])
    assert np.allclose(after.references.spectra, PURE)
    assert "3 gaps: in 5; at 980 cm-1, 978 cm-1, 976 cm-1" in after.notes[-1]
    with pytest.raises(UnmixError, match="mixture 5 at 980"):
        apply(after, "smooth")


def test_bad_voxels_are_counted_and_located_and_the_rest_keep_their_places():
    cube = np.random.default_rng(0).random((6, 8, 40))
    cube[4, 1] += 10
    cube[0, 5, 3], cube[2, 7, 9], cube[5, 0], cube[5, 1] = np.nan, np.inf, 0, 0
    data = Dataset(cube.reshape(48, 40), grid=Grid.full((6, 8)))
    after = prepare(data, default_steps(data))
    assert after.notes == (
        "Left out 2 pixels with no signal (all zero): (5, 0), (5, 1).",
        "Left out 2 pixels with NaN or infinite values: (0, 5), (2, 7).",
    )
    picture = after.grid.to_map(after.mixtures.mean(axis=1))
    assert np.argwhere(picture > 5).tolist() == [[4, 1]]
    assert np.argwhere(np.isnan(picture)).tolist() == [[0, 5], [2, 7], [5, 0], [5, 1]]


def test_a_gap_in_a_small_table_costs_a_point_not_a_mixture():
    values = mixed(5).mixtures.copy()
    values[:, 0] = values[3, 7] = np.nan
    after = apply(Dataset(values, AXIS), "mask")
    assert after.mixtures.shape == (5, 499)
    assert after.notes[-1].endswith(": 986.")


def test_a_gap_in_an_image_is_filled_and_reported():
    values = np.ones((2, 12))
    values[1, 7] = np.nan
    after = apply(Dataset(values, image_shape=(3, 4)), "mask")
    assert (after.mixtures == 1).all()
    assert after.notes[0].endswith("(2, 4).")


def test_masking_or_cropping_everything_away_is_a_plain_refusal():
    empty = Dataset(np.zeros((6, 9)), grid=Grid.full((2, 3)))
    with pytest.raises(UnmixError, match="leaves nothing"):
        prepare(empty, default_steps(empty))
    with pytest.raises(UnmixError, match="0 to 1000 cm-1"):
        apply(mixed(), "crop", ranges=[(2000, 3000)])
