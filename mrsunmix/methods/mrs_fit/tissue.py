"""Describing the components of another result, such as the tissues of a slice, in metabolites."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mrsunmix.errors import UnmixError
from mrsunmix.methods.mrs_fit.model import MetaboliteFit, measure
from mrsunmix.methods.mrs_fit.names import rows_of
from mrsunmix.methods.mrs_fit.sequence_choice import likeliest_plan
from mrsunmix.methods.mrs_fit.settings import OPTIONS, FitSettings
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset, References
from mrsunmix.model.fitted import Estimate
from mrsunmix.model.options import resolve_options
from mrsunmix.model.progress import UNWATCHED, Monitor
from mrsunmix.model.result import Result
from mrsunmix.preprocess.step_type import is_proton

_MARGIN_PPM = 2.0


def can_describe(result: Result) -> bool:
    """Whether the components are 1H spectra that span the singlets of brain."""
    data = result.data
    return (
        is_proton(data)
        and not isinstance(result.model, MetaboliteFit)
        and data.axis.min() < 1.9
        and data.axis.max() > 3.4
    )


def describe_components(
    result: Result, options: Mapping[str, Any] | None = None, monitor: Monitor = UNWATCHED
) -> Estimate:
    """A fit of each component's spectrum, with the options of mrs-fit. Its rows are components.

    A component has no scale of its own, so only ratios within it mean anything. The errors cover
    what is left of noise, and not how well the components were separated.
    """
    if not can_describe(result):
        raise UnmixError(
            "Only components of 1H MR spectra that cover 1.9 to 3.4 ppm can be described in "
            "metabolites. Unmix such a scan first."
        )
    data, known = result.data, result.data.references
    settings = FitSettings(**resolve_options(OPTIONS, options or {}, "The method mrs-fit"))
    settings = replace(
        settings,
        low_ppm=max(settings.low_ppm or 0.2, float(data.axis.min())),
        high_ppm=min(settings.high_ppm or 4.2, float(data.axis.max())),
    )
    axis, spectra = _extended(data.axis, result.spectra)
    basis = None
    if known is not None and known.spectra is not None and rows_of(known.names, ["NAA"]):
        basis = References(known.names, _extended(data.axis, known.spectra)[1])
    components = Dataset(spectra, axis, "ppm", result.names, basis, acquisition=data.acquisition)
    monitor = monitor.at("Describing the components")
    return measure(components, likeliest_plan(components, settings, monitor), monitor)[0]


def _extended(axis: Array, spectra: Array) -> tuple[Array, Array]:
    """On an even, wider axis, fading to zero: a cut edge would ring through the decay."""
    order = np.argsort(axis)
    step, low, high = np.median(np.diff(axis[order])), axis.min(), axis.max()
    beyond = int(_MARGIN_PPM / step)
    wide = low + step * np.arange(-beyond, round((high - low) / step) + 1 + beyond)
    outside = np.clip(np.maximum(low - wide, wide - high) / _MARGIN_PPM, 0, 1)
    values = np.array([np.interp(wide, axis[order], row[order]) for row in spectra])
    return wide, values * np.cos(np.pi / 2 * outside) ** 2
