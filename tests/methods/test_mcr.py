from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize, nnls

import mrsunmix
from mrsunmix import Dataset, References, UnmixError
from mrsunmix.methods.mcr import als as als_module
from mrsunmix.methods.mcr.constraints import Rule
from mrsunmix.methods.mcr.factor import Factor, ProfileConstraint
from mrsunmix.methods.mcr.rules.unimodality import is_unimodal, nearest_unimodal
from mrsunmix.model.progress import UNWATCHED, StopReason
from mrsunmix.numerics.pairing import mean_distance
from mrsunmix.preprocess.edits import take_mixtures
from tests.diagnostics.simulations import peak_spectra, sparse_amounts, with_noise


def reaction(snr_db=30):
    """A -> B -> C, with references."""
    rng, time = np.random.default_rng(0), np.linspace(0, 8, 40)
    first = np.exp(-time)
    second = 2 * (np.exp(-time / 2) - first)
    amounts = np.column_stack([first, second, 1 - first - second])
    spectra = peak_spectra(rng, 3, 120, width=0.03)
    known = References(("A", "B", "C"), spectra, amounts)
    return Dataset(with_noise(rng, amounts @ spectra, snr_db), references=known)


def als(data, rank=3, **options):
    return mrsunmix.unmix(data, rank, "mcr-als", bands=False, **options)


def maxima(profile):
    steps = np.sign(np.diff(profile, prepend=-np.inf, append=-np.inf))
    return int(np.sum(np.diff(steps[steps != 0]) < 0))


def test_planted_components_are_recovered_at_a_falling_cost():
    rng = np.random.default_rng(1)
    spectra = peak_spectra(rng, 3)
    data = with_noise(rng, sparse_amounts(rng, 30, 3) @ spectra, 40)
    result = als(data)
    assert mean_distance(spectra, result.spectra) < 1e-3
    assert result.stop_reason is StopReason.CONVERGED
    assert np.all(np.diff(result.cost) <= 1e-12)
    assert result.cost[-1] == pytest.approx(result.fit.lack_of_fit**2, rel=0.01)
    assert result.spectra.min() >= 0 and result.concentrations.min() >= 0
    refitted = [nnls(result.spectra.T, row)[0] for row in data]
    np.testing.assert_allclose(result.concentrations, refitted, atol=1e-8)


def test_a_poor_first_start_is_followed_by_another():
    result = als(mrsunmix.sample("metabolites"), 4)
    assert min(match.similarity for match in result.matches) > 0.99


def test_channels_and_a_mixture_that_are_zero_throughout():
    rng = np.random.default_rng(2)
    data = rng.random((100, 3)) @ rng.random((3, 40))
    data[:, [0, 7, 8, 20, 39]] = data[11] = 0
    result = als(data, max_iter=50)
    fitted = result.concentrations @ result.spectra
    np.testing.assert_allclose(fitted, data, atol=0.05)
    assert np.isfinite(result.fit.mixture_lack_of_fit).all()


def test_either_factor_may_be_allowed_below_zero():
    rng = np.random.default_rng(3)
    amounts, spectra = sparse_amounts(rng, 30, 2), peak_spectra(rng, 2)
    spectra[0, :200] *= -1
    signed = als(amounts @ spectra, 2, nonnegative_spectra=False)
    assert mean_distance(spectra, signed.spectra) < 1e-6
    assert "poor-fit" in [caution.kind for caution in als(amounts @ spectra, 2).cautions]
    turned = als((amounts @ spectra).T, 2, nonnegative_concentrations=False)
    assert turned.fit.lack_of_fit < 1e-3 and turned.concentrations.min() < 0 <= turned.spectra.min()


def test_a_reaction_s_intermediate_has_one_maximum():
    data = reaction(15)
    assert max(maxima(profile) for profile in als(data).concentrations.T) > 1
    result = als(data, unimodal="concentrations")
    assert [maxima(profile) for profile in result.concentrations.T] == [1, 1, 1]
    assert mean_distance(data.references.concentrations.T, result.concentrations.T) < 0.02


def test_each_run_has_its_own_maximum():
    once = reaction().mixtures
    result = als(np.vstack([once, once]), unimodal="concentrations", run_length=40, max_iter=40)
    assert [maxima(run) for run in result.concentrations.T.reshape(6, 40)] == [1] * 6
    assert result.fit.residual_to_noise < 1.1


