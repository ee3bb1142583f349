"""Measuring new mixtures with the components of a result."""

import time
from dataclasses import replace

import numpy as np

from mrsunmix.diagnostics.fit import measure_fit
from mrsunmix.errors import UnmixError
from mrsunmix.methods.bilinear import Bilinear
from mrsunmix.methods.registry import get_method
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.fitted import Estimate
from mrsunmix.model.progress import UNWATCHED, Monitor, StopReason
from mrsunmix.model.result import Result
from mrsunmix.model.trust import Caution, Verdict
from mrsunmix.numerics.threads import sharing_cores
from mrsunmix.pipeline.migration import with_model
from mrsunmix.pipeline.residual_check import check_residuals
from mrsunmix.preprocess.replaying import prepared_like
from mrsunmix.preprocess.step_type import is_complex
from mrsunmix.preprocess.wording import name_mixtures
from mrsunmix.version import __version__

_SAME_SETTING = 0.05


@sharing_cores()
def apply(result: Result, data: Dataset, monitor: Monitor = UNWATCHED) -> Result:
    """Prepare `data` as the result's own was prepared, and fit it with the same components."""
    began, result = time.perf_counter(), with_model(result)
    method, fitted = get_method(result.recipe.method), result.data
    axis = fitted.axis if result.prepared_axis is None else result.prepared_axis
    protocol = _protocol_cautions(data, fitted)
    data = prepared_like(_amounts_only(data), fitted, axis, monitor, keep_gaps=method.takes_missing)
    if is_complex(data) and not method.takes_complex:
        raise UnmixError(
            "The new data is complex, and the components were fitted to real spectra. Give it in "
            "the same form, or unmix the raw scans."
        )
    monitor = monitor.at("Fitting the new mixtures")
    estimate = (result.model or Bilinear()).estimate(data, result.spectra, monitor)
    data = data if estimate.data is None else estimate.data
    spectra = result.spectra if estimate.spectra is None else estimate.spectra
    with np.errstate(invalid="ignore"):  # blank mixtures have no relative lack of fit
        fit = measure_fit(
            data.mixtures, estimate.model, estimate.concentrations, spectra, 0.0, monitor
        )
    constants = {name: p for name, p in result.parameters.items() if not np.ndim(p.value)}
    applied = Result(
        concentrations=estimate.concentrations,
        spectra=spectra,
        cost=np.array([fit.lack_of_fit**2]),
        stop_reason=StopReason.DIRECT,
        names=result.names,
        units=result.units,
        data=replace(data, library=None),
        recipe=result.recipe,
        fit=fit,
        rank_evidence=result.rank_evidence,
        cautions=(*protocol, *estimate.cautions, *_inherited(result, estimate)),
        explanation="Fitted with the components of an earlier result, which were not changed.",
        identities=result.identities,
        software_version=__version__,
        model=estimate.model,
        parameters={**constants, **estimate.parameters},
        verdict=_for_protocol(estimate.verdict or result.verdict, protocol),
        prepared_axis=result.prepared_axis,
    )
    applied = replace(applied, residual_check=check_residuals(result, applied, monitor))
    applied = _with_flags(_with_references(applied, result))
    return replace(applied, seconds=time.perf_counter() - began)


def _amounts_only(data: Dataset) -> Dataset:
    """The components are settled, so reference spectra that come with new data play no part."""
    known = data.references
    if known is None or known.concentrations is None:
        return replace(data, references=None)
    return replace(data, references=replace(known, spectra=None))


def _with_references(applied: Result, result: Result) -> Result:
    """The references that the components were paired with, and any amounts known for them."""
    before, now = result.data.references, applied.data.references
    if before is None:
        return applied
    if now is None or now.names == before.names:
        spectra = before.spectra if np.array_equal(applied.data.axis, result.data.axis) else None
        amounts = None if now is None else now.concentrations
        if spectra is None and amounts is None:
            return applied
        now = replace(now or before, spectra=spectra, concentrations=amounts)
    matches = tuple(
        replace(match, reference=now.names.index(name))
        for match in result.matches
        if (name := before.names[match.reference]) in now.names
    )
    return replace(applied, data=replace(applied.data, references=now), matches=matches)


def _inherited(result: Result, estimate: Estimate) -> list[Caution]:
    """Doubts about the components hold for whatever is measured with them."""
    if estimate.verdict is not None:
        return []
    prefix = "In the original fit: "
    if result.residual_check is not None:
        return [caution for caution in result.cautions if caution.text.startswith(prefix)]
    return [replace(caution, text=prefix + caution.text) for caution in result.cautions]


def _protocol_cautions(data: Dataset, fitted: Dataset) -> list[Caution]:
    now, before = data.acquisition, fitted.acquisition
    if now is None or before is None:
        return []
    if now.nucleus != before.nucleus:
        raise UnmixError(
            f"The new data is of {now.nucleus}, and the components are of {before.nucleus}. "
            "Choose a result for the same nucleus."
        )
    return [
        Caution(
            "other-protocol",
            f"The {what} is {new * scale:.4g} {units}, against {old * scale:.4g} {units} in the "
            "fitted data, which changes the shapes and sizes of the signals. Use a result from "
            "the same protocol.",
        )
        for what, new, old, scale, units in (
            ("spectrometer frequency", now.spectrometer_mhz, before.spectrometer_mhz, 1, "MHz"),
            ("echo time", now.echo_time_s, before.echo_time_s, 1000, "ms"),
        )
        if new and old and abs(new / old - 1) > _SAME_SETTING
    ]


def _for_protocol(verdict: Verdict | None, differences: list[Caution]) -> Verdict | None:
    if not differences or (verdict is not None and verdict.confidence == "low"):
        return verdict
    reason = "The new data was measured with another protocol than the components were."
    return Verdict("low", reason, "Use a result from the same protocol.")


def _with_flags(applied: Result) -> Result:
    rows, count = np.flatnonzero(applied.flagged), len(applied.flagged)
    if not rows.size:
        return applied
    which = "the new mixture" if count == 1 else f"{len(rows):,} of the {count:,} new mixtures"
    reason = f"The components cannot describe {which}"
    remedy = "Look at the residuals for another substance, a shift or a faulty measurement."
    text = (
        f"{reason} ({name_mixtures(applied.data, rows)}): the lack of fit, up to "
        f"{applied.fit.mixture_lack_of_fit[rows].max():.1%}, is well above that of the fitted "
        f"mixtures. Do not rely on those concentrations. {remedy}"
    )
    verdict = applied.verdict
    if 2 * len(rows) >= count:
        verdict = Verdict("low", f"{reason}.", remedy)
    elif verdict is not None and verdict.confidence == "high":
        verdict = Verdict("medium", f"{reason}; the others fit well.", remedy)
    cautions = (Caution("not-described", text), *applied.cautions)
    return replace(applied, cautions=cautions, verdict=verdict)
