"""Concentrations of all the mixtures, from a few whose concentrations are known."""

from dataclasses import replace

import numpy as np

from mrsunmix.io.describe import listed
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.methods.calibration.averaging import Average, average_regressions
from mrsunmix.methods.calibration.domain import Domain, domain_of
from mrsunmix.methods.calibration.forms import in_form
from mrsunmix.methods.calibration.judging import doubts_about
from mrsunmix.methods.calibration.model import UNSTATED, Calibration
from mrsunmix.methods.calibration.standards import (
    FEWEST_KNOWN,
    Standards,
    calibrated_analytes,
    spread_over,
    standards_of,
    varies,
)
from mrsunmix.methods.calibration.validation import Validation
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.progress import Monitor, StopReason
from mrsunmix.model.trust import Caution
from mrsunmix.numerics.subspace import signal_subspace

_MOST_FOR_DOMAIN = 300
_MOST_VALUES = 2**22
_MOST_BACKGROUND = 12
_CLOSED = 0.05  # a weighted sum of the analytes that varies less than this is constant


def solve(problem: Problem, *, nonnegative: bool) -> Solution:
    """Inverse calibration, so that what else is in the mixtures need not be named.

    `average_regressions` has the model and its cost; measuring is O(I N). The cost reported is
    the mean squared cross-validated error over the known concentrations' variance.
    """
    data, monitor = problem.data, problem.monitor
    references, columns = calibrated_analytes(data)
    amounts = np.asarray(references.concentrations, dtype=float)[:, columns]
    names = tuple(references.names[column] for column in columns)
    stated = references.units or ("",) * len(references.names)
    units = tuple(stated[column] or UNSTATED for column in columns)
    learned = np.flatnonzero(varies(amounts))
    standards = standards_of(data, amounts[:, learned])
    average = average_regressions(standards, monitor)

    def widened(values: Array, fill: float | Array) -> Array:
        """With a column for each analyte that never varied, too."""
        whole = np.full((*values.shape[:-1], len(names)), fill, dtype=float)
        whole[..., learned] = values
        return whole

    lowest = np.nanmin(amounts, axis=0)
    known = widened(standards.amounts, lowest)
    folds = [len(set(standards.folds(np.flatnonzero(c)))) for c in np.isfinite(known).T]
    labels = tuple(data.labels[row] for row in standards.rows)
    checked = Validation(labels, known, known - widened(average.misses, 0), np.array(folds))
    doubts = tuple(doubts_about(checked, widened(average.deviations, np.nan), names))
    model = Calibration(
        names=names,
        units=units,
        forms=average.forms,
        vectors=widened(average.vectors, 0),
        intercepts=widened(average.intercepts, lowest),
        weights=widened(average.weights, 0),
        floors=np.where(nonnegative & (lowest >= 0), 0, -np.inf),
        validation=checked,
        domains=_domains(standards, average, learned),
        doubts=(*_left_out(references.names, columns), *doubts),
    )
    spectra, offset, background = _spectra(model, data, amounts, learned, monitor.quiet())
    model = replace(model, offset=offset, background=background)
    estimate = model.estimate(data, widened(spectra.T, 0).T, monitor.at("Measuring"))
    cost = float(np.mean(checked.relative_errors[learned] ** 2))
    monitor.cost(1, cost)
    return Solution(
        estimate.concentrations,
        widened(spectra.T, 0).T,
        np.array([cost]),
        StopReason.DIRECT,
        explanation=_explanation(standards, average),
        cautions=estimate.cautions,
        is_blind=False,
        model=estimate.model,
        parameters=estimate.parameters,
        names=names,
        units=units,
        verdict=estimate.verdict,
    )


def _left_out(names: tuple[str, ...], columns: Array) -> list[Caution]:
    others = [name for column, name in enumerate(names) if column not in columns]
    text = f"Left out {listed(others)}: known in fewer than {FEWEST_KNOWN} mixtures."
    return [Caution("not-calibrated", text)] if others else []


def _domains(standards: Standards, average: Average, learned: Array) -> tuple[Domain, ...]:
    """Each is judged in the form that counts most, where a fault that does no harm is gone."""
    domains = []
    for rows, columns in standards.patterns:
        form = average.forms[average.weights[:, columns].sum(axis=1).argmax()]
        misses, amounts = (each[rows][:, columns] for each in (average.misses, standards.amounts))
        error = float(np.min(np.sqrt(np.mean(misses**2, axis=0)) / amounts.std(axis=0)))
        rows = spread_over(rows, _MOST_FOR_DOMAIN)
        spectra = in_form(form, standards.spectra[rows], standards.axis)
        domains.append(domain_of(form, learned[columns], spectra, standards.folds(rows), error))
    return tuple(domains)


def _spectra(
    model: Calibration, data: Dataset, amounts: Array, learned: Array, monitor: Monitor
) -> tuple[Array, Array, Array]:
    """The signal of one unit of each analyte, a constant offset, and the other variation's basis.

    The mixtures are regressed on their concentrations, known where they are and else predicted.
    Where the analytes sum to a constant, an offset cannot be told from them, and is left out.
    """
    most = max(_MOST_VALUES // len(data.axis), 4 * len(learned))
    rows = spread_over(np.arange(len(data.mixtures)), most)
    mixtures = np.asarray(data.mixtures[rows], dtype=float)
    found, distances = model.measure(mixtures, data.axis, monitor)
    design = np.where(np.isnan(amounts[rows]), found, amounts[rows])[:, learned]
    usual = (distances <= model.limits).all(axis=1)
    usual |= usual.sum() < 2 * (len(learned) + 1)
    sizes = np.sqrt(np.mean(design[usual] ** 2, axis=0))
    sizes[sizes == 0] = 1
    terms, ones = design[usual] / sizes, np.ones(usual.sum())
    is_closed = np.sqrt(np.mean((ones - terms @ np.linalg.lstsq(terms, ones)[0]) ** 2)) < _CLOSED
    terms = np.column_stack([terms, ones * (not is_closed)])
    solved = np.linalg.lstsq(terms, mixtures[usual], rcond=1e-3)[0]
    residual = mixtures[usual] - terms @ solved
    most = min(_MOST_BACKGROUND, (min(residual.shape) - len(solved)) // 2)
    background = np.empty((0, len(data.axis)))
    if most > 0 and residual.any():
        rest = signal_subspace(residual, most, monitor)
        edge = rest.noise(most) * np.sqrt(residual.shape).sum()
        background = rest.right[rest.values > 1.5 * edge]
    return solved[:-1] / sizes[:, None], solved[-1], background


def _explanation(standards: Standards, average: Average) -> str:
    share = average.weights.mean(axis=1)
    leading = [row for row in np.argsort(-share)[:3] if share[row] >= 0.1 or row == share.argmax()]
    forms = "; ".join(f"{average.forms[row]} ({share[row]:.0%})" for row in leading)
    others = len(standards.spectra) - len(standards.rows)
    helped = f", with {others} other mixtures to show how the spectra vary" if others > 1 else ""
    repeats = len(np.unique(standards.groups)) < len(standards.groups)
    return (
        f"Calibrated on {len(standards.rows)} known samples{helped}. The preparations that "
        f"predicted best count most: {forms}."
        + " Samples with the same concentrations were left out together."
        * repeats
    )
