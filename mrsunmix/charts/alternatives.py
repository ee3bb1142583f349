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
    places = np.full(len(spectra), -1)
    places[rows] = partners
    places[places < 0] = np.arange(len(own), len(spectra))
    colours = [each.colour for each in run.components] + [*PALETTE[len(own) :]]
    curves = []
    for row in np.argsort(places)[: np.count_nonzero(places < _MOST_SPECTRA)]:
        height = (spectra[row] - spectra[row].min()) / (np.ptp(spectra[row]) or 1)
        y = height - _SPACING * places[row]
        curves.append(Curve(data.axis[points], y, colours[places[row]], width=1.2))
    ranks = [len(each.spectra) for each in run.result.alternatives if each.spectra is not None]
    lowest = -_SPACING * (min(max(len(own), len(spectra), *ranks), _MOST_SPECTRA) - 1)
    heights = Axis(limits=(lowest - 0.1, _SPACING), bare=True)
    detail = f"rank {len(spectra)}" + ", not all drawn" * (len(curves) < len(spectra))
    return Panel(tuple(curves), spectral_axis(data), heights, title, detail)
