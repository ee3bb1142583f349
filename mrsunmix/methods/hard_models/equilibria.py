"""The laws of an equilibrium: protonation against pH, and a guest binding to a host."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import softmax

from mrsunmix.errors import UnmixError
from mrsunmix.methods.hard_models.law import (
    GIVEN_UNITS,
    Constant,
    Law,
    needed_variable,
    run_numbers,
    spread,
    variable,
)
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.preprocess.wording import counted

_BISECTIONS = 52


def titration_law(data: Dataset, options: Mapping[str, Any], steps: int) -> Law:
    """A variable `total` carries the dilution; without it the amounts are fractions."""
    ph = needed_variable(data, "pH", "the pH")[0]
    low, high = spread(ph, "The pH")[[0, -1]]
    total, units = variable(data, "total") or (np.ones(len(ph)), "fraction")
    _check_amounts(data, total, "total")
    species = tuple(f"H{n}A" if n > 1 else "H" * n + "A" for n in range(steps, -1, -1))
    constants = tuple(
        Constant(f"pKa{n + 1}", f"{species[n]} ⇌ {species[n + 1]} + H", "", low, high, 1.0)
        for n in range(steps)
    )

    def curves(pkas: Array, conditions: Array) -> Array:
        lost = np.cumsum(conditions[:, :1] - np.sort(pkas), axis=1)
        return conditions[:, 1:2] * softmax(np.log(10) * np.pad(lost, ((0, 0), (1, 0))), axis=1)

    return Law(
        f"an acid that loses {counted(steps, 'proton')}",
        species,
        units or GIVEN_UNITS,
        constants,
        curves,
        np.column_stack([ph, total, run_numbers(data)]),
        "pH",
        remedy="Fit fewer forms, or measure on both sides of each pKa.",
        rethink="Try another number of forms, or give the total concentration of each mixture "
        "if the titrant diluted it.",
        rising=steps,
    ).seen_as({"none": "", "acid": species[0], "base": species[-1]}[options["silent"]])


def binding_law(data: Dataset, options: Mapping[str, Any]) -> Law:
    host, units = needed_variable(data, "host", "the total host concentration")
    guest, guest_units = needed_variable(data, "guest", "the total guest concentration")
    if units and guest_units and units != guest_units:
        raise UnmixError(
            f"The host is in {units} and the guest in {guest_units}. Give both in the same units."
        )
    _check_amounts(data, host, "host")
    _check_amounts(data, guest, "guest")
    units, ratio = units or guest_units or options["units"], options["stoichiometry"]
    adds_guest = _variation(guest) >= _variation(host)
    added = guest if adds_guest else host
    amounts = spread(added, f"The {'guest' if adds_guest else 'host'} concentration")
    scarce = min(np.nanmax(host), np.nanmax(guest), amounts[amounts > 0][0])
    steps = ["host + guest ⇌ complex"]
    species = ["host", "guest", "complex"]
    if ratio != "1:1":
        species[2:] = "complex 1:1", f"complex {ratio}"
        second = "guest" if ratio == "1:2" else "host"
        steps = [f"host + guest ⇌ {species[2]}", f"{species[2]} + {second} ⇌ {species[3]}"]
    per = f"1/({units})" if "/" in units else f"1/{units or 'conc. unit'}"
    constants = tuple(
        Constant(f"K{number}", step, per, 0.1 / amounts[-1], 300 / scarce)
        for number, step in enumerate(steps, 1)
    )

    def curves(values: Array, conditions: Array) -> Array:
        if ratio == "2:1":
            return _bound(values, conditions[:, 2], conditions[:, 1])[:, [1, 0, 2, 3]]
        return _bound(values, conditions[:, 1], conditions[:, 2])

    return Law(
        f"{ratio} binding",
        tuple(species),
        units or GIVEN_UNITS,
        constants,
        curves,
        np.column_stack([added, host, guest, run_numbers(data)]),
        f"Total {'guest' if adds_guest else 'host'} ({units or GIVEN_UNITS})",
        remedy="Titrate at concentrations near 1/K, say if the guest gives no signal, or fit "
        "fewer complexes.",
        rethink="Try another ratio of host to guest, and check the total concentrations.",
    ).seen_as(options["silent"])


def _bound(constants: Array, centre: Array, ligand: Array) -> Array:
    """Free centre, free ligand and each complex, from the totals and the stepwise constants.

    The total ligand rises with the free ligand, whose logarithm is found by bisection.
    """
    overall, held = np.cumprod([1.0, *constants]), np.arange(len(constants) + 1)
    # No more is bound than if every centre stayed free and met the whole of the ligand.
    most = (ligand[:, None] ** held[:-1]) @ (held * overall)[1:]
    low, high = -np.log1p(centre * most), np.zeros(len(ligand))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        free = ligand * np.exp(middle)
        forms = overall * free[:, None] ** held
        forms *= (centre / forms.sum(axis=1))[:, None]
        over = free + forms @ held > ligand
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    return np.column_stack([forms[:, 0], free, forms[:, 1:]])


def _variation(values: Array) -> float:
    return float(np.nanstd(values) / np.nanmean(values))


def _check_amounts(data: Dataset, values: Array, name: str) -> None:
    if (values < 0).any():
        label = data.labels[int(np.argmax(values < 0))]
        raise UnmixError(f"The {name} concentration of mixture {label} is negative. Correct it.")
    if not (values > 0).any():
        raise UnmixError(f"No mixture has a {name} concentration above zero. Fill them in.")
