"""The contract has teeth: a sound method with one fault put in fails the check for it."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from mrsunmix.errors import UnmixError
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.progress import UNWATCHED, Monitor, StopReason
from tests.methods import contract

SOUND = METHODS["nmf-anls"]
_calls = count()


def altered(**changes):
    """The sound solver, with fields of its solution replaced by functions of it."""

    def solve(problem, **options):
        solution = SOUND.solve(problem, **options)
        return replace(solution, **{name: change(solution) for name, change in changes.items()})

    return solve


def writes_to_its_input(problem, **options):
    given = problem.mixtures.view()
    given.flags.writeable = True
    given[0, 0] = 0
    return SOUND.solve(problem, **options)


def ignores_the_seed(problem, **options):
    solution = SOUND.solve(problem, **options)
    return replace(solution, spectra=solution.spectra + 1e-9 * next(_calls))


def has_an_absolute_threshold(problem, **options):
    solution = SOUND.solve(problem, **options)
    return replace(solution, spectra=np.maximum(solution.spectra, 1e-5))


def is_silent(problem, **options):
    return SOUND.solve(replace(problem, monitor=UNWATCHED), **options)


def ignores_cancelling(problem, **options):
    return SOUND.solve(replace(problem, monitor=Monitor(problem.monitor.on_progress)), **options)


def divides_by_each_mixture(problem, **options):
    solution = SOUND.solve(problem, **options)
    sizes = np.abs(problem.mixtures).max(axis=1, keepdims=True)
    return replace(solution, concentrations=solution.concentrations / sizes * sizes)


def returns_the_subspace(problem, **options):
    subspace = problem.subspace.leading(problem.rank)
    solution = SOUND.solve(problem, **options)
    return replace(solution, concentrations=subspace.left * subspace.values, spectra=subspace.right)


FAULTS = [
    (
        contract.check_shapes,
        altered(spectra=lambda s: s.spectra[1:], concentrations=lambda s: s.concentrations[:, 1:]),
    ),
    (contract.check_shapes, altered(cost=lambda s: s.cost * np.nan)),
    (contract.check_product_is_the_fit, altered(spectra=lambda s: 2 * s.spectra)),
    (contract.check_separates_an_easy_case, returns_the_subspace),
    (contract.check_input_is_untouched, writes_to_its_input),
    (
        contract.check_nonnegative_concentrations,
        altered(concentrations=lambda s: s.concentrations - 1e-3),
    ),
    (contract.check_nonnegative_spectra, altered(spectra=lambda s: s.spectra - 1e-9)),
    (contract.check_same_seed_same_result, ignores_the_seed),
    (contract.check_units_do_not_matter, has_an_absolute_threshold),
    (contract.check_cost_never_rises, altered(cost=lambda s: s.cost[::-1])),
    (contract.check_cost_is_reported_live, is_silent),
    (contract.check_cancelling_stops_it, ignores_cancelling),
    (contract.check_stop_reason_is_truthful, altered(stop_reason=lambda s: StopReason.CONVERGED)),
    (
        contract.check_stop_reason_is_truthful,
        altered(stop_reason=lambda s: StopReason.ITERATION_LIMIT),
    ),
    (contract.check_degenerate_data, divides_by_each_mixture),
]


@pytest.mark.parametrize(("check", "solve"), FAULTS)
def test_a_broken_solver_fails(check, solve):
    broken = replace(SOUND, name="broken", solve=solve)
    assert check in contract.checks_for(broken)
    with pytest.raises(AssertionError):
        check(broken)


def test_a_solver_that_returns_nan_never_reaches_the_user():
    broken = replace(SOUND, name="broken", solve=altered(spectra=lambda s: s.spectra * np.nan))
    with pytest.raises(UnmixError, match="no finite answer"):
        contract.check_shapes(broken)
