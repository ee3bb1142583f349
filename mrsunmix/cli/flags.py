"""Typed options as flags, and the flags' text as checked values."""

import argparse
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from mrsunmix.io.reader import flag_of
from mrsunmix.model.options import Option, resolve_options

_PLACEHOLDERS = {"int": "N", "float": "X", "choice": "NAME", "text": "TEXT"}


def add_flag(group: Any, option: Option, meaning: str = "") -> None:
    """Values stay text here, because one flag may serve methods that allow different ones."""
    keywords: dict[str, Any] = {"dest": option.name, "default": None}
    keywords["help"] = (meaning or described(option)).replace("%", "%%")
    if option.kind == "bool":
        keywords["action"] = argparse.BooleanOptionalAction
    else:
        keywords["metavar"] = _PLACEHOLDERS.get(option.kind, "LIST")
    group.add_argument(flag_of(option.name), **keywords)


def described(option: Option) -> str:
    accepts = "" if option.kind in ("bool", "text") else f" Give {option.accepts}."
    default = (
        ""
        if option.default in (None, (), "", {})
        else f" Default: {option.format(option.default)}."
    )
    return option.help + accepts + default


def typed(arguments: argparse.Namespace, options: Iterable[Option]) -> dict[str, str | bool]:
    """The flags of these options that the user gave."""
    values = {option.name: getattr(arguments, option.name) for option in options}
    return {name: value for name, value in values.items() if value is not None}


def parsed(
    given: Mapping[str, str | bool], options: Sequence[Option], owner: str
) -> dict[str, Any]:
    """Only the given options, each checked; a name that `owner` does not have is refused."""
    resolve_options(options, dict.fromkeys(given), owner)
    known = {option.name: option for option in options}
    return {
        name: known[name].parse(value) if isinstance(value, str) else known[name].check(value)
        for name, value in given.items()
    }
