"""How often the hard models' 95% intervals hold the truth, and what they say of wrong models.

python benchmarks/hard_models.py [coverage | verdicts] [--repeats 100]
"""

import argparse
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.integrate import odeint
from scipy.optimize import brentq
from scipy.signal import lfilter

from mrsunmix import Dataset, Result, unmix
from mrsunmix.model.arrays import Array

POINTS, NOISE = 60, 0.004
TIMES, PH = np.linspace(0, 40, 60), np.linspace(2, 10, 25)
HOST, GUEST = np.full(18, 1e-4), np.append(0, np.geomspace(2e-5, 5e-3, 17))


@dataclass(frozen=True)
class Case:
    """The true `amounts` are computed here, by other means than the methods use."""

    method: str
    amounts: Array
    conditions: dict[str, Any]
    options: dict[str, Any] = field(default_factory=dict)
    truth: dict[str, float] = field(default_factory=dict)


def integrated(slopes: Callable[..., list[float]], start: list[float]) -> Array:
    return np.array(odeint(lambda c, _: slopes(*c), start, TIMES, rtol=1e-10, atol=1e-12))


def bound(first: float, second: float) -> Array:
    """Host, 1:1 and 1:2 complex, over the total host."""

    def forms(free: float) -> Array:
        weights = np.array([1, first * free, first * second * free**2])
        return weights / weights.sum()

    def excess(free: float, total: float) -> float:
        return float(free + HOST[0] * forms(free) @ [0, 1, 2] - total)

    return np.array([forms(brentq(excess, -1e-12, 1, (total,), 1e-18)) for total in GUEST])


IN_TIME, TOTALS = {"times": TIMES}, {"variables": {"host": HOST, "guest": GUEST}}
CHAIN = integrated(lambda a, b, c: [-0.3 * a, 0.3 * a - 0.06 * b, 0.06 * b], [1, 0, 0])
SECOND = integrated(
    lambda a, b, c, d: [-0.4 * a * b, -0.4 * a * b, 0.4 * a * b - 0.08 * c, 0.08 * c],
    [1, 1.5, 0, 0],
)[:, [0, 2, 3]]
FORMS = 10 ** np.column_stack([0 * PH, PH - 4.5, 2 * PH - 4.5 - 7.2])
DIPROTIC = FORMS / FORMS.sum(axis=1, keepdims=True)
DECAYS = np.exp(-np.outer(TIMES, [0.05, 0.25]))
BIMOLECULAR = {"scheme": "A + B -> C; C -> D", "initial": {"A": 1, "B": 1.5}, "silent": "B"}
RIGHT = {
    "A -> B -> C": Case(
        "kinetics",
        CHAIN,
        IN_TIME,
        {"scheme": "A -> B -> C", "guess": {"k1": 1}},
        {"k1": 0.3, "k2": 0.06},
    ),
    "A + B -> C -> D": Case(
        "kinetics", SECOND, IN_TIME, {**BIMOLECULAR, "starts": 3}, {"k1": 0.4, "k2": 0.08}
    ),
    "diprotic acid": Case(
        "titration", DIPROTIC, {"variables": {"pH": PH}}, {"rank": 3}, {"pKa1": 4.5, "pKa2": 7.2}
    ),
    "1:1 binding": Case("binding", bound(5e3, 0)[:, :2], TOTALS, {"silent": "guest"}, {"K1": 5e3}),
    "two decays": Case("decays", DECAYS, IN_TIME, {"rank": 2}, {"rate1": 0.05, "rate2": 0.25}),
}
WRONG = {
    "second order as first": Case("kinetics", SECOND, IN_TIME, {"scheme": "A -> B -> C"}),
    "first order as second": Case("kinetics", CHAIN, IN_TIME, BIMOLECULAR),
    "a step missed": Case("kinetics", CHAIN, IN_TIME, {"scheme": "A -> B"}),
    "a step too many": Case("kinetics", CHAIN, IN_TIME, {"scheme": "A -> B -> C -> D"}),
    "diprotic as monoprotic": Case("titration", DIPROTIC, {"variables": {"pH": PH}}, {"rank": 2}),
    "1:2 as 1:1": Case("binding", bound(2e4, 1e3), TOTALS),
    "two decays as one": Case("decays", DECAYS, IN_TIME, {"rank": 1}),
    "two decays as three": Case("decays", DECAYS, IN_TIME, {"rank": 3}),
}


def drift(rng: np.random.Generator, count: int) -> Array:
    """Of unit variance, remembering about ten mixtures."""
    return np.array(
        lfilter([np.sqrt(1 - 0.9**2)], [1, -0.9], rng.standard_normal(count + 50))[50:, None]
    )


# What each adds to the clean mixtures, besides white noise.
FAULTS: dict[str, Callable[[np.random.Generator, Array], Array]] = {
    "white": lambda rng, x: 0 * x,
    "shot": lambda rng, x: 3 * NOISE * np.sqrt(x) * rng.standard_normal(x.shape),
    "offsets": lambda rng, x: NOISE * rng.standard_normal((len(x), 1)),
    "pipetting": lambda rng, x: 0.01 * x * rng.standard_normal((len(x), 1)),
    "drift": lambda rng, x: NOISE / 2 * (drift(rng, len(x)) + x * drift(rng, len(x))),
}


def fitted(case: Case, fault: str, seed: int) -> Result:
    rng, count = np.random.default_rng(seed), case.amounts.shape[1]
    centres = rng.permutation(np.linspace(0.3, 0.7, count)) + rng.uniform(-0.05, 0.05, count)
    distance = (np.linspace(0, 1, POINTS) - centres[:, None]) / rng.uniform(0.1, 0.2, (count, 1))
    clean = case.amounts @ np.exp(-(distance**2) / 2)
    mixtures = clean + NOISE * rng.standard_normal(clean.shape) + FAULTS[fault](rng, clean)
    return unmix(Dataset(mixtures, **case.conditions), method=case.method, **case.options)


def coverage(case: Case, fault: str, repeats: int) -> float:
    """An infinite error counts as a miss."""
    results = (fitted(case, fault, seed).parameters for seed in range(repeats))
    held = [
        abs(found[name].value - value) <= 1.96 * found[name].error < np.inf
        for found in results
        for name, value in case.truth.items()
    ]
    return float(np.mean(held))


def verdicts(case: Case, fault: str, repeats: int) -> str:
    counts = Counter(fitted(case, fault, seed).confidence for seed in range(repeats))
    return "/".join(str(counts[level]) for level in ("high", "medium", "low"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("task", nargs="?", default="coverage", choices=("coverage", "verdicts"))
    parser.add_argument("--repeats", type=int, default=100)
    args = parser.parse_args()
    is_coverage = args.task == "coverage"
    print(f"{'' if is_coverage else 'high/medium/low':24}" + "".join(f"{f:>11}" for f in FAULTS))
    for name, case in (RIGHT if is_coverage else RIGHT | WRONG).items():
        cells = (
            f"{coverage(case, fault, args.repeats):.0%}"
            if is_coverage
            else verdicts(case, fault, args.repeats)
            for fault in FAULTS
        )
        print(f"{name:24}" + "".join(f"{cell:>11}" for cell in cells), flush=True)


if __name__ == "__main__":
    main()
