"""Corresponding components of several runs, overlaid or side by side."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mrsunmix.charts.chart import INK, Axis, Band, Chart, Key, Mark, Panel
from mrsunmix.charts.colours import ALERT, GREYS, scale_for
from mrsunmix.charts.components import reference_of, scaled_to, similarity_to_reference
from mrsunmix.charts.traces import SpectralMarks, image_panel, picture_step, step_note
from mrsunmix.charts.words import closeness, number, spectral_axis
from mrsunmix.diagnostics.comparison import Comparison, Group, on_shared_points
from mrsunmix.diagnostics.peak_differences import PeakDifference
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.project import Run

_MOST_PICTURES = 96
# The lowest cosine, and the largest difference at a peak, for each verdict.
_VERDICTS = (("agree", 0.98, 0.1), ("differ a little", 0.9, 0.25))
_LEAST_MARK = 0.006  # of the axis, to each side


def comparison_chart(runs: Sequence[Run], colours: Sequence[str], comparison: Comparison) -> Chart:
    """Each group takes its name and reference from its first member, in the leading run."""
    firsts = ((group, *_first(runs, group)) for group in comparison.groups)
    groups = [group for group, run, row in firsts if run.components[row].visible]
    drawn = sorted({run for group in comparison.groups for run in group.members})
    notes = []
    if left_out := len(runs) - len(drawn):
        notes.append(f"Left out: {left_out} of the runs, made on data of another kind or range.")
    if (shape := runs[drawn[0]].result.data.image_shape) is not None:
        return _picture_grid(runs, groups, drawn, shape, notes)
    on_axes = {run: SpectralMarks(runs[run].result.data.axis) for run in drawn}
    leading = next(iter(comparison.groups[0].members))
    factors = {run: _sizes(runs[leading], runs[run]) for run in drawn}
    # Earlier lines are wider, so that they still show where later ones lie exactly over them.
    widths = dict(zip(drawn[::-1], np.linspace(1.2, 3.0, max(len(drawn), 3)), strict=False))
    key = [Key(runs[run].name, colours[run]) for run in drawn]
    data = runs[leading].result.data
    x, panels, referenced, marked = spectral_axis(data), [], False, False
    for group in groups:
        first, row = _first(runs, group)
        spectra = {
            run: runs[run].result.spectra[own] / factors[run][own]
            for run, own in sorted(group.members.items())
        }
        marks: list[Mark] = [
            on_axes[run].curve(spectrum, colours[run], runs[run].name, widths[run])
            for run, spectrum in spectra.items()
        ]
        if (reference := reference_of(first, row)) is not None:
            run, referenced = next(iter(group.members)), True
            known = scaled_to(reference[1], spectra[run])
            marks.append(on_axes[run].dashed(known, INK, f"Reference {reference[0]}"))
        component, detail = first.components[row], _agreement_text(group, len(drawn), data)
        if group.peak is not None and group.peak.share > _VERDICTS[0][2]:
            marks.insert(0, _shaded(group.peak, data.axis, list(spectra.values())))
            marked = True
        y = Axis("Signal, scaled alike")
        panels.append(Panel(tuple(marks), x, y, component.name, detail, component.colour))
    key += [Key("Reference", INK, "dashed")] * referenced
    key += [Key("Peak that differs most", ALERT, "band")] * marked
    return Chart("comparison", "Runs compared", tuple(panels), tuple(key), " ".join(notes))


def _first(runs: Sequence[Run], group: Group) -> tuple[Run, int]:
    run, row = next(iter(group.members.items()))
    return runs[run], row


def _sizes(leading: Run, run: Run) -> Array:
    """Each spectrum's root mean square over the points that it shares with the leading run."""
    shared = on_shared_points(leading.result, run.result)
    sizes = np.sqrt(np.mean((run.result.spectra if shared is None else shared[1]) ** 2, axis=1))
    return np.where(sizes > 0, sizes, 1.0)


def _shaded(peak: PeakDifference, axis: Array, spectra: list[Array]) -> Band:
    reach = _LEAST_MARK * np.ptp(axis)
    ends = np.clip(np.add(peak.extent, (-reach, reach)), axis.min(), axis.max())
    values = np.real(np.concatenate(spectra))
    return Band(ends, np.full(2, values.min()), np.full(2, values.max()), ALERT, 0.18)


def _agreement_text(group: Group, runs: int, data: Dataset | None = None) -> str:
    """The worse of two judgements: by the whole shape, and by the peak that differs most."""
    found = "" if len(group.members) == runs else f"in {len(group.members)} of {runs} runs"
    if math.isnan(group.agreement):
        return found
    share = group.peak.share if group.peak else 0.0
    fitting = (word for word, low, high in _VERDICTS if group.agreement >= low and share <= high)
    text = f"runs {next(fitting, 'differ')}"
    if group.peak and data and share > _VERDICTS[0][2]:
        units = "" if data.axis_units == "index" else data.axis_units
        digits = 4 if abs(group.peak.position) >= 1000 else 3
        text += f": by {share:.0%} at {number(group.peak.position, digits)} {units}".rstrip()
    else:
        text += f" ({closeness(group.agreement)})"
    return ", ".join(filter(None, (text, found)))


def _picture_grid(
    runs: Sequence[Run],
    groups: list[Group],
    drawn: list[int],
    shape: tuple[int, int],
    notes: list[str],
) -> Chart:
    """A row for each group: its reference, if there are any, then each run's image."""
    with_references = any(reference_of(*_first(runs, group)) for group in groups)
    columns = len(drawn) + with_references
    if len(groups) > (most := max(_MOST_PICTURES // columns, 1)):
        notes.append(f"Only the first {most} components are drawn; untick runs to see more.")
        groups = groups[:most]
    step = picture_step(shape, columns * len(groups))

    def picture(values: Array | None, title: str, detail: str) -> Panel:
        image = np.full((1, 1), np.nan) if values is None else values.reshape(shape)[::step, ::step]
        return image_panel(image, shape, scale_for(image, GREYS), title, detail)

    panels = []
    for group in groups:
        first, first_row = _first(runs, group)
        component, reference = first.components[first_row], reference_of(first, first_row)
        own = []
        if with_references:
            name, known = reference or ("none paired", None)
            own.append(picture(known, "Reference", name))
        for run in drawn:
            if (row := group.members.get(run)) is None:
                own.append(picture(None, runs[run].name, "not found"))
                continue
            detail = component.name if with_references else _agreement_text(group, len(drawn))
            if reference and runs[run].components[row].reference == component.reference:
                detail = f"similarity {closeness(similarity_to_reference(runs[run], row))}"
            own.append(picture(runs[run].result.spectra[row], runs[run].name, detail))
        panels += [replace(own[0], colour=component.colour), *own[1:]]
    caption = " ".join([*notes, step_note(step)]).strip()
    return Chart("comparison", "Runs compared", tuple(panels), caption=caption, columns=columns)
