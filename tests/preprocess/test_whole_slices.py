"""A slice through a head: air, scalp, line widths, delay and quality."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import mrsunmix
from mrsunmix.charts.maps import MapOptions, quality_chart
from mrsunmix.errors import UnmixError
from mrsunmix.model.dataset import Grid
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.model.recipe import Step
from mrsunmix.preprocess.defaults import steps_before_fit
from mrsunmix.preprocess.edits import take_mixtures
from mrsunmix.preprocess.mrs.envelopes import envelopes, fit_envelopes
from mrsunmix.preprocess.mrs.quality import SNR, WIDTH
from mrsunmix.preprocess.prepare import default_steps, prepare
from mrsunmix.preprocess.replaying import prepared_like
from mrsunmix.simulate.scanner import HeadScan, raw_head
from mrsunmix.spatial.maps import MapView
from mrsunmix.spin.metabolites import metabolite_decays
from tests.io.mrs.writers import MHZ
from tests.preprocess.scans import SECONDS, dataset, error, raw_mrsi, tissue_decays


@cache
def head(**scan):
    """The data without its truth, the tissues' true maps, and the data after the defaults."""
    data = raw_head(np.random.default_rng(5), HeadScan(**scan))
    blind = replace(data, references=None)
    return blind, data.references.concentrations, prepare(blind, default_steps(blind))


def tissue_spectra(**scan):
    _, maps, prepared = head(**scan)
    return np.linalg.lstsq(maps[prepared.grid.cells], prepared.mixtures)[0]


def count_above_noise(prepared):
    values = np.linalg.svdvals(prepared.mixtures)
    return int(np.sum(values > 1.6 * values[12]))


def test_the_brain_is_kept_with_its_necrosis_and_the_rest_is_left_out():
    _, maps, prepared = head()
    kept = np.isin(np.arange(len(maps)), prepared.grid.cells)
    assert kept[maps.sum(axis=1) > 0.7].all()
    assert not kept[maps.sum(axis=1) < 0.05].any()
    assert any("of scalp and" in note for note in prepared.notes)


def test_scalp_widths_and_delay_leave_only_the_tissues():
    _, maps, prepared = head()
    assert count_above_noise(prepared) == 3
    found = mrsunmix.unmix(prepared, 3, steps=[], assume="pure-mixtures", bands=False)
    likeness = np.corrcoef(maps[prepared.grid.cells].T, found.concentrations.T)[:3, 3:]
    assert likeness.max(axis=1).min() > 0.93


@pytest.mark.parametrize("step", ["remove-lipid", "match-widths"])
def test_without_the_step_its_fault_passes_for_a_tissue(step):
    data = head()[0]
    assert count_above_noise(prepare(data, [s for s in default_steps(data) if s.name != step])) > 3


def test_a_lesion_keeps_its_own_lipid_and_a_healthy_head_gains_none():
    axis = head()[2].axis
    lipid = np.abs(axis - 1.3) < 0.15
    with_scalp, without = (tissue_spectra(**scan)[2, lipid] for scan in ({}, {"scalp": 0}))
    assert error(with_scalp, without) < 0.2
    healthy = head(lesion=None)[2]
    assert count_above_noise(healthy) == 1
    assert not any("Kept lipid" in note for note in healthy.notes)


def test_a_lesion_beside_the_scalp_is_owned_up_to():
    warnings = ("close to the scalp", "too uneven")
    assert any(words in " ".join(head(lesion=(0.5, 0.1))[2].notes) for words in warnings)
    assert not any(words in " ".join(head()[2].notes) for words in warnings)


def test_necrosis_at_the_edge_of_a_grid_within_the_brain_is_not_scalp():
    decays = raw_mrsi(0, water=0)[0][:5]
    decays[:2, :2] += 200 * metabolite_decays(SECONDS, MHZ, 10, ["Lip"])
    data = dataset(decays, grid=Grid.full((5, 10)))
    after = prepare(data, [Step("remove-lipid"), Step("keep-brain")])
    assert np.array_equal(after.mixtures, data.mixtures)


def test_a_loaded_mask_decides_and_the_scalp_outside_it_is_still_removed():
    data, maps, _ = head()
    inside = (maps.sum(axis=1) > 0.8) & (np.arange(len(maps)) > 100)
    data = replace(data, variables={"mask": inside})
    for steps in (default_steps(data), steps_before_fit(data)):
        after = prepare(data, steps)
        assert np.array_equal(after.grid.cells, np.flatnonzero(inside))
        assert "Removed the lipid" in after.notes[0]
    real = prepare(data, [Step("real")])
    assert len(prepare(real, default_steps(real)).mixtures) == inside.sum()
    with pytest.raises(UnmixError, match="none of the voxels"):
        prepare(replace(data, variables={"mask": 0 * inside}), [Step("keep-brain")])


