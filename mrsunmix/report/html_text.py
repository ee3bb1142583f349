"""What the report says about a run, as plain text. The workbook and the CLI say it too."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from mrsunmix.charts.evidence import MOST_TERMS, is_applied, is_modelled, rank_matters
from mrsunmix.charts.fitted import model_tables
from mrsunmix.charts.words import MISSING, mixture_name, number, percent
from mrsunmix.errors import UnmixError
from mrsunmix.io.reader import READ_OPTIONS
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset
from mrsunmix.model.options import Option
from mrsunmix.model.project import Run
from mrsunmix.model.recipe import Step
from mrsunmix.model.result import Result
from mrsunmix.model.trust import Verdict
from mrsunmix.preprocess.registry import STEPS
from mrsunmix.preprocess.wording import counted

Fact = tuple[str, str]

NOT_FOR_DIAGNOSIS = "For research, not for diagnosis."
COLUMN_MEANINGS = {
    "Units": "relative means signal area, which compares mixtures but not components.",
    "Reference (similarity)": "1 is the same shape.",
    "Similarity across starts": "1 means that every start that fitted as well found this shape.",
    "Ambiguity": "the area of the band of answers that fit as well, over the component's own. "
    "Within the band, the answer rests on what the method assumes.",
}
_WORST_SHOWN = 5
_MHZ_A_TESLA = {
    "1H": 42.577,
    "2H": 6.536,
    "13C": 10.708,
    "19F": 40.078,
    "23Na": 11.262,
    "31P": 17.235,
}


def data_in_words(data: Dataset) -> str:
    count, points = data.mixtures.shape
    plural = "s" * (count > 1)
    if data.image_shape:
        return f"{count:,} image{plural} of {_by(data.image_shape)} pixels"
    span = f"{data.axis[0]:.4g} to {data.axis[-1]:.4g} {data.axis_units}"
    words = f"{count:,} mixture{plural} of {points:,} points"
    words += f" ({span})" if data.axis_units else ""
    return words + (f" on a {_by(data.grid.shape)} grid" if data.grid else "")


def verdict_facts(result: Result) -> list[Fact]:
    """One word, why, and what would help most."""
    verdict = result.verdict or Verdict(result.confidence, "")
    facts = [
        ("Confidence", verdict.confidence),
        ("Why", verdict.reason),
        ("Next step", verdict.next_step),
    ]
    return [fact for fact in facts if fact[1]]


def acquisition_facts(data: Dataset) -> list[Fact]:
    """What the header says of an MR scan."""
    if (scan := data.acquisition) is None:
        return []
    field = f"{scan.nucleus} at {scan.spectrometer_mhz:.6g} MHz"
    if ratio := _MHZ_A_TESLA.get(scan.nucleus):
        field = f"{scan.spectrometer_mhz / ratio:.2f} T ({field})"
    times = {
        "Echo time (TE)": scan.echo_time_s,
        "Mixing time (TM)": scan.mixing_time_s,
        "Repetition time (TR)": scan.repetition_time_s,
    }
    facts = [
        ("Field", field),
        ("Sequence", scan.sequence),
        *((title, f"{1000 * time:.5g} ms") for title, time in times.items() if time is not None),
    ]
    if scan.voxel_mm:
        facts.append(("Voxel size", " × ".join(f"{side:.4g}" for side in scan.voxel_mm) + " mm"))
    return [fact for fact in facts if fact[1]]


def signal_shares(result: Result) -> Array:
    """Each component's part of the absolute signal, which does not depend on its scale."""
    signal = np.abs(result.concentrations).sum(axis=0) * np.abs(result.spectra).sum(axis=1)
    return signal / (signal.sum() or 1)


def lists_components(run: Run) -> bool:
    """Shares of the signal add nothing for new mixtures, a single one, or a model of many terms."""
    result = run.result
    is_telling = len(result.concentrations) > 1 and result.rank <= MOST_TERMS
    return not is_applied(result) and (is_telling or not model_tables(result.model, run))


def component_columns(run: Run) -> dict[str, list[str]]:
    """A cell for each component under each heading; headings with nothing to say are left out."""
    result, rows = run.result, range(run.result.rank)
    columns = {
        "Component": [component.name for component in run.components],
        "Share of signal": [percent(share) for share in signal_shares(result)],
        "Units": list(result.units),
        "Reference (similarity)": [_reference(run, row) for row in rows],
        "Looks like": [identity.name or MISSING for identity in result.identities],
    }
    if columns["Looks like"] == columns["Component"]:
        del columns["Looks like"]
    if result.stability and result.stability.starts > 1:
        columns["Similarity across starts"] = [f"{c:.3f}" for c in result.stability.similarity]
    if result.bands:
        columns["Ambiguity"] = [percent(width) for width in result.bands.width]
    return {title: cells for title, cells in columns.items() if set(cells) - {MISSING}}