def test_the_data_s_own_runs_may_differ_in_length_and_be_interleaved():
    once = reaction().mixtures
    order = np.argsort(np.r_[np.arange(40), np.arange(0, 40, 2)], kind="stable")
    runs = np.array(["long"] * 40 + ["short"] * 20)[order]
    data = Dataset(np.vstack([once, once[::2]])[order], runs=runs.tolist())
    data = take_mixtures(data, np.r_[np.flatnonzero(runs == "short")[:9], 0:60])
    data = replace(data, runs=("first",) * 9 + data.runs[9:])
    result = als(data, unimodal="concentrations", max_iter=40)
    for rows in data.run_rows.values():
        assert [maxima(profile) for profile in result.concentrations[rows].T] == [1, 1, 1]
    assert result.fit.residual_to_noise < 1.1


def test_a_new_constraint_is_a_projection_and_a_rule(monkeypatch):
    class SameInBothRuns(ProfileConstraint):
        def project(self, profiles, fixed):
            return np.tile(profiles.reshape(2, -1, 3).mean(axis=0), (2, 1))

    def impose(known, data):
        return replace(known, concentrations=known.concentrations.shaped_by(SameInBothRuns()))

    monkeypatch.setattr(als_module, "RULES", (*als_module.RULES, Rule((), impose)))
    result = als(np.vstack([reaction(30).mixtures, reaction(25).mixtures]), max_iter=40)
    np.testing.assert_array_equal(result.concentrations[:40], result.concentrations[40:])
    assert result.fit.residual_to_noise < 1.1


def test_spectra_with_one_band_each():
    rng = np.random.default_rng(4)
    spectra = peak_spectra(rng, 2, 100, peaks=1, width=0.1)
    result = als(with_noise(rng, sparse_amounts(rng, 20, 2) @ spectra, 20), 2, unimodal="spectra")
    assert [maxima(spectrum) for spectrum in result.spectra] == [1, 1]
    assert mean_distance(spectra, result.spectra) < 0.01


@pytest.mark.parametrize("profile", [[5, 3, 2, 1], [1, 2, 3, 5], [2, 2, 2, 2], [7]])
def test_a_maximum_at_either_end_or_a_flat_profile_is_left_alone(profile):
    values = np.array(profile, dtype=float)
    np.testing.assert_array_equal(nearest_unimodal(values, values * np.nan), values)


@given(st.integers(2, 30), st.integers(0, 999))
def test_a_unimodal_profile_keeps_the_values_that_are_fixed(length, seed):
    rng = np.random.default_rng(seed)
    allowed = np.maximum(1 - 3 * np.abs(np.linspace(0, 1, length) - rng.random()), 0)
    fixed = np.where(rng.random(length) < 0.3, allowed, np.nan)
    shaped = nearest_unimodal(rng.random(length), fixed)
    assert maxima(shaped) == 1 and is_unimodal(shaped)
    np.testing.assert_array_equal(shaped[~np.isnan(fixed)], fixed[~np.isnan(fixed)])


def test_a_closed_step_is_the_constrained_minimum():
    rng = np.random.default_rng(5)
    design, target = rng.random((20, 4)), rng.random(20)
    factor = Factor(np.array([[np.nan, 0.2, np.nan, np.nan]]), nonnegative=True, closure=True)
    found = factor.solve(design.T @ design, (target @ design)[None], UNWATCHED)[0]
    expected = minimize(
        lambda x: np.sum((design @ x - target) ** 2),
        np.full(4, 0.25),
        bounds=[(0, 1), (0.2, 0.2), (0, 1), (0, 1)],
        constraints={"type": "eq", "fun": lambda x: x.sum() - 1},
        tol=1e-12,
    )
    np.testing.assert_allclose(found, expected.x, atol=1e-5)


def test_closure_gives_fractions():
    data = reaction()
    result = als(data, closure=True)
    np.testing.assert_allclose(result.concentrations.sum(axis=1), 1, atol=1e-12)
    assert result.units == ("fraction",) * 3
    assert result.fit.residual_to_noise < 1.1


