"""Averaging the repeats of a measurement, after aligning them and dropping those that moved."""

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.mrs.alignment import aligned_rows, templates_of
from mrsunmix.preprocess.mrs.comparison import ComparedBand
from mrsunmix.preprocess.mrs.decays import TimeDomain
from mrsunmix.preprocess.mrs.editing import aligned_conditions
from mrsunmix.preprocess.mrs.patterns import typical_noise
from mrsunmix.preprocess.mrs.series import REPEAT, merged, repeat_groups
from mrsunmix.preprocess.step_type import StepType, coil_count, is_spectra
from mrsunmix.preprocess.wording import counted, name_mixtures

_FEWEST_TO_JUDGE = 4
_LEAST_EXCESS = 1.3  # times the usual distance, which noise alone hardly changes
_FAINTEST = 4.0  # standard errors of one repeat's size; below that, its phase would follow noise


def average(data: Dataset, monitor: Monitor, *, outliers_beyond: float) -> Dataset:
    groups, means, dropped, shifts = repeat_groups(data), [], [], []
    for number, rows in enumerate(groups):
        monitor.fraction(number / len(groups))
        spectra, kept = data.mixtures[rows], np.ones(len(rows), dtype=bool)
        if len(rows) > 1:
            group = Dataset(spectra, data.axis, data.axis_units, acquisition=data.acquisition)
            spectra, kept, moved = _registered(group, outliers_beyond, monitor.quiet())
            shifts.append(np.ptp(moved[kept]) if len(moved) else np.nan)
        means.append(spectra[kept].mean(axis=0))
        dropped += list(rows[~kept])
    notes = _notes(data, len(groups), np.array(shifts), np.array(dropped, dtype=int))
    done = merged(data, groups, np.array(means), REPEAT).with_notes(*notes) if shifts else data
    return aligned_conditions(done)


def _registered(group: Dataset, beyond: float, monitor: Monitor) -> tuple[Array, Array, Array]:
    """Aligned repeats, which of them to keep, and their shifts (none, if too noisy to align)."""
    learned = templates_of(group, monitor, highest_rank=1)
    spectra, shifts = aligned_rows(group, learned, monitor)
    domain, width = TimeDomain.of(spectra, group.axis), learned["width and reach"][0]
    comparison = ComparedBand(domain, learned["band"], width, 0.0)
    values = comparison.values(comparison.decays(spectra))
    noise = typical_noise(spectra) / (float(np.abs(spectra).max()) or 1.0)
    noise *= np.sqrt(np.mean(comparison.window**2))
    # Neighbouring points share their noise after the window, so fewer count.
    points = values.shape[1] * np.mean(comparison.window**2) ** 2 / np.mean(comparison.window**4)
    signal = np.median(np.sum(np.abs(values) ** 2, axis=1)) / values.shape[1] - noise**2
    if 2 * points * signal < (_FAINTEST * noise) ** 2:
        spectra, shifts = group.mixtures, np.empty(0)
        values = comparison.values(comparison.decays(spectra))
    typical = np.median(values.real, axis=0) + 1j * np.median(values.imag, axis=0)
    distances = np.linalg.norm(values - typical, axis=1)
    usual = np.median(distances)
    limit = max(
        usual + beyond * 1.4826 * np.median(np.abs(distances - usual)), _LEAST_EXCESS * usual
    )
    judged = beyond > 0 and len(spectra) >= _FEWEST_TO_JUDGE
    return (
        spectra,
        distances <= (max(limit, 1e-3 * np.linalg.norm(typical)) if judged else np.inf),
        shifts,
    )


def _notes(data: Dataset, groups: int, drifts: Array, dropped: Array) -> list[str]:
    note = f"Averaged {counted(len(data.mixtures) - len(dropped), 'repeat')} into {groups:,}"
    if np.isfinite(drifts).any():
        note += f", after aligning a drift of {np.nanmax(drifts):.2g} {data.axis_units}".rstrip()
    notes = [note + "."]
    if np.isnan(drifts).any():
        notes.append("Repeats too noisy to align one by one were averaged as they are.")
    if len(dropped):
        notes.append(
            f"Left out {counted(len(dropped), 'repeat')} unlike the rest, as after a movement: "
            f"{name_mixtures(data, dropped)}."
        )
    return notes


AVERAGE = StepType(
    "average",
    "Average repeats",
    "Align the repeats of each measurement, drop those unlike the rest, and take their mean.",
    (
        Option(
            "outliers_beyond",
            "Drop beyond (deviations)",
            "How far a repeat may lie from the median, in robust standard deviations; 0 keeps all.",
            "float",
            3.0,
            0,
        ),
    ),
    lambda data: is_spectra(data) and coil_count(data) == 1,
    average,
    "spectra whose coils are combined",
    spreads_gaps=True,
)
