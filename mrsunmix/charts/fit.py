"""How well the components account for the data: in words, and one mixture at a time."""

import math
from dataclasses import replace

import numpy as np

from mrsunmix.charts.chart import INK, MUTED, Chart, ColourScale, Curve, Key, Panel
from mrsunmix.charts.colours import DIVERGING, FITTED, GREYS, scale_for
from mrsunmix.charts.components import visible_rows
from mrsunmix.charts.traces import SpectralMarks, image_panel, picture_step, step_note
from mrsunmix.charts.words import mixture_name, number, percent, signal_axis, spectral_axis
from mrsunmix.methods.bilinear import Bilinear
from mrsunmix.model.project import Run
from mrsunmix.model.result import Result
from mrsunmix.model.trust import Fit

_MOST_PARTS = 8
_NOISE_ONLY = 1.2
_FAR_ABOVE_NOISE = 2.0


def fit_in_words(fit: Fit) -> list[tuple[str, str]]:
    """Each figure, and what it means."""
    ratio = fit.residual_to_noise
    if not math.isfinite(ratio):
        verdict = "The noise could not be measured in these data."
    elif ratio <= _NOISE_ONLY:
        verdict = "What is left over is about the size of the noise."
    elif ratio <= _FAR_ABOVE_NOISE:
        verdict = "A little more than noise is left over."
    else:
        verdict = "Much more than noise is left: a component may be missing."
    times = f"{number(ratio, 2)} × the noise" if math.isfinite(ratio) else "Noise unknown"
    return [
        (f"{percent(fit.explained_variance)} explained", "The share of the signal that is fitted."),
        (f"{percent(fit.lack_of_fit)} lack of fit", "The size of what is left, against the data."),
        (times, verdict),
    ]


def left_over(result: Result, mixture: int) -> tuple[float, str]:
    """The root mean square of one residual, and that in words, against the noise if known."""
    size = float(np.sqrt(np.nanmean(result.residual(mixture) ** 2)))
    noise = result.rank_evidence.noise
    known = math.isfinite(result.fit.residual_to_noise) and noise > 0
    return size, f"{number(size / noise)} × noise" if known else number(size)


def mixture_fit_chart(run: Run, mixture: int) -> Chart:
    """One mixture with its fit, the components that make the fit up, and the residual."""
    result, data = run.result, run.result.data
    name = mixture_name(data, mixture)
    detail = f"lack of fit {percent(float(result.fit.mixture_lack_of_fit[mixture]))}"
    if data.image_shape is not None:
        return _image_fit_chart(run, mixture, data.image_shape, detail)
    on_axis, x, y = SpectralMarks(data.axis), spectral_axis(data), signal_axis(data)
    model = result.model or Bilinear()
    added = model.contributions(result.concentrations, result.spectra, mixture)
    sizes = np.linalg.norm(np.nan_to_num(added), axis=1)
    visible = visible_rows(run)
    rows = sorted(sorted(visible, key=lambda row: -sizes[row])[:_MOST_PARTS])
    named = [(run.components[row].colour, run.components[row].name) for row in rows]
    parts = [
        on_axis.curve(added[row], *look, width=1.3) for row, look in zip(rows, named, strict=True)
    ]
    key = [Key("Measured", INK), Key("Fit", FITTED), *(Key(text, own) for own, text in named)]
    if (baseline := model.baseline(slice(mixture, mixture + 1))) is not None:
        parts.append(on_axis.dashed(np.ravel(baseline), MUTED, "Baseline"))
        key.append(Key("Baseline", MUTED, "dashed"))
    measured = on_axis.curve(data.mixtures[mixture], INK, "Measured", width=1.0)
    fitted = on_axis.curve(result.fitted(mixture), FITTED, "Fit", width=1.3)
    zero = Curve(data.axis[[0, -1]], np.zeros(2), MUTED, width=1.0, opacity=0.5)
    residual = on_axis.curve(result.residual(mixture), MUTED, "Residual", width=1.0)
    panels = (
        Panel((measured, fitted), x, y, name, detail, weight=1.5),
        Panel(tuple(parts), x, y, "Components", "their sum is the fit", weight=1.3),
        Panel((zero, residual), x, y, "Residual", "measured minus fit"),
    )
    caption = f"Only the {len(rows)} largest components are drawn." if rows != visible else ""
    return Chart("fit", f"Fit to {name}", panels, tuple(key), caption, columns=1)


def _image_fit_chart(run: Run, mixture: int, shape: tuple[int, int], detail: str) -> Chart:
    result, step = run.result, picture_step(shape, 3)
    name = mixture_name(result.data, mixture)
    measured = result.data.mixtures[mixture].reshape(shape)[::step, ::step]
    fitted = result.fitted(mixture).reshape(shape)[::step, ::step]
    scale, residual = scale_for(measured, GREYS), measured - fitted
    reach = float(np.nanmax(np.abs(residual))) or 1.0
    around_zero = ColourScale(DIVERGING, -reach, reach)
    remainder = image_panel(residual, shape, around_zero, "Residual", "measured minus fit")
    panels = (
        replace(image_panel(measured, shape, scale, name, "measured"), bar=scale),
        replace(image_panel(fitted, shape, scale, "Fit", detail), bar=scale),
        replace(remainder, bar=around_zero),
    )
    return Chart("fit", f"Fit to {name}", panels, caption=step_note(step))