def test_a_stack_of_slices_is_treated_like_one():
    data, _, flat = head()
    rng, shape = np.random.default_rng(0), (*data.grid.shape, 2)
    spectra = data.mixtures.repeat(2, axis=0)
    spectra = spectra + 40 * rng.standard_normal((len(spectra), 1024)).view(complex)
    stack = replace(data, mixtures=spectra, labels=(), grid=Grid.full(shape))
    after = prepare(stack, [Step(n) for n in ("remove-water", "remove-lipid", "keep-brain")])
    assert len(after.mixtures) == pytest.approx(2 * len(flat.mixtures), rel=0.05)
    assert any("Kept lipid" in note for note in after.notes)


def test_new_voxels_are_treated_as_the_fitted_ones_were():
    data, _, prepared = head(scalp=0)
    rows = np.arange(0, len(prepared.mixtures), 20)
    few = replace(take_mixtures(data, prepared.grid.cells[rows]), grid=None)
    again = prepared_like(few, prepared, prepared.axis, UNWATCHED)
    assert error(again.mixtures, prepared.mixtures[rows]) < 0.04


def test_planted_envelopes_are_recovered():
    age, rng = np.linspace(0, 5, 100), np.random.default_rng(0)
    shapes = np.exp(np.outer([-1 + 9j, -1 - 14j], age)).astype(np.complex64)
    terms, weights = rng.uniform(-0.1, 0.2, (6, 4)), rng.uniform(0.3, 1, (6, 2))
    decays = (envelopes(terms, age) * (weights @ shapes)).astype(np.complex64)
    found = fit_envelopes(decays, shapes, age, np.eye(4), np.zeros((6, 4)), 8)
    assert np.allclose(found[0], weights, atol=2e-3)
    assert np.allclose(found[1], terms, atol=2e-3)


def test_matching_widths_keeps_the_areas():
    rng = np.random.default_rng(0)
    decays = rng.dirichlet([1, 1], 40) @ tissue_decays()[:2]
    data = dataset(decays * np.exp(-((rng.uniform(0, 20, (40, 1)) * SECONDS) ** 2)))
    after = prepare(data, [Step("match-widths")]).mixtures.real
    assert np.allclose(after.sum(axis=1), data.mixtures.real.sum(axis=1), rtol=0.01)
    assert np.linalg.svdvals(after)[2] < 0.1 * np.linalg.svdvals(data.mixtures.real)[2]


@pytest.mark.parametrize("real", [False, True])
def test_snr_and_width_are_measured_and_poor_voxels_left_out(real):
    rng = np.random.default_rng(0)
    hertz, snr = np.tile([5.0, 7, 10], 4), np.repeat([20.0, 40, 80, 160], 3)
    lines = np.exp((2j * np.pi * (2.01 - 4.65) * MHZ - np.pi * hertz[:, None]) * SECONDS)
    noise = dataset(lines).mixtures.real.max(axis=1) / snr / 32
    lines = lines + noise[:, None] * rng.standard_normal((12, 2048)).view(complex)
    data = dataset(lines * (1 if real else 1j), grid=Grid.full((4, 3)))
    data = prepare(data, [Step("real")] * real)
    measured = prepare(data, [Step("quality")])
    assert np.allclose(measured.variables[SNR], snr, rtol=0.25)
    assert np.allclose(measured.variables[WIDTH], hertz, rtol=0.2)
    kept = prepare(data, [Step("quality", {"least_snr": 28, "widest_hz": 8.2})])
    assert np.array_equal(kept.grid.cells, np.flatnonzero((snr > 28) & (hertz < 8)))
    chart = quality_chart(kept, MapView.of(kept.grid), MapOptions())
    assert len(chart.panels) == 2 and "6 of 12" in chart.caption
    with pytest.raises(UnmixError, match="No voxel passes"):
        prepare(data, [Step("quality", {"least_snr": 1000})])


def test_a_measured_slice_gives_brain_components_only(public_data):
    result = mrsunmix.unmix(mrsunmix.load(public_data / "mrs/human_7T_mrsi.nii.gz"), bands=False)
    tallest = result.data.axis[result.spectra.argmax(axis=1)]
    assert (np.abs(tallest[:, None] - [2.01, 3.03, 3.2]).min(axis=1) < 0.04).all()
