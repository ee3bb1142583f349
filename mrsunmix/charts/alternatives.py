"""Small pictures of the other plausible answers, to be told apart on sight."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from mrsunmix.charts.chart import Axis, Chart, Curve, Panel
from mrsunmix.charts.words import spectral_axis
from mrsunmix.model.arrays import Array
from mrsunmix.model.project import PALETTE, Run
from mrsunmix.model.result import Alternative
from mrsunmix.numerics.pairing import cosines

_MOST_SPECTRA = 8
_SPACING = 1.1


def alternative_chart(run: Run, alternative: Alternative) -> Chart:
    """One small panel; none if the alternative has no spectra to draw."""
    panels = (
        (_panel(run, alternative.spectra, alternative.label),)
        if _drawable(run, alternative)
        else ()
    )
    return Chart("alternative", alternative.label, panels)


def alternatives_chart(run: Run) -> Chart:
    """The run's own answer beside the others, numbered as they are listed."""
    others = [
        _panel(run, each.spectra, f"Alternative {position}")
        for position, each in enumerate(run.result.alternatives, start=1)
        if _drawable(run, each)
    ]
    panels = (_panel(run, None, "This result"), *others) if others else ()
    caption = "Spectra are scaled to one height and stacked, beside those that they are most like."
    columns = len(panels) if len(panels) < 4 else 2
    return Chart("alternatives", "Other plausible answers", panels, (), caption, columns or None)


def _drawable(run: Run, alternative: Alternative) -> bool:
    return alternative.spectra is not None and run.result.data.image_shape is None


def _panel(run: Run, spectra: Array | None, title: str) -> Panel:
    """With no `spectra`, the run's own. Others take the place and colour of the most alike."""
    data, own = run.result.data, run.result.spectra
    spectra = own if spectra is None else spectra
    points = np.linspace(0, len(data.axis) - 1, spectra.shape[1]).round().astype(int)
    rows, partners = linear_sum_assignment(-np.nan_to_num(cosines(spectra, own[:, points])))
    colours = {int(rows[at]): run.components[partners[at]].colour for at in np.argsort(partners)}
    for spare, row in enumerate(sorted(set(range(len(spectra))) - set(colours)), start=len(own)):
        colours[row] = PALETTE[spare % len(PALETTE)]
    curves = []
    for place, (row, colour) in enumerate(list(colours.items())[:_MOST_SPECTRA]):
        height = (spectra[row] - spectra[row].min()) / (np.ptp(spectra[row]) or 1)
        curves.append(Curve(data.axis[points], height - _SPACING * place, colour, width=1.2))
    detail = f"rank {len(spectra)}"
    return Panel(tuple(curves), spectral_axis(data), Axis(bare=True), title, detail)