def test_a_pinned_concentration_chooses_its_component_and_sets_its_scale():
    result = als(reaction(), pinned=[(2, 1, 1.0)])
    assert result.concentrations[0, 1] == 1
    assert result.names[1] == "A"
    assert result.units == ("relative", "units of the constraints", "relative")


def test_a_fixed_spectrum_is_returned_untouched_and_gives_true_amounts():
    data = reaction()
    result = als(data, fixed_spectra=[2])
    np.testing.assert_array_equal(result.spectra[0], data.references.spectra[1])
    assert (result.names[0], result.units[0]) == ("B", "reference units")
    assert (
        np.corrcoef(result.concentrations[:, 0], data.references.concentrations[:, 1])[0, 1] > 0.99
    )


def test_all_the_constraints_hold_at_once():
    data = reaction(20)
    result = als(
        data,
        closure=True,
        unimodal="concentrations",
        fixed_spectra=[1],
        absent=[(1, 33, 40), (3, 1, 1)],
        pinned=[(1, 1, 1.0), (2, 8, 0.49)],
        max_iter=60,
    )
    amounts = result.concentrations
    np.testing.assert_allclose(amounts.sum(axis=1), 1, atol=1e-11)
    assert [maxima(profile) for profile in amounts.T] == [1, 1, 1]
    assert (amounts[0, 0], amounts[7, 1], amounts[0, 2], amounts[32:, 0].max()) == (1, 0.49, 0, 0)
    assert amounts.min() >= 0 and result.spectra.min() >= 0
    np.testing.assert_array_equal(result.spectra[0], data.references.spectra[0])
    np.testing.assert_allclose(amounts, data.references.concentrations, atol=0.06)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fixed_spectra": [4]}, "no reference 4"),
        ({"fixed_spectra": [1, 2, 3], "rank": 2}, "rank is 2"),
        ({"absent": [(4, 1, 2)]}, "no component 4"),
        ({"absent": [(1, 1, 41)]}, "no mixture 41"),
        ({"absent": [(1, 1, 40)]}, "absent from every"),
        ({"absent": [(1, 1, 5)], "pinned": [(1, 2, 1)]}, "two values"),
        ({"pinned": [(1, 1.5, 1)]}, "no mixture 1.5"),
        ({"pinned": [(1, 2, -1)]}, "negative"),
        ({"pinned": [(1, 2, 1.5)], "closure": True}, "cannot sum to 1"),
        ({"pinned": [(1, 1, 2), (1, 5, 1), (1, 9, 2)], "unimodal": "concentrations"}, "one max"),
    ],
)
def test_impossible_constraints_are_refused(options, cause):
    with pytest.raises(UnmixError, match=cause):
        als(reaction(), **options)


def test_data_below_zero_is_refused_at_once():
    with pytest.raises(UnmixError, match="below zero"):
        als(np.random.default_rng(6).standard_normal((30, 50)) - 5, 2)


def test_known_spectra_are_fitted_to_a_single_mixture():
    data = reaction()
    spectra = data.references.spectra
    single = Dataset(data.mixtures[[9]], references=References(("A", "B", "C"), spectra))
    result = mrsunmix.unmix(single, method="known-spectra")
    np.testing.assert_allclose(result.concentrations[0], nnls(spectra.T, data.mixtures[9])[0])
    np.testing.assert_array_equal(result.spectra, spectra)
    assert (result.names, result.units) == (("A", "B", "C"), ("reference units",) * 3)
    assert result.warnings == () and result.bands is None


def test_known_spectra_say_when_a_reference_is_missing():
    data = reaction()
    partial = References(("A", "B"), data.references.spectra[:2])
    result = mrsunmix.unmix(Dataset(data.mixtures, references=partial), method="known-spectra")
    assert "references lack" in result.warnings[0]


def test_known_spectra_need_usable_references():
    data = reaction()
    empty = References(("blank",), np.zeros((1, 120)))
    for given_data, rank, cause in [
        (data.mixtures, None, "needs reference spectra"),
        (data, 2, "fits all 3"),
        (Dataset(data.mixtures, references=empty), None, "'blank' is empty"),
    ]:
        with pytest.raises(UnmixError, match=cause):
            mrsunmix.unmix(given_data, rank, "known-spectra")
