"""What can be done about a result's verdict and warnings, as things that one click does."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from mrsunmix.charts.evidence import is_applied, is_modelled
from mrsunmix.diagnostics.confidence import next_step
from mrsunmix.methods.auto.method import AUTO
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.result import Result
from mrsunmix.model.trust import HIGH, Caution
from mrsunmix.preprocess.registry import STEPS
from mrsunmix.preprocess.wording import counted
from mrsunmix.workspace.plans import alternatives_of

Action = Literal[
    "rank", "step", "method", "alternative", "amounts", "models", "references", "samples",
    "settings", "tab", "one more",
]  # fmt: skip

_STEP_FOR = {
    "transmittance": "absorbance",
    "background": "baseline",
    "reference-shift": "reference",
    "noisy": "smooth",
}
_TOO_MANY = ("empty-component", "duplicates", "unstable", "noisy")
_OF_THE_METHOD = ("dependent", "negative-concentrations", "negative-data", "assumption", "poor-fit")
# Words of a model's advice, and the option that each is about.
_ADVISED = {"another scheme": "scheme", "gives no signal": "silent"}
_OF_KNOWN_SAMPLES = ("suspect-sample", "tied-analytes", "outside-calibration", "beyond-range")
_METHOD_NAME = re.compile(r"([Tt]he method|such as) ([a-z][a-z0-9-]*)")
_FLAGS = re.compile(r"Give --.*")  # only a batch refuses a file where the window would ask
_BY_OPENING = "Open one such file first, and answer the question: that then holds for them all."
_OPTION_NAME = re.compile(r"([Tt]he) option ([a-z][a-z0-9_]*)")


@dataclass(frozen=True)
class Remedy:
    """`value` is the rank, or the name of the step, method, option or tab."""

    title: str
    action: Action
    value: int | str = 0


_REFERENCES = Remedy("Add pure spectra…", "references")
_SAMPLES = Remedy("Table of samples…", "samples")


def for_cautions(result: Result, cautions: Iterable[Caution]) -> list[Remedy]:
    """New mixtures are not the open data, so no change to that would help them."""
    if is_applied(result):
        return []
    offered: list[Remedy] = []
    for caution in cautions:
        offered += _for_kind(result, caution.kind)
        if is_modelled(result):
            offered += _for_advice(result, caution.text)
    return list(dict.fromkeys(offered))


def for_verdict(result: Result) -> list[Remedy]:
    """Those of the warning that is its reason, or else of its next step."""
    verdict = result.verdict
    if verdict is None or verdict.confidence == HIGH or is_applied(result):
        return []
    said = f"{verdict.reason} {verdict.next_step}"
    if reasons := for_cautions(result, (each for each in result.cautions if each.text in said)):
        return reasons
    if is_modelled(result):
        own = {"calibrate": [_SAMPLES], "partly-known": [_REFERENCES]}
        return own.get(result.recipe.method) or list(_for_advice(result, verdict.next_step))
    if METHODS.get(result.recipe.method, AUTO).needs_references:
        return [_by_method("partly-known")]
    if verdict.next_step != next_step(result.data):
        return [Remedy("Try that answer", "alternative")] * bool(alternatives_of(result))
    is_rank_open = any(each.kind == "rank-uncertain" for each in result.cautions)
    return [*_knowledge(verdict.next_step), *[Remedy("See the rank", "tab", "rank")] * is_rank_open]


def _for_advice(result: Result, advice: str) -> Iterator[Remedy]:
    """A model's advice is about its own settings."""
    options = {each.name: each for each in METHODS.get(result.recipe.method, AUTO).options}
    named = [name for _, name in _OPTION_NAME.findall(advice)]
    for name in [*named, *(name for words, name in _ADVISED.items() if words in advice)]:
        if name in options:
            yield Remedy(f"Change “{options[name].label}”", "settings", name)
    if "unmodelled component" in advice and not result.recipe.options.get("unmodelled"):
        yield Remedy("Allow one more component", "one more", "unmodelled")
    if "one more component" in advice:
        yield _by_rank(result.rank + 1)
    if ("fewer components" in advice or "Lower the rank" in advice) and result.rank > 1:
        yield _by_rank(result.rank - 1)
    if "Choose by the spectra" in advice and alternatives_of(result):
        yield Remedy("See the other answers", "tab", "components")
    if "leave it out" in advice:
        yield Remedy("See the mixtures", "tab", "mixtures")
    if "total concentration" in advice:
        yield _SAMPLES


def _knowledge(step: str) -> Iterator[Remedy]:
    if "a model" in step:
        yield Remedy("Choose a model…", "models")
    if "concentrations" in step:
        yield Remedy("Give concentrations…", "amounts")
    if "pure spectrum" in step:
        yield _REFERENCES


def _for_kind(result: Result, kind: str) -> Iterator[Remedy]:
    method, data = METHODS.get(result.recipe.method, AUTO), result.data
    is_blind = not is_modelled(result) and not method.needs_references
    step, done = STEPS.get(_STEP_FOR.get(kind, "")), [each.step.name for each in data.preparation]
    if step and step.applies(data) and step.name not in done:
        yield Remedy(f"Add the step “{step.label}”", "step", step.name)
    if is_blind and kind in ("rank-low", "rank-high"):
        yield _by_rank(result.rank_evidence.rank)
    if is_blind and kind in _TOO_MANY and result.rank > 1:
        yield _by_rank(min(result.rank - 1, result.rank_evidence.rank))
    if is_blind and kind in _OF_THE_METHOD and method is not AUTO:
        yield _by_method(AUTO.name)
    if kind == "poor-fit" and method.needs_references:
        yield _by_method("partly-known")
    if kind == "not-converged":
        yield Remedy("Show the settings", "settings")
    if kind in _OF_KNOWN_SAMPLES:
        yield _SAMPLES


def _by_rank(rank: int) -> Remedy:
    return Remedy(f"Try {counted(rank, 'component')}", "rank", rank)


def _by_method(name: str) -> Remedy:
    return Remedy(f"Try “{METHODS[name].label}”", "method", name)


def in_window_words(text: str, method: str = "") -> str:
    """With methods, and the options of this one, called what the window calls them."""
    options = {each.name: each.label for each in METHODS.get(method, AUTO).options}

    def of_method(found: re.Match[str]) -> str:
        return f"{found[1]} “{METHODS[found[2]].label}”" if found[2] in METHODS else found[0]

    def of_option(found: re.Match[str]) -> str:
        return f"{found[1]} setting “{options[found[2]]}”" if found[2] in options else found[0]

    text = _FLAGS.sub(_BY_OPENING, text)
    return _OPTION_NAME.sub(of_option, _METHOD_NAME.sub(of_method, text))


def for_refusal(text: str, method: str) -> list[Remedy]:
    """The other methods that it recommends."""
    named = dict.fromkeys(name for _, name in _METHOD_NAME.findall(text))
    others = [name for name in named if name in METHODS and name != method]
    return [Remedy(f"Choose “{METHODS[name].label}”", "method", name) for name in others]
