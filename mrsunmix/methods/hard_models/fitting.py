"""From a law and the mixtures to a solution: the one path of all four hard models."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.methods.hard_models.chirp import without_chirp
from mrsunmix.methods.hard_models.judgement import SLIGHT_TREND, concluded, findings_on
from mrsunmix.methods.hard_models.law import ARTEFACT, BACKGROUND, Law, names_among
from mrsunmix.methods.hard_models.misfit import change_in, misfit_of
from mrsunmix.methods.hard_models.models import AlongAxis, FittedLaw
from mrsunmix.methods.hard_models.projection import RESOLUTION, Projection, Trial, span
from mrsunmix.methods.hard_models.spectra import candidates, spectra_for, stray_amounts
from mrsunmix.methods.hard_models.standard_errors import Precision, precision_of
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import Parameter
from mrsunmix.model.progress import UNWATCHED
from mrsunmix.model.result import Alternative
from mrsunmix.numerics.nnls import fit_concentrations
from mrsunmix.numerics.subspace import Subspace, row_blocks, signal_subspace

_DIRECTIONS, _SPARE_DIRECTIONS, _MOST_COUNTED = 20, 8, 6
_SKETCH_POINTS = 300
_ALL_WELL = (
    "The model's curves leave little but noise, and every constant is determined. A fit cannot "
    "prove a mechanism: another may give the same curves."
)


def fit_law(problem: Problem, law: Law, options: Mapping[str, Any]) -> Solution:
    """Components beyond the law's own are unmodelled. Mixtures whose conditions are not known
    are left out of the fit, and measured with its spectra."""
    data, monitor, extra = problem.data, problem.monitor, problem.rank - len(law.names)
    law = replace(law, fixed=law.checked_values(options["fixed"] or {}, "constants to hold"))
    guess = law.checked_values(options["guess"] or {}, "rough constants")
    whole, (law, rows) = law, _where_known(law)
    if len(rows) < (needed := _fewest_mixtures(law, extra, len(data.axis))):
        raise UnmixError(
            f"{len(rows)} mixtures are too few for {problem.rank} spectra and {len(law.free)} "
            f"constants. Give at least {needed}, or simplify the model."
        )
    if extra >= len(data.axis):
        raise UnmixError("Unmodelled components need more points in each mixture. Allow fewer.")
    explanation = f"Fitted {law.description}."
    if options.get("chirp"):
        data, delays = without_chirp(data, whole, monitor, problem.seed)
        chirp = f"{np.ptp(delays):.3g} {data.time_units or 'time units'}"
        explanation += f" A chirp of {chirp} along the axis was removed first."
    mixtures = data.mixtures if len(rows) == len(data.mixtures) else data.mixtures[rows]
    subspace = _subspace(mixtures, problem.rank, problem.subspace if data is problem.data else None)
    projection = Projection(law, subspace, extra, _held_spectra(data, law, options["known"]))

    traces = projection.search(monitor, problem.seed, options["starts"], guess)
    precision = precision_of(projection, traces[0].state)
    ranked = candidates(projection, traces, precision, guess, problem.init)
    trace, trial = ranked[0].trace, ranked[0].trace.state
    precision = precision if trace is traces[0] else precision_of(projection, trial)
    misfit = misfit_of(projection, trial, precision)
    labels, told = [data.labels[row] for row in rows], bool(guess) or problem.init is not None
    findings = list(findings_on(projection, ranked, precision, misfit, labels, told))
    cautions, verdict = concluded(findings, _ALL_WELL)

    amounts = np.hstack([np.maximum(trial.amounts, 0), stray_amounts(projection, trial)])
    spectra = spectra_for(
        projection, np.hstack([trial.amounts, amounts[:, len(law.names) :]]), mixtures
    )
    concentrations = amounts
    if left_out := len(data.mixtures) - len(rows):
        concentrations = fit_concentrations(data.mixtures, spectra, monitor)
        concentrations[rows] = amounts
        explanation += f" {left_out} mixtures with blank conditions were measured, not fitted."
    strays = [f"Unmodelled {number}" for number in range(1, extra + 1)]
    names = (*law.names, *(["Unmodelled"] if extra == 1 else strays))
    others = []
    sketch = (
        np.linspace(0, len(data.axis) - 1, min(len(data.axis), _SKETCH_POINTS)).round().astype(int)
    )
    for rival in ranked[1:4]:
        values = {
            c.name: c.value(at) for c, at in zip(law.free, rival.trace.state.point, strict=True)
        }
        label = ", ".join(f"{name} = {value:.3g}" for name, value in values.items())
        others.append(Alternative(label, {**options, "guess": values}, rival.spectra[:, sketch]))
    return Solution(
        concentrations,
        spectra,
        trace.cost,
        trace.stop_reason,
        explanation,
        cautions,
        alternative=next(iter(others), None),
        model=_model(projection, trial, mixtures, amounts, spectra, rows, len(data.mixtures)),
        parameters=_parameters(law, trial, precision),
        names=names,
        units=tuple(
            law.units if name in law.names and name not in (BACKGROUND, ARTEFACT) else "relative"
            for name in names
        ),
        verdict=verdict,
        data=None if data is problem.data else data,
    )


def supported_count(data: Dataset, law_with: Callable[[int], Law], extra: int) -> int:
    """How many steps or decays the data supports.

    One more is taken while it removes clearly more than it would of noise, drift or scatter,
    and either all constants stay determined or most of the misfit goes.
    """
    law, rows = _where_known(law_with(1))
    mixtures = data.mixtures if len(rows) == len(data.mixtures) else data.mixtures[rows]
    subspace, cost, count = _subspace(mixtures, _MOST_COUNTED, None), np.inf, 1
    for tried in range(1, _MOST_COUNTED + 1):
        law = _where_known(law_with(tried))[0]
        if len(rows) < _fewest_mixtures(law, extra, len(data.axis)) or extra >= len(data.axis):
            break
        projection = Projection(law, subspace, extra)
        trial = projection.search(UNWATCHED, 0, 4, {})[0].state
        precision = precision_of(projection, trial)
        freedom = max(len(rows) - len(law.names) - len(law.free), 1)
        by_chance = (
            1.5 * (precision.noise * (np.sqrt(len(data.axis)) + 2)) ** 2
            + np.linalg.norm(trial.residual, 2) ** 2 * min(2, 20 / freedom)
            + max(SLIGHT_TREND * change_in(projection), RESOLUTION) ** 2
        )
        undetermined = np.isinf(precision.errors).any() and trial.cost > cost / 4
        if undetermined or cost - trial.cost < by_chance:
            break
        cost, count = trial.cost, tried
    return count


def _where_known(law: Law) -> tuple[Law, Array]:
    rows = np.flatnonzero(np.isfinite(law.conditions).all(axis=1))
    return replace(law, conditions=law.conditions[rows]), rows


def _fewest_mixtures(law: Law, extra: int, points: int) -> int:
    spectra = len(law.names) + extra
    return spectra + 1 + -(-len(law.free) // min(points, spectra))


def _subspace(mixtures: Array, rank: int, found: Subspace | None) -> Subspace:
    wanted = min(max(_DIRECTIONS, rank + _SPARE_DIRECTIONS), *mixtures.shape)
    if found is not None and found.shape == mixtures.shape and len(found.values) >= wanted:
        return found.leading(wanted)
    return signal_subspace(mixtures, wanted)


def _held_spectra(data: Dataset, law: Law, known: str) -> Array:
    held = np.full((len(law.names), len(data.axis)), np.nan)
    spectra = data.reference_spectra
    given = (
        {}
        if data.references is None or spectra is None
        else dict(zip(map(str.casefold, data.references.names), spectra, strict=True))
    )
    for name in names_among(known, law.names, "species of known spectrum"):
        spectrum = given.get(name.casefold())
        if spectrum is None or not np.isfinite(spectrum).all():
            raise UnmixError(
                f"There is no complete reference spectrum called {name}. Add one, for a unit "
                "concentration, or do not list it as known."
            )
        held[law.names.index(name)] = spectrum
    return held


def _parameters(law: Law, trial: Trial, precision: Precision) -> dict[str, Parameter]:
    errors = {each.name: error for each, error in zip(law.free, precision.errors, strict=True)}
    return {
        each.name: Parameter(
            float(value),
            float(errors.get(each.name, np.nan) * each.slope(value)),
            each.units,
            each.label + " (held)" * (each.name in law.fixed),
        )
        for each, value in zip(law.constants, law.values(trial.point), strict=True)
    }


def _model(
    projection: Projection,
    trial: Trial,
    mixtures: Array,
    amounts: Array,
    spectra: Array,
    rows: Array,
    count: int,
) -> FittedLaw:
    law, values = projection.law, projection.law.values(trial.point)
    # Each mixture moves off the curves only in the ways that the spectra can tell apart.
    peaks = np.maximum(np.abs(amounts).max(axis=0), 1e-300)
    ways = (
        np.linalg.svd(amounts / peaks, full_matrices=False)[2][: span(amounts)[0].shape[1]] * peaks
    )
    reading = np.linalg.pinv(ways @ spectra, rcond=1e-6) @ ways
    moves = [(block - amounts[part] @ spectra) @ reading for part, block in row_blocks(mixtures)]

    def profiles(found: Array) -> AlongAxis:
        columns = np.full((count, 2 + found.shape[1]), np.nan)
        columns[rows] = np.column_stack([law.conditions[:, [0, -1]], found])
        return AlongAxis(columns[:, 0].copy(), columns[:, 1].copy(), columns[:, 2:].copy())

    between, model_free = law.conditions_between(), amounts + np.vstack(moves)
    distinct = trial.basis.shape[1] == np.sum(~projection.known)
    return FittedLaw(
        law.description,
        law.axis_label,
        law.species,
        law.units,
        distinct=bool(distinct and len(spectra) <= spectra.shape[1]),
        species=profiles(law.curves(values, law.conditions)),
        model_free=profiles(model_free),
        smooth=AlongAxis(
            between[:, 0].copy(), between[:, -1].copy(), law.curves(values, between) @ law.carriers
        ),
    )
