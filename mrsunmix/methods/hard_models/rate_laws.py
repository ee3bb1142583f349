"""Concentrations over time, by the law of mass action."""

import warnings

import numpy as np
from scipy.integrate import ODEintWarning, odeint
from scipy.special import erfcx

from mrsunmix.methods.hard_models.scheme import Scheme
from mrsunmix.model.arrays import Array

_FWHM_IN_SIGMAS = np.sqrt(8 * np.log(2))
_NEARLY_DEFECTIVE, _SPLIT = 1e7, 3e-4


def exponentials(rates: Array, times: Array, pulse: Array) -> Array:
    """(times, rates): exp(-rate t), held at 1 before time zero.

    A `pulse` of (centre, full width at half height) starts them from nothing instead: they are
    convolved with that Gaussian, in a form that overflows for no rate.
    """
    if not len(pulse):
        return np.exp(-np.outer(np.maximum(times, 0), rates))
    sigma = pulse[1] / _FWHM_IN_SIGMAS
    late, speed = (times[:, None] - pulse[0]) / sigma, rates * sigma
    argument = (speed - late) / np.sqrt(2)
    past = argument.real < 0
    tail = np.exp(-(late**2) / 2) * erfcx(np.where(past, -argument, argument)) / 2
    return np.where(past, np.exp(np.where(past, speed * (speed / 2 - late), 0)) - tail, tail)


def first_order(scheme: Scheme, rates: Array, initial: Array, times: Array, pulse: Array) -> Array:
    """(times, species), from the eigenvectors of the rate matrix."""

    def modes(rates: Array) -> tuple[Array, Array]:
        return np.linalg.eig((scheme.made - scheme.used).T * rates @ scheme.used)

    def curves(values: Array, vectors: Array) -> Array:
        weights = np.linalg.lstsq(vectors, initial, rcond=1e-15)[0]
        return (exponentials(-values, times, pulse) * weights @ vectors.T).real

    values, vectors = modes(rates)
    if np.linalg.cond(vectors) < _NEARLY_DEFECTIVE:
        return curves(values, vectors)
    # Equal rates lack a full set of eigenvectors. Parting them both ways errs in second order.
    split = _SPLIT * np.arange(len(rates))
    return (curves(*modes(rates * (1 + split))) + curves(*modes(rates * (1 - split)))) / 2


def any_order(scheme: Scheme, rates: Array, initial: Array, times: Array) -> Array:
    """(times, species) by LSODA, which copes with stiff schemes; NaN where it cannot."""
    moments, back = np.unique(np.append(np.maximum(times, 0), 0), return_inverse=True)
    amount, span = initial.max(), moments[-1] or 1.0
    change = (scheme.made - scheme.used).T * (rates * amount ** (scheme.orders - 1.0) * span)
    species = np.arange(len(initial))
    reactants = [[*np.repeat(species, used).tolist(), -1, -1][:3] for used in scheme.used]

    def slope(amounts: Array, _: float) -> Array:
        each = amounts.tolist()  # plain floats multiply several times faster than tiny arrays
        each.append(1.0)
        return change.dot([each[a] * each[b] * each[c] for a, b, c in reactants])

    least = initial[initial > 0].min() / amount
    with warnings.catch_warnings():
        warnings.simplefilter("error", ODEintWarning)
        try:
            path = odeint(
                slope, initial / amount, moments / span, rtol=1e-9, atol=1e-12 * least, mxstep=3000
            )
        except ODEintWarning:
            return np.full((len(times), len(initial)), np.nan)
    return amount * path[back[:-1]]
