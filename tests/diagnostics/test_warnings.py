from dataclasses import replace

import numpy as np
import pytest

import mrsunmix
from mrsunmix import Dataset, Recipe, References
from mrsunmix.diagnostics.dependence import DEPENDENT_SHARE, dependence
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.model.progress import UNWATCHED, StopReason
from mrsunmix.numerics.pairing import pair_rows
from mrsunmix.pipeline.assembly import assess
from mrsunmix.pipeline.settling import Settled
from mrsunmix.rank.estimate import examine
from mrsunmix.spin.metabolites import metabolite_spectra
from tests.diagnostics import simulations as sim


def planted(spectra_of=sim.peak_spectra, amounts_of=sim.sparse_amounts, seed=0, rank=3):
    rng = np.random.default_rng(seed)
    amounts, spectra = amounts_of(rng, 40, rank), spectra_of(rng, rank)
    return sim.with_noise(rng, amounts @ spectra, 35), amounts, spectra


def kinds(result):
    return [caution.kind for caution in result.cautions]


def judged(change=lambda solution: {}):
    """The result for the true solution, after a change to it."""
    data, amounts, spectra = planted()
    solution = Solution(amounts, spectra, np.array([1.0, 0.5]), StopReason.CONVERGED)
    solution = replace(solution, **change(solution))
    subspace, evidence = examine(data, UNWATCHED)
    problem = Problem(Dataset(data), len(solution.spectra), subspace, 0, UNWATCHED)
    return assess(Settled(problem, evidence), solution, Recipe("mcr-als"))[1]


def test_the_truth_draws_no_warning():
    result = judged()
    assert result.warnings == ()
    assert result.fit.residual_to_noise == pytest.approx(1, abs=0.06)


@pytest.mark.parametrize(("rank", "kind"), [(2, "rank-low"), (5, "rank-high")])
def test_a_wrong_rank_is_named_with_the_right_one(rank, kind):
    result = mrsunmix.unmix(planted()[0], rank)
    assert kinds(result)[0] == kind and "rank of 3" in result.warnings[0]


def test_a_rank_that_the_data_leaves_open_is_said_to_be_so():
    assert "rank-uncertain" in kinds(mrsunmix.unmix(planted()[0][:3]))


def test_spectra_that_are_largely_noise_are_said_to_be_so():
    _, amounts, spectra = planted()
    data = sim.with_noise(np.random.default_rng(0), amounts @ spectra, -3)
    assert "noisy" in kinds(mrsunmix.unmix(data, 3))


def rotated(solution):
    rotation = np.eye(3) + 0.3 * np.eye(3, k=1)
    return {
        "spectra": rotation @ solution.spectra,
        "concentrations": solution.concentrations @ np.linalg.inv(rotation),
    }


def with_fourth(share):
    def change(solution):
        amounts = solution.concentrations
        return {
            "spectra": solution.spectra[[0, 1, 2, 2]],
            "concentrations": amounts[:, [0, 1, 2, 2]] * [1, 1, 1 - share, share],
        }

    return change


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        (lambda _: {"stop_reason": StopReason.ITERATION_LIMIT}, "not-converged"),
        (lambda _: {"stop_reason": StopReason.DIVERGED}, "not-converged"),
        (lambda solution: {"concentrations": solution.concentrations * 0.8}, "poor-fit"),
        (rotated, "negative-concentrations"),
        (rotated, "not-unique"),
        (with_fourth(0.5), "duplicates"),
        (with_fourth(0.0), "empty-component"),
    ],
)
def test_each_fault_draws_its_warning(change, kind):
    assert kind in kinds(judged(change))


@pytest.mark.parametrize(("second_cost", "warned"), [(0.501, True), (0.9, False)])
def test_only_a_start_that_fits_as_well_makes_the_answer_unstable(second_cost, warned):
    def change(solution):
        ends = solution.spectra, rotated(solution)["spectra"][::-1], -solution.spectra[::-1]
        return {"start_spectra": ends, "start_costs": (0.5, second_cost, 0.95)}

    result = judged(change)
    assert (result.stability.starts, result.stability.agreeing_starts) == (3, 2)
    assert (result.stability.similarity < 0.99).tolist() == [warned, warned, False]
    assert ("unstable" in kinds(result)) == warned


def test_ica_is_told_when_the_sources_are_dependent():
    assert "dependent" in kinds(mrsunmix.unmix(planted(sim.broad_spectra)[0], 3, "lm-sym"))
    sources = np.random.default_rng(0).laplace(size=(3, 20_000))
    assert dependence(sources, (20_000,), UNWATCHED) < 0.02
    assert dependence(sources + 0.4 * sources[::-1], (20_000,), UNWATCHED) > DEPENDENT_SHARE


@pytest.mark.parametrize("method", ["auto", "min-volume", "pure-mixtures", "mcr-als", "lm-sym"])
@pytest.mark.parametrize("spectra_of", [sim.peak_spectra, sim.broad_spectra])
@pytest.mark.parametrize("amounts_of", [sim.sparse_amounts, sim.blended_amounts])
def test_wrong_answers_are_warned_of_and_right_ones_are_not(method, spectra_of, amounts_of):
    data, _, spectra = planted(spectra_of, amounts_of)
    result = mrsunmix.unmix(data, 3, method)
    error = np.max(1 - pair_rows(spectra, result.spectra)[2] ** 2)
    assert error > 0.01 if result.warnings else error < 0.05


def test_blends_of_broad_spectra_are_never_called_unique():
    for seed in range(12):
        data = planted(sim.broad_spectra, sim.blended_amounts, seed, 2 + seed % 3)[0]
        assert "not-unique" in kinds(mrsunmix.unmix(data, 2 + seed % 3))


def shifted(shift, library, count=12):
    rng, ppm = np.random.default_rng(0), np.linspace(4.2, 0.5, 740)
    moved = metabolite_spectra(ppm - shift, 123.2, 5, ["NAA", "Cr", "Cho"])
    known = References(library, metabolite_spectra(ppm, 123.2, 5, library))
    data = sim.with_noise(rng, rng.uniform(0.1, 1, (count, 3)) @ moved, 30)
    return Dataset(data, ppm, "ppm", references=known)


@pytest.mark.parametrize("count", [1, 12])
@pytest.mark.parametrize("library", [("NAA", "Cr", "Cho"), ("NAA", "Cr", "Cho", "Lac", "Glu")])
def test_references_that_are_shifted_along_the_axis(library, count):
    def warnings(shift):
        data = shifted(shift, library, count)
        return mrsunmix.unmix(data, method="known-spectra", steps=[]).warnings

    assert "0.17 ppm above" in warnings(0.17)[0] and "Reference the ppm axis" in warnings(0.17)[0]
    assert "0.17 ppm below" in warnings(-0.17)[0]
    assert warnings(0) == ()


def test_one_reference_that_fits_is_not_moved_to_a_taller_peak():
    assert "reference-shift" not in kinds(mrsunmix.unmix(shifted(0, ("Cr",)), 3, steps=[]))


def test_the_step_that_the_warning_names_mends_the_shift():
    data = shifted(0.17, ("NAA", "Cr", "Cho"))
    assert "NAA" not in mrsunmix.unmix(data, 3, steps=[]).names
    step = mrsunmix.Step("reference", {"belongs_at": 2.008})
    mended = mrsunmix.unmix(data, 3, steps=[step])
    assert set(mended.names) == {"NAA", "Cr", "Cho"} and "reference-shift" not in kinds(mended)
