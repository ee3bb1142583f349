"""An experiment's figures, as a Markdown table or a small plot."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import cycle
from math import ceil, nan
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import wilcoxon

from mrsunmix.model.arrays import Array

Random = np.random.Generator

_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#888888")
_WORK = ("Median iterations", "Median seconds", "Median multiplications")
_SIGNIFICANT = 0.05
_PLOTS_IN_A_ROW = 3


class Outcome(NamedTuple):
    """One method in one trial."""

    value: float
    iterations: float = nan
    seconds: float = nan
    operations: float = nan


@dataclass(frozen=True)
class Table:
    """`outcomes` has an array (columns, trials, 4) of `Outcome` for each method.

    Values above `aberrant` are counted, and left out of the mean.
    """

    title: str
    measure: str
    varied: str
    columns: Sequence[Any]
    outcomes: Mapping[str, Array]
    published: Mapping[str, Sequence[float | None]] = field(default_factory=dict)
    aberrant: float = np.inf
    higher_is_better: bool = False

    def means(self, method: str) -> list[float]:
        kept = [values[values < self.aberrant] for values in self.outcomes[method][..., 0]]
        return [float(values.mean()) if values.size else nan for values in kept]

    def is_beaten(self, method: str, column: int) -> bool:
        """By any other method, in Wilcoxon's test on the trials that they share."""
        sign = -1 if self.higher_is_better else 1
        own = self.outcomes[method][column, :, 0]
        for other in self.outcomes.values():
            gaps = sign * (own - other[column, :, 0])
            gaps = gaps[np.abs(gaps) > 0.01 * np.abs(own)]  # less is the same answer
            if len(gaps) > 5 and wilcoxon(gaps, alternative="greater").pvalue < _SIGNIFICANT / 2:
                return True
        return False

    def markdown(self) -> str:
        """The papers' figures are in brackets, and methods that no other beats are in bold."""
        lines = [[self.varied, *map(str, self.columns), *_WORK]]
        lines.append(["---"] * len(lines[0]))
        for method, outcomes in self.outcomes.items():
            cells = [self._cell(method, column) for column in range(len(self.columns))]
            _, iterations, seconds, operations = np.median(outcomes, axis=(0, 1))
            counted = "" if np.isnan(operations) else f"{operations:.1e}"
            lines.append([f"`{method}`", *cells, f"{iterations:.0f}", _number(seconds), counted])
        rows = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return f"{self.title}: mean {self.measure} in {outcomes.shape[1]} trials\n\n{rows}\n"

    def _cell(self, method: str, column: int) -> str:
        text = _number(self.means(method)[column])
        text = text if self.is_beaten(method, column) else f"**{text}**"
        if failed := np.sum(self.outcomes[method][column, :, 0] >= self.aberrant):
            text += f", {failed} failed"
        theirs = self.published.get(method, [None] * len(self.columns))[column]
        return text if theirs is None else f"{text} ({_number(theirs)})"


def _number(value: float) -> str:
    if np.isnan(value):
        return "none"
    if abs(value) < 1e-3:
        return f"{value:.1e}".replace("e-0", "e-")
    return f"{value:.{1 if abs(value) >= 1 else 3 if abs(value) >= 0.01 else 4}f}"


def repeated(
    trial: Callable[[Any, Random], Mapping[str, Outcome]], columns: Sequence[Any], trials: int
) -> dict[str, Array]:
    """Run `trial(column, rng)`. The same seeds serve every column and every method."""
    runs = [[trial(at, np.random.default_rng(seed)) for seed in range(trials)] for at in columns]
    return {
        method: np.array([[run[method] for run in column] for column in runs])
        for method in runs[0][0]
    }


def save_plot(tables: Sequence[Table], path: Path) -> None:
    """One panel a table. Markers are hollow and shrink, since equal methods lie on each other."""
    from matplotlib.figure import Figure

    across = min(len(tables), _PLOTS_IN_A_ROW)
    rows = ceil(len(tables) / across)
    figure = Figure(figsize=(4.2 * across, 3.7 * rows), layout="constrained")
    for place, table in enumerate(tables, 1):
        axes = figure.add_subplot(rows, across, place)
        styles = zip(table.outcomes, cycle(_COLOURS), cycle("osD^v<x+"))
        for number, (method, colour, marker) in enumerate(styles):
            look = {"color": colour, "marker": marker, "ms": 9 - 0.6 * number, "mfc": "none"}
            axes.plot(table.means(method), label=method, linewidth=1, **look)
        axes.set_xticks(range(len(table.columns)), list(map(str, table.columns)))
        scale = "linear" if table.higher_is_better else "log"
        axes.set(xlabel=table.varied, ylabel=table.measure, yscale=scale)
        axes.set_title(table.title, fontsize=10)
        axes.grid(alpha=0.25)
        axes.legend(
            loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=3, frameon=False, fontsize=8
        )
    figure.savefig(path, dpi=80)
