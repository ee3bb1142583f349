"""Refit the networks in resources/arbiter, from simulations alone.

    python -m benchmarks.training [--cache FOLDER] [--jobs N] [rank | answer]

It takes about 90 minutes of processor time, and gives networks as good as the stored ones but not
the same to the last digit. A cache keeps the simulated cases, and must be emptied after any
change to the simulator, the candidates or the evidence.
"""

import argparse
import json
from collections.abc import Callable

import numpy as np
from joblib import Memory, Parallel, delayed

from benchmarks.training import cases, fitting
from benchmarks.training.cases import SettingCase
from benchmarks.training.problems import (
    BLEND_SEEDS,
    BRAIN_MAP_SEEDS,
    LANDSCAPE_SEEDS,
    STUBBORN_SEEDS,
)
from mrsunmix.io.access.atomic import atomic_path
from mrsunmix.methods.auto.survey import settings_evidence
from mrsunmix.model.arrays import Array
from mrsunmix.numerics.network import FOLDER, Network, network, tabulated

# Seeds from 2,000,000 are never fitted to, and serve the benchmarks and tests.
RANK_SEEDS = (
    *range(14_000),
    *BRAIN_MAP_SEEDS[:1000],
    *STUBBORN_SEEDS[:9000],
    *LANDSCAPE_SEEDS[:1500],
)
ANSWER_SEEDS = (
    *BLEND_SEEDS[:1200],
    *BRAIN_MAP_SEEDS[1000:1800],
    *LANDSCAPE_SEEDS[1500:2300],
    *STUBBORN_SEEDS[9000:12300],
    *range(1_000_000, 1_006_400),
)
_CHUNK = 100
_MISS_RANGE = (0.01, 8.0)
_SPARE_MISS = 0.4  # a spare component spoils an answer a little, however good the rest
# In the log of the miss. A missed species is hidden in the others, and a spare one can be ignored.
_MISSED_COST, _SPARE_COST, _OFFSET_COST = 0.8, 0.4, 0.15
_FOLDS = 2


def _chunk(make: Callable, first: int) -> list:
    with np.errstate(all="ignore"):
        return [case for seed in range(first, first + _CHUNK) if (case := make(seed))]


def gathered(make: Callable, seeds: tuple[int, ...], cache: str | None, jobs: int) -> list:
    chunk = Memory(cache, verbose=0).cache(_chunk)
    chunks = Parallel(jobs)(delayed(chunk)(make, first) for first in seeds[::_CHUNK])
    return [case for each in chunks for case in each]


def fit_rank(found: list[cases.RankCase]) -> Network:
    targets = [np.eye(len(case.table))[case.rank - 1] for case in found]
    tables, slope = [case.table for case in found], fitting.choice_slope
    return fitting.fitted(
        found[0].names, tables, targets, slope, widths=(48, 24, 1), epochs=12, members=4
    )


def _targets(case: SettingCase, weight: float) -> Array:
    misses = np.nan_to_num(case.misses, nan=9) + _SPARE_MISS * (case.spare > 0)
    logs = np.log(np.clip(misses, *_MISS_RANGE))
    return np.column_stack(
        np.broadcast_arrays(logs, logs < 0, case.spare < 0, case.spare > 0, weight)
    )


def fit_answer(experiments: list[list[SettingCase]], members: int = 5) -> Network:
    """An experiment counts about the same however many settings it took."""
    flat = [(case, len(each) ** -0.5) for each in experiments for case in each]
    targets = [_targets(case, weight) for case, weight in flat]
    tables, names = [case.table for case, _ in flat], flat[0][0].names
    return fitting.fitted(
        names,
        tables,
        targets,
        fitting.forecast_slope,
        widths=(64, 32, 4),
        epochs=9,
        members=members,
    )


def choices(settings: list[SettingCase], scorer: Network) -> tuple[dict[str, Array], Array]:
    """The evidence on each setting once its answer is chosen, and what that answer costs."""
    forecasts, costs = [], []
    for case in settings:
        outputs = scorer.on_table(case.table)
        best = np.where(case.is_candidate, outputs[:, 0], np.inf).argmin()
        forecasts.append(outputs[best, [0, 2, 3]])
        cost = np.log(np.clip(np.nan_to_num(case.strict_misses[best], nan=9), 0.1, 4))
        costs.append(
            cost
            + max(-_MISSED_COST * case.spare, _SPARE_COST * case.spare)
            + _OFFSET_COST * case.facts["removes offset"]
        )
    return settings_evidence([case.facts for case in settings], np.array(forecasts)), np.array(
        costs
    )


def fit_setting(experiments: list[list[SettingCase]]) -> Network:
    """On forecasts for experiments that the scorer has not seen, as in use."""
    tables, targets = [], []
    for fold in range(_FOLDS):
        others = [each for number, each in enumerate(experiments) if number % _FOLDS != fold]
        scorer = fit_answer(others, members=1)
        for each in experiments[fold::_FOLDS]:
            surveyed = [case for case in each if case.is_surveyed]
            for settings in (surveyed, [case for case in each if not case.spare]):
                if len(settings) > 1:
                    evidence, costs = choices(settings, scorer)
                    tables.append(tabulated(evidence, tuple(evidence)))
                    targets.append(costs)
    slope = fitting.regret_slope
    return fitting.fitted(
        tuple(evidence), tables, targets, slope, widths=(16, 1), epochs=60, members=3
    )


def save(name: str, fitted: Network) -> None:
    def listed(values: Array, digits: int = 3) -> list:
        return np.round(values.astype(float), digits).tolist()

    stored = {
        "inputs": fitted.inputs,
        "range": [listed(fitted.low, 5), listed(fitted.high, 5)],
        "members": [[listed(layer) for layer in layers] for layers in fitted.members],
    }
    FOLDER.mkdir(exist_ok=True)
    with atomic_path(FOLDER / f"{name}.json") as path:
        path.write_text(json.dumps(stored, separators=(",", ":")) + "\n", encoding="utf-8")
    network.cache_clear()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("only", nargs="?", choices=("rank", "answer"))
    parser.add_argument("--cache")
    parser.add_argument("--jobs", type=int, default=-1)
    args = parser.parse_args()
    if args.only != "answer":
        save("rank", fit_rank(gathered(cases.rank_case, RANK_SEEDS, args.cache, args.jobs)))
    if args.only != "rank":
        experiments = gathered(cases.setting_cases, ANSWER_SEEDS, args.cache, args.jobs)
        save("answer", fit_answer(experiments))
        save("setting", fit_setting(experiments))


if __name__ == "__main__":
    main()
