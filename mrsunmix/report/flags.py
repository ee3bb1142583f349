"""Settings as the flags that give them, for the report, the workbook and the terminal."""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mrsunmix.io.reader import READ_OPTIONS, flag_of
from mrsunmix.methods.base import Family, Method
from mrsunmix.methods.registry import METHODS
from mrsunmix.model.options import Option
from mrsunmix.model.recipe import Step
from mrsunmix.model.result import Result
from mrsunmix.preprocess.registry import STEPS

# The names that the commands use for flags of their own.
_TAKEN = {
    *(option.name for option in READ_OPTIONS),
    *("bands", "bootstrap", "export", "help", "init", "jobs", "library", "mask", "method", "out"),
    *("rank", "recipe", "reference_scale", "references", "sample", "save_recipe", "scheduler"),
    *("seed", "skip_step", "step", "samples", "water", "files", "result"),
}


def flag_name(method: Method, option: Option) -> str:
    """The option's own name, or with the method's in front where that flag is another's.

    Methods share a flag, unless it is a switch for one and takes a value for the other.
    """
    methods = sorted(METHODS.values(), key=lambda each: each.family is Family.MODELS)
    namesakes = (other for each in methods for other in each.options if other.name == option.name)
    agrees = (next(namesakes, option).kind == "bool") == (option.kind == "bool")
    if agrees and option.name not in _TAKEN:
        return option.name
    return f"{method.name}_{option.name}".replace("-", "_")


def other_answers(result: Result) -> list[tuple[str, str]]:
    """Each alternative as a sentence, and the flags that give it."""
    offered = result.alternatives or tuple(filter(None, [result.alternative]))
    return [
        (each.label.rstrip(".") + ".", as_flags(each.options, result.recipe.method))
        for each in offered
    ]


def as_flags(keywords: Mapping[str, Any], method_name: str) -> str:
    """What to type for these keywords of `unmix`, where the method would be `method_name`."""
    method = METHODS.get(keywords.get("method", method_name))
    options = {option.name: option for option in (method.options if method else ())}
    words: list[str] = []
    for name, value in keywords.items():
        if value is None:
            continue
        if name == "steps":
            words += _step_words(value)
            continue
        option = options.get(name)
        flag = flag_name(method, option) if method and option else name
        if isinstance(value, bool):
            words.append(flag_of(flag if value else f"no_{flag}"))
        else:
            words += flag_of(flag), _typed(value, option)
    return " ".join(map(_quoted, words))


def _step_words(steps: Sequence[Step | str | Mapping[str, Any]]) -> Iterator[str]:
    yield from ("--skip-step", "all")
    for given in steps:
        step = Step(**given) if isinstance(given, Mapping) else given
        step = Step(step) if isinstance(step, str) else step
        kind = STEPS.get(step.name)
        options = {option.name: option for option in (kind.options if kind else ())}
        settings = [
            f"{name}={_typed(value, options.get(name))}"
            for name, value in step.options.items()
            if name not in options or options[name].check(value) != options[name].default
        ]
        if step.enabled:
            yield from ("--step", " ".join([step.name, *settings]))


def _typed(value: Any, option: Option | None) -> str:
    return option.format(value) if option else str(value)


def _quoted(word: str) -> str:
    """Double quotes where they will do, since the shells of Windows take those too."""
    if re.fullmatch(r"[\w.:=/-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'
