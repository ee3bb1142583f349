"""An experiment's figures, as a Markdown table or a small plot."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import cycle
from pathlib import Path

import numpy as np

Random = np.random.Generator
Rows = Mapping[str, Sequence[float | None]]

_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")


@dataclass(frozen=True)
class Table:
    """`ours` and `published` give, for each method, a value of `measure` for each column."""

    title: str
    measure: str
    varied: str
    columns: Sequence[object]
    ours: Rows
    published: Rows = field(default_factory=dict)

    def markdown(self) -> str:
        """The papers' figures are in brackets."""
        lines = [[self.varied, *map(str, self.columns)], ["---"] * (len(self.columns) + 1)]
        for method, values in self.ours.items():
            theirs = self.published.get(method, [None] * len(values))
            lines.append([f"`{method}`", *map(_cell, values, theirs)])
        rows = "\n".join(f"| {' | '.join(line)} |" for line in lines)
        return f"{self.title}: {self.measure}\n\n{rows}\n"


def _cell(ours: float | None, theirs: float | None) -> str:
    return _number(ours) + ("" if theirs is None else f" ({_number(theirs)})")


def _number(value: float | None) -> str:
    if value is None:
        return ""
    if value < 1e-3:
        return f"{value:.1e}".replace("e-0", "e-")
    return f"{value:.{1 if value >= 1 else 3 if value >= 0.01 else 4}f}"


def mean_errors(
    trial: Callable[[float, Random], Mapping[str, float]], columns: Iterable[float], trials: int
) -> dict[str, list[float]]:
    """Average `trial(column, rng)`. The same seeds serve every column and every method."""
    rows: dict[str, list[float]] = {}
    for column in columns:
        runs = [trial(column, np.random.default_rng(seed)) for seed in range(trials)]
        for method in runs[0]:
            rows.setdefault(method, []).append(float(np.mean([run[method] for run in runs])))
    return rows


def save_plot(tables: Sequence[Table], path: Path) -> None:
    """One panel a table. Markers are hollow and shrink, since equal methods lie on each other."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(4.6 * len(tables), 4.1), layout="constrained")
    for axes, table in zip(figure.subplots(1, len(tables), squeeze=False)[0], tables, strict=True):
        styles = zip(table.ours.items(), cycle(_COLOURS), cycle("osD^v<x"))
        for number, ((method, values), colour, marker) in enumerate(styles):
            look = {"color": colour, "marker": marker, "ms": 9 - 0.7 * number, "mfc": "none"}
            axes.semilogy(table.columns, values, label=method, linewidth=1, **look)
        axes.set(title=table.title, xlabel=table.varied, ylabel=table.measure, xticks=table.columns)
        axes.grid(alpha=0.25)
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=3, frameon=False)
    figure.savefig(path, dpi=90)
