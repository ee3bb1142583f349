import numpy as np
import pytest
from scipy import stats

import mrsunmix
from benchmarks.scenarios import SOLVABLE
from mrsunmix.methods.geometry.cone import blurred_exponential, exponential_with_zeros
from mrsunmix.methods.geometry.likelihood import objective_and_newton_step
from mrsunmix.methods.geometry.scores import ScoreSet
from mrsunmix.methods.sparse_ica.derivatives import cauchy, laplace
from mrsunmix.numerics.pairing import mean_distance

WIDTH = np.full((3, 50), 0.2)
LOSSES = [
    blurred_exponential(WIDTH),
    exponential_with_zeros(WIDTH, np.full((3, 1), 0.3)),
    laplace(WIDTH),
    cauchy(WIDTH),
]


def scores_of(vectors):
    ones = np.ones(vectors.shape[1])
    return ScoreSet(vectors, vectors.sum(axis=0), 0.01 * ones, np.ones(len(vectors)), ones)


@pytest.mark.parametrize("loss", LOSSES)
def test_gradient_agrees_with_finite_differences(loss):
    rng = np.random.default_rng(0)
    scores, unmixing = (
        scores_of(rng.exponential(size=(3, 50))),
        np.eye(3) + rng.normal(0, 0.3, (3, 3)),
    )
    gradient, step = objective_and_newton_step(scores, unmixing, loss)[1]()
    for change in 1e-6 * np.eye(9).reshape(9, 3, 3):
        above, below = (
            objective_and_newton_step(scores, unmixing + sign * change @ unmixing, loss)[0]
            for sign in (1, -1)
        )
        assert (above - below) / 2 == pytest.approx(np.vdot(gradient, change), rel=1e-4)
    assert np.vdot(gradient, step) < 0


def test_densities_agree_with_scipy_far_into_the_tails():
    values = np.linspace(-30, 30, 150).reshape(3, 50)
    expected = -stats.exponnorm(5, scale=0.2).logpdf(values)
    np.testing.assert_allclose(blurred_exponential(WIDTH)(values)[0], expected, rtol=1e-7)
    np.testing.assert_allclose(cauchy(WIDTH)(values)[0], -stats.cauchy(scale=0.2).logpdf(values))


def test_thinning_keeps_rare_members_and_the_total_weight():
    vectors = np.random.default_rng(0).random((3, 50_000)) * [[1], [1], [0]]
    vectors[2, [7, 31_000]] = 1
    thin = scores_of(np.linalg.qr(vectors.T)[0].T).thinned()
    assert thin.size <= 800
    assert np.count_nonzero(np.abs(thin.vectors[2]) > 0.5) == 2
    assert thin.weights.sum() == pytest.approx(50_000, rel=0.05)


@pytest.mark.parametrize(
    ("method", "options", "suits", "defeats"),
    [
        ("min-volume", {}, "8 sets of peaks", "tissue map"),
        ("min-volume", {"around": "mixtures"}, "broad bands, none pure", "peaks, similar mixtures"),
        ("pure-mixtures", {}, "tissue map", "peaks, similar mixtures"),
        ("sparse-ica", {}, "peaks on baselines", "chromatograms"),
    ],
)
def test_each_strategy_works_exactly_where_its_assumption_holds(method, options, suits, defeats):
    def error(name):
        mixtures, truth = SOLVABLE[name].draw(0)
        result = mrsunmix.unmix(mixtures, len(truth), method, bands=False, **options)
        return mean_distance(truth, result.spectra)

    assert error(suits) < 0.005 < 0.03 < error(defeats)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("method", ["auto", "min-volume", "pure-mixtures", "sparse-ica"])
def test_mixtures_with_nothing_in_common_are_solved(method):
    assert np.isfinite(mrsunmix.unmix(np.eye(6, 200), 4, method).spectra).all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("points", [2, 3, 5])
def test_an_axis_too_short_for_detail_is_solved_without_it(points):
    rng = np.random.default_rng(0)
    spectra = np.eye(2, points) + 0.3
    result = mrsunmix.unmix(rng.dirichlet([0.2] * 2, 200) @ spectra, 2)
    assert mean_distance(spectra, result.spectra) < 0.01
