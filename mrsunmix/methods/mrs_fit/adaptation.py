"""Between rounds of a fit: the spreads and the noise that the fit so far suggests."""

from dataclasses import replace

import numpy as np

from mrsunmix.methods.mrs_fit.baseline import GROUPS, LEVEL
from mrsunmix.methods.mrs_fit.evidence import best_spreads, linearised
from mrsunmix.methods.mrs_fit.lineshape import LORENTZ, SLOPE
from mrsunmix.methods.mrs_fit.priors import FIXED, SHAPES, SHIFTS, WIDTHS, ShapePrior
from mrsunmix.methods.mrs_fit.varpro import Objective, Point
from mrsunmix.model.arrays import Array

# How many well-determined parameters it takes to outweigh a group's usual spread.
_TRUST = {SHAPES: 1.0, SHIFTS: 3.0, WIDTHS: 6.0}
_BASELINE_TRUST = 0.05
_STIFF = 0.03  # of the noise: the spread of a group of curves that the data does not ask for
_CROWDING = 4  # misfit lies in the start of the decay, with the signal, so it counts for more
_LEAST_NOISE = 1e-4  # of the highest point, for data with no noise


def adapted(
    objective: Objective, point: Point, usual: ShapePrior, noise: float, shapes: bool
) -> Objective:
    """`noise` is as measured, or 0. The line shapes' spreads change only if `shapes`."""
    prior, kind = objective.prior, objective.baseline.group
    largest = np.array([_largest(objective.freedom, kind, each) for each in GROUPS])
    lipid = (point.amounts * objective.model.lipid) @ point.terms.spectra
    objective = replace(objective, freedom=largest[kind] * objective.baseline.shares(lipid))
    groups = np.r_[
        np.where(shapes, prior.group, FIXED),
        np.tile(np.where(kind == LEVEL, FIXED, len(_TRUST) + kind), 2),
    ]
    back = [_largest(usual.spread / prior.spread, prior.group, each) for each in _TRUST]
    linear = linearised(objective, point)
    factors, used = best_spreads(
        linear,
        objective.ties,
        groups,
        usual=np.r_[back, _STIFF * objective.noise / largest],
        trust=np.r_[list(_TRUST.values()), [_BASELINE_TRUST] * len(GROUPS)],
    )
    factors = np.r_[factors, 1.0][groups]
    spread, away = prior.spread * factors[: len(prior.group)], point.theta - prior.mean
    # Heavy tails: a long delay or a very Lorentzian line is rare, but is believed when seen.
    spread[SLOPE] = np.hypot(usual.spread[SLOPE], away[SLOPE])
    spread[LORENTZ] = np.hypot(usual.spread[LORENTZ], away[LORENTZ] / 2)
    floor = max(_LEAST_NOISE * np.abs(objective.spectrum).max(), 1e-100)
    return replace(
        objective,
        noise=max(_with_misfit(noise, linear.residual(used)), floor),
        prior=replace(prior, spread=spread),
        freedom=objective.freedom * factors[-len(kind) :],
    )


def _largest(values: Array, group: Array, which: int) -> float:
    return float(values[group == which].max(initial=0)) or 1.0


def _with_misfit(noise: float, residual: float) -> float:
    """Otherwise a very clean spectrum would bend the amounts to a basis's small errors."""
    excess = max(residual**2 - (1.1 * noise) ** 2, 0) if noise else 0
    return float(np.sqrt(max(noise, residual) ** 2 + _CROWDING * excess))
