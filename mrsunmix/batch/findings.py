"""What a worker sends back of each result."""

import math
from dataclasses import dataclass
from typing import Any

from mrsunmix.charts.fitted import model_tables
from mrsunmix.charts.tables import single_parameters
from mrsunmix.charts.words import with_units
from mrsunmix.model.arrays import Array
from mrsunmix.model.result import Result
from mrsunmix.model.trust import Caution, Verdict
from mrsunmix.report.html_text import signal_shares
from mrsunmix.store.result import as_run


@dataclass(frozen=True, eq=False)
class Findings:
    """The little of a result that the summary needs. `known` says which names are references'.

    `figures` are what a model found, by the heading of their column.
    """

    axis: Array
    axis_kind: tuple[str, tuple[int, int] | None]
    spectra: Array
    means: Array
    shares: Array
    names: tuple[str, ...]
    known: tuple[bool, ...]
    units: tuple[str, ...]
    mixtures: int
    lack_of_fit: float
    cautions: tuple[Caution, ...]
    method: str
    verdict: Verdict
    figures: dict[str, Any]

    @classmethod
    def of(cls, result: Result) -> "Findings":
        data = result.data
        references = data.references.names if data.references else ()
        return cls(
            axis=data.axis,
            axis_kind=(data.axis_units, data.image_shape),
            spectra=result.spectra,
            means=result.concentrations.mean(axis=0),
            shares=signal_shares(result),
            names=result.names,
            known=tuple(name in references for name in result.names),
            units=result.units,
            mixtures=len(data.mixtures),
            lack_of_fit=result.fit.lack_of_fit,
            cautions=result.cautions,
            method=result.recipe.method,
            verdict=result.verdict or Verdict(result.confidence, ""),
            figures=_figures(result),
        )


def _figures(result: Result) -> dict[str, Any]:
    """The single parameters, and then the rest of the model's first table as one row."""
    figures: dict[str, Any] = {}
    for name, parameter in single_parameters(result).items():
        figures[with_units(name, parameter.units)] = parameter.value
        if not math.isnan(parameter.error):
            figures[with_units(f"{name} error", parameter.units)] = parameter.error
    for table in model_tables(result.model, as_run(result))[:1]:
        (_, names), *columns = table.columns
        by_mixture = tuple(names) == result.data.labels
        if table.length == 1 and by_mixture:
            figures |= {title: cells.tolist()[0] for title, cells in columns}
        elif not by_mixture and names.dtype == object and len(set(names)) == table.length:
            for row, name in enumerate(names):
                if name not in result.parameters:
                    figures |= {f"{name} {title}": cells.tolist()[row] for title, cells in columns}
    return figures
