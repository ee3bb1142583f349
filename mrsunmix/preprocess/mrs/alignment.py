"""Shifting and turning each mixture so that the peaks of all line up."""

from dataclasses import replace

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.numerics.pairing import unit_rows
from mrsunmix.preprocess.edits import build_rows
from mrsunmix.preprocess.general.selection import Ranges
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.peaks import line_width, signal_band
from mrsunmix.preprocess.mrs.registration import corrector, learn_templates
from mrsunmix.preprocess.step_type import Learned, StepType, is_proton, is_spectra
from mrsunmix.preprocess.wording import name_mixtures

_PROTON_REACH_PPM = 0.2
_REACH_IN_WIDTHS = 3
_FEW, _ALIKE = 16, 0.5


def align(
    data: Dataset, monitor: Monitor, *, largest: float | None, ranges: Ranges
) -> tuple[Dataset, Learned]:
    if len(data.mixtures) == 1:
        return data, {}
    learned = templates_of(data, monitor, largest, ranges)
    aligned = align_alike(data, monitor, learned)
    if len(data.mixtures) > _FEW:
        return aligned, learned
    domain, width = TimeDomain.of(data.mixtures, data.axis), learned["width and reach"][0]
    sharp = unit_rows(domain.sharpened(aligned.mixtures, width, 1)[:, learned["band"]])
    likeness = np.abs(sharp @ sharp.conj().T) - np.eye(len(sharp))
    if (lonely := np.flatnonzero(likeness.max(axis=1) < _ALIKE)).size:
        aligned = aligned.with_notes(
            f"Some mixtures share few peaks with the rest, so their shift and phase may be "
            f"wrong: {name_mixtures(data, lonely)}. Switch off Align frequencies and phase "
            "each on its own if they look so."
        )
    return aligned, learned


def templates_of(
    data: Dataset,
    monitor: Monitor,
    largest: float | None = None,
    ranges: Ranges = (),
    highest_rank: int = 8,
) -> Learned:
    band = signal_band(data, ranges)
    width = line_width(data, band)
    if largest is None:
        largest = _PROTON_REACH_PPM if is_proton(data) else _REACH_IN_WIDTHS * width
    return learn_templates(data.mixtures, data.axis, band, width, largest, monitor, highest_rank)


def align_alike(data: Dataset, monitor: Monitor, learned: Learned, **_: object) -> Dataset:
    if not learned:
        return data
    spectra, shifts = aligned_rows(data, learned, monitor)
    usual = f"{np.quantile(np.abs(shifts), 0.9):.2g} {data.axis_units}".strip()
    note = f"Aligned the mixtures; nine in ten moved by {usual} or less."
    return replace(data, mixtures=spectra).with_notes(note)


def aligned_rows(data: Dataset, learned: Learned, monitor: Monitor) -> tuple[Array, Array]:
    """The mixtures matched to the templates, and their shifts (I,)."""
    spectra, domain = data.mixtures, TimeDomain.of(data.mixtures, data.axis)
    corrections, shifts = corrector(domain, learned), np.zeros(len(spectra))

    def correct(rows: slice) -> Array:
        shifts[rows], phases = corrections(spectra[rows])
        return domain.shifted(spectra[rows], shifts[rows], phases)

    return build_rows(spectra, correct, monitor), shifts


COMPARE_OVER = Option(
    "ranges",
    "Judge by",
    "Ranges of the axis to look at. With none: 0.2 to 4 ppm for 1H, otherwise everything.",
    "rows",
    (),
    columns=("from", "to"),
    advanced=True,
)
ALIGN = StepType(
    "align",
    "Align frequencies",
    "Shift each mixture, and match its phase if it is complex, so that the peaks line up.",
    (
        Option(
            "largest",
            "Largest shift",
            "In the units of the axis. Automatic is 0.2 ppm for 1H, otherwise three line widths.",
            "float",
            minimum=0,
        ),
        COMPARE_OVER,
    ),
    is_spectra,
    align,
    spreads_gaps=True,
    replay=align_alike,
)
