"""Charts of the separated spectra or images, over their references."""

import math
from dataclasses import replace

import numpy as np

from mrsunmix.charts.bands import BAND_KEY, PALE, WIDE, WIDE_MEANING, wide_spectra
from mrsunmix.charts.chart import INK, Axis, Chart, ColourScale, Key, Mark, Panel
from mrsunmix.charts.colours import DIVERGING, GREYS, scale_for
from mrsunmix.charts.peaks import BY_POSITION, component_peaks, peak_tags
from mrsunmix.charts.traces import SpectralMarks, image_panel, picture_step, step_note
from mrsunmix.charts.words import SIGNAL, closeness, signal_axis, spectral_axis
from mrsunmix.diagnostics.matching import where_known
from mrsunmix.model.arrays import Array
from mrsunmix.model.project import Run
from mrsunmix.numerics.pairing import cosines


def visible_rows(run: Run) -> list[int]:
    return [row for row, component in enumerate(run.components) if component.visible]


def reference_of(run: Run, row: int) -> tuple[str, Array] | None:
    """The name and spectrum of the reference that a component is paired with."""
    known, paired = run.result.data.references, run.components[row].reference
    if known is None or known.spectra is None or paired is None:
        return None
    return known.names[paired], np.real(known.spectra[paired])


def scaled_to(values: Array, target: Array) -> Array:
    """The positive multiple of `values` as large as `target`, so that only shapes differ."""
    known = np.isfinite(values)
    size = np.linalg.norm(values[known])
    return values * (np.linalg.norm(target[known]) / size) if size else values


def similarity_to_reference(run: Run, row: int) -> float:
    """The cosine, for the present pairing, which the user may have changed; NaN with none."""
    if (reference := reference_of(run, row)) is None:
        return math.nan
    for match in run.result.matches:
        if (match.component, match.reference) == (row, run.components[row].reference):
            return match.similarity
    return float(cosines(*where_known(run.result.spectra[[row]], reference[1][None]))[0, 0])


def _similarity_text(run: Run, row: int) -> str:
    if (reference := reference_of(run, row)) is None:
        return "" if run.result.data.reference_spectra is None else "no reference paired"
    figure = f"similarity {closeness(similarity_to_reference(run, row))}"
    return figure if reference[0] == run.components[row].name else f"{figure} to {reference[0]}"


def components_chart(
    run: Run,
    bands: bool = True,
    references: bool = True,
    *,
    peaks: bool = True,
    wide_bands: bool = False,
) -> Chart:
    """A band that would hide its spectrum is only named, unless `wide_bands` are asked for."""
    result = run.result
    if result.data.image_shape is not None:
        return _images_chart(run, result.data.image_shape, references)
    on_axis, x = SpectralMarks(result.data.axis), spectral_axis(result.data)
    y = Axis(f"{signal_axis(result.data).label} (scaled)") if result.data.signal else SIGNAL
    ranges = result.bands if bands and result.rank > 1 else None  # one has only its noise
    wide, found = wide_spectra(result), component_peaks(run) if peaks else [[]] * result.rank
    panels, key, notes = [], {}, {}
    for row in visible_rows(run):
        component, spectrum = run.components[row], result.spectra[row]
        colour = component.colour
        marks: list[Mark] = []
        if ranges is not None and (wide_bands or not wide[row]):
            low, high = ranges.spectra_low[row], ranges.spectra_high[row]
            band = on_axis.band(low, high, colour, may_overflow=True)
            marks.append(replace(band, opacity=PALE) if wide[row] else band)
            key["band"] = BAND_KEY
        marks.append(on_axis.curve(spectrum, colour, component.name, width=2.0))
        if references and (reference := reference_of(run, row)) is not None:
            name, known = reference
            marks.append(on_axis.dashed(scaled_to(known, spectrum), INK, f"Reference {name}"))
            key["reference"] = Key("Reference, scaled to the same size", INK, "dashed")
        details = [_similarity_text(run, row)]
        if ranges is not None and wide[row]:
            details.append(WIDE)
            notes["wide"] = WIDE_MEANING
        if any(peak.metabolite for peak in found[row]):
            notes["named"] = BY_POSITION
        detail, tags = ", ".join(filter(None, details)), peak_tags(result.data.axis, found[row])
        panels.append(
            Panel(tuple(marks), x, y, component.name, detail, colour, subject=row, tags=tags)
        )
    caption = " ".join(notes.values())
    return Chart("components", "Components", tuple(panels), tuple(key.values())[::-1], caption)


def _images_chart(run: Run, shape: tuple[int, int], references: bool) -> Chart:
    rows = visible_rows(run)
    compared = references and any(reference_of(run, row) for row in rows)
    step = picture_step(shape, len(rows) * (3 if compared else 1))
    panels: list[Panel] = []
    for row in sorted(rows, key=lambda row: reference_of(run, row) is None):
        component = run.components[row]
        source = run.result.spectra[row].reshape(shape)[::step, ::step]
        scale, detail = scale_for(source, GREYS), _similarity_text(run, row)
        panel = image_panel(source, shape, scale, component.name, detail)
        group = [replace(panel, colour=component.colour)]
        if compared and (reference := reference_of(run, row)) is not None:
            known = scaled_to(reference[1].reshape(shape)[::step, ::step], source)
            group.append(image_panel(known, shape, scale, "Reference", reference[0]))
            group.append(_difference_panel(source - known, shape, scale))
        panels += [replace(member, subject=row) for member in group]
    caption = step_note(step)
    if compared:
        caption = (
            "References are scaled to the same size. In a difference, red is brighter than the "
            f"reference and blue darker. {caption}"
        ).strip()
    columns = 3 if compared else None
    return Chart("components", "Components", tuple(panels), caption=caption, columns=columns)


def _difference_panel(difference: Array, shape: tuple[int, int], source: ColourScale) -> Panel:
    share = 100 * difference / (source.high - source.low)
    # A floor keeps a negligible difference pale instead of stretching it to full colour.
    reach = max(float(np.max(np.abs(np.nan_to_num(share)))), 10.0)
    scale = ColourScale(DIVERGING, -reach, reach)
    return replace(image_panel(share, shape, scale, "Difference", "% of the range"), bar=scale)
