"""What mixtures' names say about them: "30 s", "pH 6.5", "25 °C" or "map (3/4)"."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mrsunmix.io.inference import vocabulary as words
from mrsunmix.io.inference.axes import is_monotonic
from mrsunmix.io.inference.positions import with_positions
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset

_NUMBER = r"((?:(?<![^ =])-)?\d+(?:[.,]\d+)?)"
_POSITION = re.compile(r"\((-?[\d.]*\d)[/,; ]+(-?[\d.]*\d)\)$")
_TIME = re.compile(rf"(?:\D{{0,7}}?|.*[ _=]){_NUMBER}[ _]?([^\W\d]{{1,7}})\)?")
_CLOCK = re.compile(r"(\d{1,4}):(\d\d):(\d\d(?:\.\d+)?)")
_VARIABLES = {
    "pH": re.compile(r"(?<![A-Za-z])[pP][hH][ _=]{0,3}(\d\d?(?:[.,]\d+)?)(?![\d]|[_p-]\d)"),
    "Temperature (°C)": re.compile(rf"(?<![^ _=]){_NUMBER}(?: ?(?:[°º]|deg ?)C| C)(?![^ _])"),
}


def with_what_labels_say(data: Dataset) -> Dataset:
    """Only what every label says, and what the data does not have already."""
    if len(data.labels) < 2:
        return data
    if data.grid is None and (found := _in_each(_POSITION, data.labels)):
        try:
            across, down = np.array([match.groups() for match in found], float).T
        except ValueError:
            return data
        return with_positions(data, [down, across])
    if data.times is None:
        data = _with_times(data)
    held = {words.without_unit(name).lower() for name in data.variables}
    for name, pattern in _VARIABLES.items():
        found = _in_each(pattern, data.labels)
        if found and words.without_unit(name).lower() not in held and np.ptp(_numbers(found)):
            data = replace(data, variables={**data.variables, name: _numbers(found)})
            data = data.with_notes(f"The variable {name} was read from the mixtures' names.")
    return data


def clock_seconds(cells: Sequence[str]) -> Array | None:
    """Seconds since the first, from times such as 0:01:30; None for anything else."""
    found = [match for cell in cells[:1] if (match := _CLOCK.fullmatch(cell))]
    found = found and [match for cell in cells if (match := _CLOCK.fullmatch(cell))]
    if not found or len(found) < len(cells):
        return None
    seconds = np.array([match.groups() for match in found], float) @ [3600, 60, 1]
    midnights = np.cumsum(np.diff(seconds, prepend=seconds[0]) < -12 * 3600)
    is_time_of_day = seconds[0] >= 3600
    return seconds + 86400 * midnights - seconds[0] * is_time_of_day


def in_one_time_unit(times: Sequence[Array], units: Sequence[str]) -> tuple[Array, str]:
    """The times end to end, in the smallest of their units."""
    unit = min(set(units) & words.SECONDS.keys(), key=words.SECONDS.__getitem__, default=units[0])
    scales = [words.SECONDS.get(own, 0) / words.SECONDS.get(unit, 1) or 1 for own in units]
    return np.concatenate([own * scale for own, scale in zip(times, scales, strict=True)]), unit


def _with_times(data: Dataset) -> Dataset:
    if not _TIME.fullmatch(data.labels[0]):
        return data
    found = [match for label in data.labels if (match := _TIME.fullmatch(label))]
    units = [words.time_unit(match[2]) for match in found]
    stems = {match.string[: match.start(1)] for match in found}
    if len(found) < len(data.labels) or not all(units) or len(stems) > 1:
        return data
    times, unit = in_one_time_unit(list(_numbers(found)[:, None]), units)
    return replace(data, times=times, time_units=unit) if is_monotonic(times) else data


def _in_each(pattern: re.Pattern[str], labels: Sequence[str]) -> list[re.Match[str]]:
    found = []
    for label in labels:
        if not (match := pattern.search(label)):
            return []
        found.append(match)
    return found


def _numbers(found: Sequence[re.Match[str]]) -> Array:
    return np.array([match[1].replace(",", ".") for match in found], float)
