"""Reference spectra that stay, beside components that are found blind."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.limits import MAX_RANK
from mrsunmix.methods.base import Problem, Solution
from mrsunmix.methods.calibration import unknowns
from mrsunmix.methods.calibration.adapting import adapted, outside
from mrsunmix.methods.calibration.partly_judging import Reading, judged
from mrsunmix.methods.calibration.standards import spread_over
from mrsunmix.methods.mcr.known_spectra import reference_rows
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import Estimate, FittedModel, Parameter
from mrsunmix.model.progress import UNWATCHED, Monitor, StopReason
from mrsunmix.numerics.iteration import Trace, iterate
from mrsunmix.numerics.nnls import nnls
from mrsunmix.numerics.noise import noise_from_differences
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.numerics.polynomials import polynomials
from mrsunmix.numerics.subspace import row_products, signal_subspace

BASELINES = ("none", "offset", "slope", "curve")
OWN_PEAKS, PURE_MIXTURES = "own-peaks", "pure-mixtures"

_MOST_VALUES, _MOST_ROWS = 2**20, 500
_AS_GOOD = 2.0
_SEPARATE = 0.35  # the overlap of slopes below which spectra have peaks of their own
_MISMATCH = 0.03  # what a good reference may leave of the largest signal
_FWHM = 2.355


@dataclass(frozen=True, eq=False)
class PartlyKnown(FittedModel):
    """Each mixture's baseline is its row of `scores` @ `basis`, whose rows are orthonormal."""

    kind: ClassVar[str] = "partly-known"
    basis: Array
    scores: Array

    def baseline(self, rows: slice) -> Array | None:
        return self.scores[rows] @ self.basis if len(self.basis) else None

    def estimate(self, data: Dataset, spectra: Array, monitor: Monitor) -> Estimate:
        shapes = outside(spectra, self.basis)
        products = row_products(data.mixtures, np.vstack([shapes, self.basis]), monitor)
        amounts = nnls(shapes @ shapes.T, products[:, : len(shapes)], monitor)
        scores = products[:, len(shapes) :] - amounts @ (spectra @ self.basis.T)
        return Estimate(amounts, replace(self, scores=scores))


def _references(data: Dataset) -> tuple[tuple[str, ...], Array]:
    if data.references is None or data.references.spectra is None or not data.references.names:
        raise UnmixError(
            "The method partly-known needs the spectrum of at least one component, and the data "
            "has none. Add references or choose another method."
        )
    names = data.references.names
    return names, reference_rows(data, tuple(range(1, len(names) + 1)))


def _baseline(data: Dataset, choice: str) -> Array:
    """A picture has no slope along its row of pixels, and a few channels have none to spare."""
    terms = BASELINES.index(choice) * (data.image_shape is None and len(data.axis) >= 16)
    return np.ascontiguousarray(polynomials(data.axis, 2)[:terms])


