"""The derivatives and the projection, against finite differences and a plain solver."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from mrsunmix.methods.mrs_fit import lineshape
from mrsunmix.methods.mrs_fit.baseline import Baseline
from mrsunmix.methods.mrs_fit.plan import plan_for
from mrsunmix.methods.mrs_fit.priors import shape_prior
from mrsunmix.methods.mrs_fit.quantities import quantities_of
from mrsunmix.methods.mrs_fit.settings import FitSettings
from mrsunmix.methods.mrs_fit.start import Start
from mrsunmix.methods.mrs_fit.varpro import Objective
from tests.methods.mrs_fit.voxels import FAT, gaussians, voxel, with_basis


@pytest.fixture(scope="module")
def problem():
    data = with_basis(voxel(extra=40 * gaussians(FAT)), ("NAA", "Cr", "GPC", "Ins", "Glu", "Lac"))
    plan = plan_for(data, FitSettings(macromolecules=False))
    spectrum = Start(0, 0, 0).removed(plan.decays(data.mixtures, data.axis)[0], plan.sampling)
    prior, baseline = shape_prior(plan.basis, plan.sampling), Baseline(plan.sampling, True)
    model = lineshape.LineModel(plan.basis, plan.sampling, 0.05)
    ties, freedom = 0.01 * np.eye(model.count), np.full(len(baseline.group), 100.0)
    theta = prior.mean + 0.2 * prior.spread * np.random.default_rng(0).normal(size=len(prior.mean))
    theta[lineshape.GAUSS] = 0.03**2
    prior = replace(
        prior, spread=np.where(np.arange(len(theta)) == lineshape.GAUSS, 1e-3, prior.spread)
    )
    return Objective(spectrum, 50.0, model, prior, ties, baseline, freedom), theta


def differences(function, theta, spread):
    steps = 1e-5 * np.diag(spread)
    return np.array([(function(theta + step) - function(theta - step)) / 2e-5 for step in steps])


def test_derivatives_of_the_model(problem):
    objective, theta = problem
    model, spread = objective.model, objective.prior.spread
    amounts = np.random.default_rng(1).uniform(1, 5, model.count)
    exact = model.derivatives(model.terms(theta), amounts) * spread[:, None]
    numeric = differences(lambda moved: amounts @ model.terms(moved).spectra, theta, spread)
    assert (np.abs(exact - numeric).max(axis=1) < 1e-5 * np.abs(exact).max(axis=1)).all()


def test_gradient_of_the_projected_cost(problem):
    objective, theta = problem
    downhill = objective.slope(objective.at(theta), np.arange(len(theta)))[0]
    numeric = differences(lambda moved: objective.at(moved).cost, theta, objective.prior.spread)
    np.testing.assert_allclose(-2 * downhill, numeric, atol=1e-5 * np.abs(numeric).max())


def test_the_projection_solves_the_whole_linear_problem(problem):
    objective, theta = problem
    point, curves = objective.at(theta), objective.baseline.curves
    terms = np.vstack([point.terms.spectra, curves, 1j * curves]).view(float).T / objective.noise
    count, size = len(point.amounts), terms.shape[1]
    priors = np.diag(np.r_[np.full(count, 0.1), np.full(size - count, 0.01)])
    target = np.r_[objective.spectrum.view(float) / objective.noise, np.zeros(size)]
    low = np.where(np.arange(size) < count, 0, -np.inf)
    plain = lsq_linear(np.vstack([terms, priors]), target, (low, np.inf), "bvls").x
    sizes = objective.baseline_sizes(point)
    np.testing.assert_allclose(np.r_[point.amounts, sizes.real, sizes.imag], plain, atol=1e-2)


def test_errors_of_totals_and_ratios_agree_with_sampling():
    names, amounts = ("Cr", "PCr", "PCh", "gpc", "mI"), np.array([4, 4, 0.6, 1, 6.0])
    rng = np.random.default_rng(0)
    root = 0.05 * rng.normal(size=(5, 5))
    found = quantities_of(names, amounts[None], (root.T @ root)[None])
    drawn = amounts + rng.normal(size=(20_000, 5)) @ root
    totals = drawn[:, :2].sum(axis=1), drawn[:, 2:4].sum(axis=1), drawn[:, 4]
    assert found.names[:3] == ("tCr", "tCho", "Ins")
    np.testing.assert_allclose(found.errors[0, :3], np.std(totals, axis=1), rtol=0.03)
    np.testing.assert_allclose(found.ratio_errors[0, 1:3], np.std(totals[1:] / totals[0], 1), 0.03)
