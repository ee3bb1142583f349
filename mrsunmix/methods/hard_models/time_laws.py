"""The laws of a series in time: a reaction scheme, and independent decays."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.hard_models.law import (
    ARTEFACT,
    BACKGROUND,
    FIRST_ORDER,
    GIVEN_UNITS,
    Constant,
    Law,
    names_among,
    run_numbers,
    spread,
    variable,
)
from mrsunmix.methods.hard_models.rate_laws import any_order, exponentials, first_order
from mrsunmix.methods.hard_models.scheme import Scheme, parse_scheme
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.numerics.subspace import row_blocks
from mrsunmix.preprocess.wording import counted

_CLOCK_SPANS = 2  # a first time this many run lengths after zero was read from a clock


def kinetic_law(data: Dataset, options: Mapping[str, Any]) -> Law:
    scheme, pulsed = parse_scheme(options["scheme"]), options["response"]
    linear = bool((scheme.orders == 1).all())
    if pulsed and not linear:
        raise UnmixError(
            f"An instrument response needs first-order steps, and "
            f"{scheme.steps[scheme.orders.argmax()]} is not one. Switch the response off."
        )
    conditions, label, time_units, origin = _clock(data, options)
    initial, units = _initial_amounts(data, scheme, options["initial"])
    units = options["units"] or units
    slowest, fastest = _visible_rates(conditions)
    most, least = initial.max(), initial[initial > 0].min()
    constants = tuple(
        Constant(
            f"k{number}",
            step,
            _rate_units(order, units, time_units),
            slowest / most ** (order - 1),
            fastest / least ** (order - 1),
            family=FIRST_ORDER if order == 1 else f"order {order}",
        )
        for number, (step, order) in enumerate(zip(scheme.steps, scheme.orders, strict=True), 1)
    )

    def curves(values: Array, conditions: Array) -> Array:
        rates, pulse = values[: len(constants)], values[len(constants) :]
        amounts = np.zeros((len(conditions), len(scheme.species)))
        for run, start in enumerate(initial):
            rows = conditions[:, -1] == run
            times = conditions[rows, 1]
            if linear:
                amounts[rows] = first_order(scheme, rates, start, times, pulse)
            elif start.any():
                amounts[rows] = any_order(scheme, rates, start, times)
        return amounts

    law = Law(
        f"the scheme {'; '.join(scheme.steps)}{origin}",
        scheme.species,
        units or (GIVEN_UNITS if options["initial"] or most != 1 else "fraction"),
        constants + (_pulse(data, conditions, time_units) if pulsed else ()),
        curves,
        conditions,
        label,
        remedy="Add a run with other starting amounts, hold a constant that you know, or "
        "simplify the scheme.",
        rethink="Try another scheme, check the starting amounts, or allow an unmodelled component.",
    )
    return _with_signals(law, options).seen_as(options["silent"], options["alike"])


def decay_law(data: Dataset, options: Mapping[str, Any], count: int) -> Law:
    conditions, label, units, origin = _clock(data, options, or_b_values=True)
    rate_units, visible = _rate_units(1, "", units), _visible_rates(conditions)
    species = tuple(f"Decay {number}" for number in range(1, count + 1))
    rates = tuple(
        Constant(f"rate{number}", name, rate_units, *visible)
        for number, name in enumerate(species, 1)
    )
    law = Law(
        f"{counted(count, 'exponential decay')}{origin}",
        species,
        "fraction",
        rates + (_pulse(data, conditions, units) if options["response"] else ()),
        lambda values, conditions: exponentials(values[:count], conditions[:, 1], values[count:]),
        conditions,
        label,
        remedy="Fit fewer decays, or measure over a wider range.",
        rethink="Try another number of decays, or a constant background.",
        rising=count,
        signed=True,
    )
    return _with_signals(law, options)


def _with_signals(law: Law, options: Mapping[str, Any]) -> Law:
    if (options["artefact"] or options["chirp"]) and not options["response"]:
        raise UnmixError(
            "The pulse's artefact and chirp belong to an instrument response. Switch that on too."
        )
    if options["response"] and not options["chirp"]:
        law = replace(law, rethink=f"{law.rethink} With a white-light probe, correct the chirp.")
    if options["artefact"]:
        law = law.with_signal(ARTEFACT, lambda v, at: 0.5 ** (2 * (at[:, 1] - v[-2]) / v[-1]) ** 2)
    if options["background"]:
        law = law.with_signal(BACKGROUND, lambda _, at: np.ones(len(at)))
    return law


def _clock(
    data: Dataset, options: Mapping[str, Any], or_b_values: bool = False
) -> tuple[Array, str, str, str]:
    """Rows of (time, time since the start, run), their label and units, and a note on the start."""
    found, name = variable(data, "time"), "Time"
    if data.times is not None:
        found = np.asarray(data.times, dtype=float), data.time_units
    elif found is None and or_b_values:
        found, name = variable(data, "b"), "b value"
    if found is None:
        raise UnmixError(
            f"The data does not give the time{' or b value' * or_b_values} of each mixture. Add a "
            "column called time to the table of samples, or give `times` in Python."
        )
    (times, units), note = found, ""
    spread(times, "The time")
    elapsed = times - (options["start"] or 0.0)
    if options["start"] is None and not options["response"]:
        for rows in data.run_rows.values():
            known = times[rows][np.isfinite(times[rows])]
            if len(known) > 1 and (
                known.min() > _CLOCK_SPANS * np.ptp(known) > 0 or known.max() <= 0
            ):
                elapsed[rows], note = times[rows] - known.min(), ", timed from the first mixture"
    elif options["response"]:
        elapsed = times
    elif np.sum(np.unique(elapsed) > 0) < 2:
        raise UnmixError(
            f"The start, {options['start']:g}, leaves too few mixtures after it: the last is at "
            f"{np.nanmax(times):g}. Give an earlier start."
        )
    conditions = np.column_stack([times, elapsed, run_numbers(data)])
    return conditions, f"{name} ({units})" if units else name, units, note


def _visible_rates(conditions: Array) -> tuple[float, float]:
    times = spread(conditions[:, 1], "The time")
    span = float(np.ptp(times))
    # Runs on nearly the same times leave gaps that resolve nothing.
    return 0.2 / span, 2 / max(np.quantile(np.diff(times), 0.05, method="lower"), 1e-9 * span)


def _rate_units(order: int, amount: str, time: str) -> str:
    time = time or "time unit"
    if order > 1:
        return f"1/({amount or 'conc. unit'}{'²' if order > 2 else ''}·{time})"
    return f"1/{time}" if time.replace(" ", "").isalpha() else f"1/({time})"


def _pulse(data: Dataset, conditions: Array, units: str) -> tuple[Constant, Constant]:
    """The centre and width of the instrument response, sought where the signal first rises."""
    known = np.flatnonzero(np.isfinite(conditions[:, 0]))
    known = known[conditions[known, -1] == conditions[known[0], -1]]
    rows = known[np.argsort(conditions[known, 0])]
    times, first = conditions[rows, 0], data.mixtures[rows[0]]
    moved = np.concatenate(
        [np.linalg.norm(b - first, axis=1) for _, b in row_blocks(data.mixtures)]
    )
    height = moved[rows] / (moved[rows].max() or 1.0)
    late = max(int(np.argmax(height > 0.6)), 1)
    early = int(np.flatnonzero(height[:late] <= max(0.15, np.quantile(height[:late], 0.25)))[-1])
    rise = float(times[min(late, len(times) - 1)] - times[early]) or float(np.ptp(times)) or 1.0
    return (
        Constant(
            "time_zero", "Centre of the response", units, times[early], times[early] + rise, rise
        ),
        Constant("width", "Full width of the response at half height", units, rise / 4, 2 * rise),
    )


def _initial_amounts(
    data: Dataset, scheme: Scheme, given: Mapping[str, Any] | None
) -> tuple[Array, str]:
    """(runs, species) and their units: typed, or else from variables such as `A0`."""
    runs, units = list(data.run_rows.values()), ""
    initial = np.zeros((len(runs), len(scheme.species)))
    for column, name in enumerate(scheme.species):
        if found := variable(data, f"{name}0"):
            initial[:, column] = [np.fmax.reduce(found[0][rows], initial=0) for rows in runs]
            units = found[1] or units
    for typed, amounts in (given or {}).items():
        if np.size(amounts) not in (1, len(runs)):
            raise UnmixError(
                f"{typed} has {np.size(amounts)} starting amounts, but the data has {len(runs)} "
                f"run{'s' * (len(runs) > 1)}. Give one for each run, or one for all."
            )
        for name in names_among(typed, scheme.species, "starting amounts"):
            initial[:, scheme.species.index(name)] = amounts
    if not initial.any() and not given:
        if scheme.orders.max() > 1:
            example = ", ".join(f"{scheme.species[at]}=1" for at in np.flatnonzero(scheme.used[0]))
            raise UnmixError(
                f"The rate of {scheme.steps[scheme.orders.argmax()]} depends on the "
                "concentrations. "
                f"Give the starting amounts in the option initial, as in {example}."
            )
        initial[:] = ~scheme.made.any(axis=0)
        initial[:, 0] = 1
    reached = np.any([scheme.reached_from(start > 0) for start in initial], axis=0)
    if not reached.all():
        raise UnmixError(
            f"{scheme.species[reached.argmin()]} is not there at the start and is never formed. "
            "Give it a starting amount, or correct the scheme."
        )
    return initial, units