def _sample(data: Dataset) -> Array:
    most = min(max(_MOST_VALUES // len(data.axis), 2 * MAX_RANK), _MOST_ROWS)
    return np.asarray(data.mixtures[spread_over(np.arange(len(data.mixtures)), most)], dtype=float)


def rank_of(data: Dataset, options: Mapping[str, Any], asked: int | None, suggested: int) -> int:
    """The references, and as many components as they leave of the data's own."""
    known, (count, points) = _references(data)[1], data.mixtures.shape
    most = min(len(known) + count, points, MAX_RANK)
    if not len(known) <= (asked or len(known)) <= most:
        raise UnmixError(
            f"The rank counts the {len(known)} references as well as the unknown components, and "
            f"this data allows at most {most}. Change the rank or the references."
        )
    if asked is not None:
        return asked
    baseline = _baseline(data, options["baseline"])
    subspace = signal_subspace(_sample(data), suggested + len(known) + 1)
    signal, values = subspace.values[:, None] * subspace.right, subspace.values
    weakest, beyond = np.append(values, 0)[min(suggested, len(values)) - 1 :][:2]
    level = max(0.2 * weakest, min(1.3 * beyond, 0.9 * weakest))

    def left_by(*spectra: Array) -> Array:
        return np.linalg.svd(outside(signal, np.vstack([*spectra, baseline])), compute_uv=False)

    # A drifting baseline adds to the data's rank, and is no component.
    varying = min(int(np.sum(left_by() > level)), suggested)
    # With hardly more mixtures than references, their own rank says nothing of the components.
    is_few = count <= len(known) + 1
    if options["adapt"] and data.image_shape is None:
        spare = 0 if is_few else max(varying - len(known), 0)
        known = adapted(known, signal, baseline, spare, data.axis, UNWATCHED)[0]
    left = left_by(unit_rows(known))
    if is_few:
        noise = noise_from_differences(outside(signal[:1], unit_rows(known)))[0] * np.sqrt(points)
        return min(len(known) + int(np.sum(left > max(_MISMATCH * values[0], 2 * noise))), most)
    present = int(unknowns.is_present(known, signal, baseline, varying).sum())
    return min(len(known) + max(min(int(np.sum(left > level)), varying - present), 0), most)


def solve(
    problem: Problem, *, assume: str, adapt: bool, baseline: str, max_iter: int, tol: float
) -> Solution:
    """Minimise |X - C_k S_k - C_u S_u - baseline|^2 over C >= 0 and S_u, with S_k the references.

    Any amount of a reference can move between C_k and S_u without changing the fit. Two readings
    settle that: the unknowns as a blind analysis finds them, or with the references' peaks
    subtracted out. The second is kept where the peaks then stand apart, and how far the two
    differ decides the verdict. O(I N P) a sweep, on a bounded sample of the mixtures.
    """
    data, monitor, subspace = problem.data, problem.monitor, problem.subspace
    (names, known), basis = _references(data), _baseline(data, baseline)
    count, changes = problem.rank - len(known), np.zeros((len(known), 2))
    if adapt and data.image_shape is None:
        signal = (subspace.values[:, None] * subspace.right)[: problem.rank + 2]
        known, changes = adapted(known, signal, basis, count, data.axis, monitor)
    left = unknowns.Remainder(_sample(data), unit_rows(known), basis)
    traces, has_own_peaks = [], False
    if count:
        start = unknowns.starting_spectra(problem, left)
        cleaned = unknowns.with_own_peaks(start, left.known, monitor)
        signed = unknowns.has_both_signs(np.vstack([known, start]))
        for number, each in enumerate((start, cleaned)):
            watch, steps = monitor.for_start(number, 2), unknowns.sweeps(left, each, signed)
            traces.append(iterate(steps, watch, max_iter=max_iter, tol=tol, floor=1e-14))
        fits = traces[1].cost[-1] <= _AS_GOOD * traces[0].cost[-1] + tol**2
        has_own_peaks = fits and unknowns.peak_overlap(cleaned, left.known, monitor) < _SEPARATE
    is_free = assume == "nothing" and problem.init is None
    by_peaks = assume == OWN_PEAKS or (is_free and has_own_peaks)
    traces = traces[::-1] if by_peaks else traces
    chosen = traces[0] if traces else Trace(known[:0], np.empty(0), StopReason.DIRECT)
    spectra = np.vstack([known, chosen.state])
    estimate = PartlyKnown(basis, np.empty((0, len(basis)))).estimate(data, spectra, monitor)
    amounts, spectra = _tidied(estimate.concentrations, spectra, len(known))
    readings = [Reading.of(left, trace.state) for trace in traces or [chosen]]
    verdict, cautions = judged(readings, names, by_peaks and has_own_peaks)
    return Solution(
        amounts,
        spectra,
        chosen.cost if count else np.array([readings[0].lack_of_fit ** 2]),
        chosen.stop_reason,
        explanation=_explanation(count, by_peaks, bool(changes.any())),
        cautions=cautions,
        is_blind=False,
        model=estimate.model,
        parameters=_parameters(names, changes, data),
        names=(*names, *(f"Unknown {number}" for number in range(1, count + 1))),
        units=("reference units",) * len(names) + ("a.u.",) * count,
        verdict=verdict,
    )


def _tidied(amounts: Array, spectra: Array, first: int) -> tuple[Array, Array]:
    """The unknowns strongest first, each with a largest concentration of 1."""
    order = np.argsort(-np.linalg.norm(amounts[:, first:], axis=0), kind="stable")
    rows = np.concatenate([np.arange(first), first + order])
    scales = amounts.max(axis=0)[rows]
    scales[:first] = scales[scales == 0] = 1
    return amounts[:, rows] / scales, spectra[rows] * scales[:, None]


def _parameters(names: tuple[str, ...], changes: Array, data: Dataset) -> dict[str, Parameter]:
    if not changes.any():
        return {}
    step, parameters = float(np.median(np.diff(data.axis))), {}
    for name, (shift, width) in zip(names, changes.tolist(), strict=True):
        for word, value in (("shift", shift * step), ("broadening", _FWHM * width * abs(step))):
            label = f"{word.capitalize()} of {name}"
            parameters[f"{name} {word}"] = Parameter(
                value + 0.0, units=data.axis_units, label=label
            )
    return parameters


def _explanation(count: int, by_peaks: bool, changed: bool) -> str:
    kept = "Kept the references" + ", shifted and broadened to suit the data" * changed
    if not count:
        return f"{kept}, and looked for nothing else."
    found = "one more component" if count == 1 else f"{count} more components"
    how = (
        "they share no peaks with the references" if by_peaks else "some mixtures are rich in them"
    )
    return f"{kept}, and found {found}. For the unknowns it is assumed that {how}."
