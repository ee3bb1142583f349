"""Choosing the rank, and whether to remove the offset, by the best answer that each gives."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import softmax

from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.methods.auto.arbiter import Answer, ranked
from mrsunmix.methods.auto.method import likeliest, shortlists_with
from mrsunmix.methods.auto.survey import Setting, settings_evidence
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.network import network


@dataclass(frozen=True, eq=False)
class Tried:
    """A setting with its answers, the likeliest first, and the chance that it is the best one."""

    setting: Setting
    answers: list[Answer]
    chance: float


def best_settings(
    settings: list[Setting], options: Mapping[str, Any], monitor: Monitor
) -> list[Tried]:
    """The best first. A single setting needs no trial, and one that breaks down is dropped."""
    tried, forecasts = [], []
    for number, setting in enumerate(settings if len(settings) > 1 else ()):
        monitor.fraction(number / len(settings))
        try:
            shortlists = shortlists_with(replace(setting.problem, monitor=monitor.quiet()), options)
            forecast = likeliest(shortlists, options).forecast
        except Cancelled:
            raise
        except (UnmixError, np.linalg.LinAlgError):
            continue
        forecasts.append((forecast.log_error, *forecast.rank_odds))
        tried.append(Tried(setting, ranked(shortlists), 1.0))
    if not tried:
        return [Tried(settings[0], [], 1.0)]
    evidence = settings_evidence([each.setting.facts for each in tried], np.array(forecasts))
    chances = softmax(network("setting")(evidence)[:, 0])
    return [
        replace(tried[n], chance=float(chances[n])) for n in np.argsort(-chances, kind="stable")
    ]
