"""What programs may rely on. Each release adds a fixture, and none is ever edited."""

import dataclasses
import inspect
import json
from pathlib import Path

import pytest

import mrsunmix
from mrsunmix.io.reader import READ_OPTIONS
from mrsunmix.methods.registry import METHODS
from mrsunmix.model import trust
from mrsunmix.model.dataset import Grid
from mrsunmix.model.fitted import Parameter
from mrsunmix.model.progress import Progress, StopReason
from mrsunmix.model.result import Alternative
from mrsunmix.preprocess.registry import STEPS

PINNED = sorted((Path(__file__).parents[1] / "fixtures").glob("python-interface*.json"))
RETURNED = [
    Alternative,
    Grid,
    Parameter,
    Progress,
    *filter(dataclasses.is_dataclass, vars(trust).values()),
]


def members(kind):
    fields = [field.name for field in dataclasses.fields(kind)]
    return {f"{kind.__name__}.{name}" for name in (*fields, *vars(kind)) if name[0] != "_"}


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        is_positional = parameter.kind is parameter.POSITIONAL_OR_KEYWORD
        where = place if is_positional else parameter.kind.name.lower()
        need = "required" if parameter.default is parameter.empty else "optional"
        if parameter.name != "monitor":
            yield f"{name}({parameter.name}) {where} {need}"


def settings(owner, options):
    yield owner
    for option in options:
        yield f"{owner} {option.name}"
        yield from (f"{owner} {option.name}={choice}" for choice in option.choices)


def interface():
    found = {*mrsunmix.__all__, *(f"stop_reason {reason}" for reason in StopReason)}
    for name in mrsunmix.__all__:
        value = getattr(mrsunmix, name)
        if dataclasses.is_dataclass(value):
            found |= members(value)
        if inspect.isfunction(value) or name in ("Dataset", "References", "Step"):
            found.update(parameters(name, value))
    found.update(*map(members, RETURNED), settings("reading", READ_OPTIONS))
    found.update(*(settings(f"method {name}", each.options) for name, each in METHODS.items()))
    found.update(*(settings(f"step {name}", each.options) for name, each in STEPS.items()))
    return found


@pytest.mark.parametrize("pinned", PINNED, ids=lambda path: path.name)
def test_nothing_public_has_gone_or_moved(pinned):
    assert set(json.loads(pinned.read_text())) - interface() == set()
