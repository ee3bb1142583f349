"""Fitting a `Network` by Adam, on cases that come in groups."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.special import expit

from mrsunmix.model.arrays import Array
from mrsunmix.numerics.network import Network

# Outputs, their targets, and where each group starts -> the slope of the loss in the outputs.
Slope = Callable[[Array, Array, Array], Array]

_BATCH_ROWS = 600
_TEMPERATURE = 0.25
_RATE = 3e-3
_JITTER = 0.04  # of each input's half range: no answer should hang on one exact value


def fitted(
    names: tuple[str, ...],
    tables: list[Array],
    targets: list[Array],
    slope: Slope,
    *,
    widths: tuple[int, ...],
    epochs: int,
    members: int,
    decay: float = 0.05,
) -> Network:
    """A table of inputs and one of targets for each group. `widths` end with the outputs."""
    inputs = np.vstack(tables)
    low, high = np.quantile(inputs[:: 1 + len(inputs) // 10**5], (0.001, 0.999), axis=0)
    blank = Network(names, low, np.maximum(high, low + 1e-2), ())
    inputs = np.clip(blank.scaled(inputs), -1, 1).astype(np.float32)
    centre = inputs.mean(axis=0)
    inputs -= centre
    sizes, wanted = np.array([len(table) for table in tables]), np.concatenate(targets)
    found = []
    for member in range(members):
        rng = np.random.default_rng(member)
        layers = _descend(inputs, wanted, sizes, slope, widths, epochs, decay, rng)
        layers[0][-1] -= centre @ layers[0][:-1]
        found.append(tuple(layers))
    return Network(names, blank.low, blank.high, tuple(found))


def _descend(
    inputs: Array,
    targets: Array,
    sizes: Array,
    slope: Slope,
    widths: tuple[int, ...],
    epochs: int,
    decay: float,
    rng: np.random.Generator,
) -> list[Array]:
    layers = [
        (rng.standard_normal((a + 1, b)) * np.sqrt(2 / a)).astype(np.float32)
        for a, b in pairwise((inputs.shape[1], *widths))
    ]
    first, second = ([np.zeros_like(layer) for layer in layers] for _ in range(2))
    starts, batches = np.cumsum(sizes) - sizes, 1 + len(inputs) // _BATCH_ROWS
    jitter = (_JITTER * rng.standard_normal((8 * _BATCH_ROWS, inputs.shape[1]))).astype(np.float32)
    step = 0
    for _ in range(epochs):
        for groups in np.array_split(rng.permutation(len(sizes)), batches):
            step += 1
            edges = np.cumsum(sizes[groups]) - sizes[groups]
            rows = np.repeat(starts[groups] - edges, sizes[groups]) + np.arange(sizes[groups].sum())
            batch = inputs[rows] + jitter[rng.integers(len(jitter) - len(rows)) :][: len(rows)]
            gradients = gradients_of(layers, batch, lambda out: slope(out, targets[rows], edges))  # noqa: B023
            rate = _RATE * min(step / 100, 1.02 - step / (epochs * batches))
            for layer, gradient, mean, square in zip(layers, gradients, first, second, strict=True):
                mean += 0.1 * (gradient - mean)
                square += max(0.005, 1 / step) * (gradient**2 - square)
                layer -= rate * (mean / (np.sqrt(square) + 1e-6) + decay * layer)
    return layers


def gradients_of(layers: list[Array], batch: Array, slope: Callable[[Array], Array]) -> list[Array]:
    """By back-propagation."""
    values = [batch]
    for layer in layers[:-1]:
        values.append(np.maximum(values[-1] @ layer[:-1] + layer[-1], 0))
    back = slope(values[-1] @ layers[-1][:-1] + layers[-1][-1]).astype(batch.dtype)
    gradients = []
    for layer, value in zip(layers[::-1], values[::-1], strict=True):
        gradients.append(np.vstack([value.T @ back, back.sum(axis=0)]))
        if value is not batch:
            back = back @ layer[:-1].T * (value > 0)
    return gradients[::-1]


def group_softmax(values: Array, edges: Array) -> Array:
    sizes = np.diff(edges, append=len(values))
    powers = np.exp(values - np.repeat(np.maximum.reduceat(values, edges), sizes))
    return powers / np.repeat(np.add.reduceat(powers, edges), sizes)


def choice_slope(outputs: Array, targets: Array, edges: Array) -> Array:
    """Of the cross-entropy with each group's target probabilities."""
    return (group_softmax(outputs[:, 0], edges) - targets)[:, None]


def regret_slope(outputs: Array, costs: Array, edges: Array) -> Array:
    """Of the expected cost of each group's choice, which punishes a wild one, and of the
    cross-entropy with the cheapest, which keeps the chances honest."""
    chances, sizes = group_softmax(outputs[:, 0], edges), np.diff(edges, append=len(costs))
    excess = costs - np.repeat(np.add.reduceat(chances * costs, edges), sizes)
    cheapest = group_softmax(-costs / _TEMPERATURE, edges)
    return choice_slope(outputs, cheapest, edges) + 3 * (chances * excess)[:, None]


def forecast_slope(outputs: Array, targets: Array, edges: Array) -> Array:
    """Of Huber's loss on the log error, the same within each group, whose order matters most, and
    the logistic loss on the other outputs. The last of `targets` is a weight."""
    sizes, misses = np.diff(edges, append=len(outputs)), outputs[:, 0] - targets[:, 0]
    relative = misses - np.repeat(np.add.reduceat(misses, edges) / sizes, sizes)
    errors = np.clip(misses, -1.5, 1.5) + np.clip(relative, -1.5, 1.5)
    odds = expit(outputs[:, 1:]) - targets[:, 1:-1]
    return np.column_stack([errors, 2 * odds]) * targets[:, -1:]