def fit_facts(result: Result) -> list[Fact]:
    fit = result.fit
    facts = [
        ("Explained variance", percent(fit.explained_variance)),
        ("Lack of fit", percent(fit.lack_of_fit)),
    ]
    if math.isfinite(fit.residual_to_noise):
        ratio = f"{number(fit.residual_to_noise)} (near 1 when only noise is left)"
        facts.append(("Residual over noise", ratio))
    worst = [mixture_name(result.data, row) for row in fit.worst_mixtures[:_WORST_SHOWN]]
    if len(result.concentrations) > 1:
        facts.append(("Worst fitted", "; ".join(worst) or MISSING))
    facts.append(("Solver", str(result.stop_reason).capitalize()))
    if (stability := result.stability) and stability.starts > 1:
        facts.append(("Starts that agree", f"{stability.agreeing_starts} of {stability.starts}"))
    if rank_matters(result):
        facts.append(("Evidence on the rank", result.rank_evidence.explanation))
    return facts


def settings_facts(result: Result) -> list[Fact]:
    recipe, method = result.recipe, METHODS.get(result.recipe.method)
    scaled = "Take the references' scale", "yes" if recipe.reference_scale else "no"
    facts = [
        ("Method", f"{method.label} ({method.name})" if method else recipe.method),
        ("Rank", str(result.rank)),
        ("Seed", str(recipe.seed)),
        *([("Start", "given spectra")] if recipe.init else []),
        *_option_facts(recipe.options, method.options if method else ()),
        *([] if is_modelled(result) else [scaled]),
        *_option_facts(recipe.reading, READ_OPTIONS),
    ]
    steps = enumerate(_steps_in_words(result), start=1)
    facts += [(f"Step {position}", words) for position, words in steps]
    return [*facts, ("Software", f"mrsunmix {result.software_version}")]


def methods_paragraph(result: Result) -> str:
    """For a paper's methods section. [1] is the entry of `citation`."""
    recipe, method = result.recipe, METHODS.get(result.recipe.method)
    name = f"“{method.label}”" if method else f"“{recipe.method}”"
    components = counted(result.rank, "component")
    suggested = result.rank_evidence.rank
    done = "fitted with" if is_modelled(result) or is_applied(result) else "separated into"
    sentences = [
        f"The data, {data_in_words(result.data)}, were {done} {components} with mrsunmix "
        f"{result.software_version}, by the method {name}{' [1]' * bool(citation(result))} "
        f"with random seed {recipe.seed}.",
        result.explanation,
    ]
    if rank_matters(result):
        rank = "the same number" if suggested == result.rank else f"a rank of {suggested}"
        sentences.append(f"The singular values, judged against the noise, suggested {rank}.")
    if steps := _steps_in_words(result):
        sentences.append(f"The data were first prepared by these steps: {'; '.join(steps)}.")
    sentences.append(
        f"The fit explained {percent(result.fit.explained_variance)} of the variance, with a "
        f"lack of fit of {percent(result.fit.lack_of_fit)}."
    )
    if result.bands:
        sentences.append("Bands show the range of the other solutions that fit the data as well.")
    if intervals := result.intervals:
        sentences.append(
            f"The {100 * intervals.level:g}% intervals on the concentrations come from "
            f"{intervals.resamples} bootstrap resamples."
        )
    return " ".join(filter(None, sentences))


def citation(result: Result) -> str:
    """Empty for a method that this release does not have, as in a project from a later one."""
    method = METHODS.get(result.recipe.method)
    return method.citation.rstrip(".") + "." if method and method.citation else ""


def _reference(run: Run, row: int) -> str:
    known, paired = run.result.data.references, run.components[row].reference
    if known is None or paired is None:
        return MISSING
    for match in run.result.matches:
        if (match.component, match.reference) == (row, paired):
            return f"{known.names[paired]} ({match.similarity:.3f})"
    return f"{known.names[paired]} (paired by hand)"


def _steps_in_words(result: Result) -> list[str]:
    return [_step_in_words(step) for step in result.recipe.steps or () if step.enabled]


def _step_in_words(step: Step) -> str:
    kind = STEPS.get(step.name)
    options = _option_facts(step.options, kind.options if kind else ())
    listed = ", ".join(f"{label}: {value}" for label, value in options)
    return (kind.label if kind else step.name) + (f" ({listed})" if listed else "")


def _option_facts(values: Mapping[str, Any], options: Sequence[Option]) -> list[Fact]:
    known = {option.name: option for option in options}
    given = {name: value for name, value in values.items() if value not in (None, (), "", {})}
    return [_option_fact(name, value, known.get(name)) for name, value in given.items()]


def _option_fact(name: str, value: Any, option: Option | None) -> Fact:
    if option is None:
        return name, str(value)
    try:
        value = option.check(value)
    except UnmixError:  # saved by a release in which the option took other values
        return name, str(value)
    labels = zip(option.choices, option.choice_labels, strict=False)
    return option.label, next((text for key, text in labels if key == value), option.format(value))


def _by(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape))
