"""The model's dataclasses as plain JSON values, and back.

Type annotations drive both directions, so a file never names a class and every value is
checked on the way in. A field that a file lacks takes its default, which is how files
of version 1 open.
"""

import math
from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, Protocol, Union, get_args, get_origin, get_type_hints

import numpy as np

from mrsunmix.model.arrays import Array
from mrsunmix.model.fitted import MODEL_KINDS, FittedModel
from mrsunmix.model.recipe import Step

_STEP = "step"
_NUMBERS = float | Array
_TEXTS = tuple[str, ...]
_NOT_FINITE = ("nan", "inf", "-inf")  # JSON has no such numbers
_IN_WORDS = {str: "text", bool: "true or false", int: "a whole number", float: "a number"}


class Malformed(ValueError):
    """What is wrong with a file, as a clause for the refusal that names the file."""


class Sink(Protocol):
    """Keeps what is too bulky for JSON, and returns the name under which it did."""

    def put_array(self, where: str, array: Array) -> str: ...
    def put_texts(self, where: str, texts: tuple[str, ...]) -> str: ...


class Supply(Protocol):
    def array(self, name: str) -> Array: ...
    def texts(self, name: str) -> tuple[str, ...]: ...


def encode(value: Any, hint: Any, sink: Sink | None = None, where: str = "") -> Any:
    """`value`, whose type is `hint`, as JSON; `where` is its path from the root."""
    if value is None:
        return None
    hint = _without_none(hint)
    if hint == _NUMBERS:
        hint = Array if np.ndim(value) else float
    if hint is FittedModel:
        return {"kind": value.kind, **encode(value, type(value), sink, where)}
    if isinstance(hint, type) and is_dataclass(hint):
        return {
            name: encode(getattr(value, name), inner, sink, f"{where}/{name}")
            for name, inner in _field_types(hint).items()
        }
    if hint == Array:
        return sink.put_array(where, np.asarray(value)) if sink else np.asarray(value).tolist()
    if sink and hint == _TEXTS and value:
        return sink.put_texts(where, tuple(value))
    if get_origin(hint) is tuple:
        pairs = zip(value, _item_types(hint, len(value)), strict=True)
        return [encode(item, inner, sink, f"{where}/{n}") for n, (item, inner) in enumerate(pairs)]
    if get_origin(hint) is Mapping:
        if (inner := get_args(hint)[1]) is Any:
            return _thawed(value)
        # Numbered, since a name may hold what HDF5 does not allow in one.
        items = enumerate(value.items())
        return {name: encode(item, inner, sink, f"{where}/{n}") for n, (name, item) in items}
    if hint is float and not math.isfinite(value):
        return str(float(value))
    if hint in _IN_WORDS:
        return hint(value)
    if isinstance(hint, type) and issubclass(hint, Enum):
        return hint(value).value
    raise TypeError(f"{where} has the type {hint}, which cannot be stored")


def decode(value: Any, hint: Any, source: Supply | None = None, where: str = "") -> Any:
    """The inverse of `encode`. Raises Malformed for a value of the wrong type."""
    if value is None and NoneType in get_args(hint):
        return None
    hint = _without_none(hint)
    if hint == _NUMBERS:
        hint = Array if isinstance(value, str) and value not in _NOT_FINITE else float
    if hint is FittedModel:
        value = dict(_expect(value, dict, "a set of fields", where))
        if (hint := MODEL_KINDS.get(str(value.pop("kind", "")))) is None:
            raise Malformed(f"{_shown(where)} is a kind of model that this release does not have")
    if isinstance(hint, type) and is_dataclass(hint):
        return _decode_record(_expect(value, dict, "a set of fields", where), hint, source, where)
    if source and hint == Array:
        return source.array(_expect(value, str, "the name of an array", where))
    if hint == Array:
        try:
            return np.array(_expect(value, list, "a list", where), dtype=float)
        except (TypeError, ValueError) as problem:
            raise Malformed(
                f"{_shown(where)} should be numbers, in rows of one length"
            ) from problem
    if source and hint == _TEXTS and isinstance(value, str):
        return source.texts(value)
    if get_origin(hint) is tuple:
        types = _item_types(hint, len(_expect(value, list, "a list", where)))
        if len(types) != len(value):
            raise Malformed(f"{_shown(where)} should have {len(types)} entries")
        pairs = enumerate(zip(value, types, strict=True))
        return tuple(decode(item, inner, source, f"{where}/{n}") for n, (item, inner) in pairs)
    if get_origin(hint) is Mapping:
        given, inner = _expect(value, dict, "a set of options", where), get_args(hint)[1]
        if inner is Any:
            return _frozen(given)
        return {
            name: decode(item, inner, source, f"{where}/{name}") for name, item in given.items()
        }
    if hint is float and (type(value) is int or value in _NOT_FINITE):
        return float(value)
    if hint in _IN_WORDS:
        return _expect(value, hint, _IN_WORDS[hint], where)
    return hint(_expect(value, str, "text", where))


def _decode_record(given: dict[str, Any], kind: type, source: Supply | None, where: str) -> Any:
    types = _field_types(kind)
    if unknown := [name for name in given if name not in types]:
        raise Malformed(f"{_shown(f'{where}/{unknown[0]}')} is not among {', '.join(types)}")
    for field in fields(kind):
        if field.name not in given and field.default is field.default_factory is MISSING:
            raise Malformed(f"{_shown(f'{where}/{field.name}')} is missing")
    return kind(
        **{name: decode(given[name], types[name], source, f"{where}/{name}") for name in given}
    )


@cache
def _field_types(kind: type) -> dict[str, Any]:
    hints = get_type_hints(kind)
    return {field.name: hints[field.name] for field in fields(kind)}


def _without_none(hint: Any) -> Any:
    if get_origin(hint) in (Union, UnionType) and NoneType in get_args(hint):
        (hint,) = (member for member in get_args(hint) if member is not NoneType)
    return hint


def _item_types(hint: Any, count: int) -> tuple[Any, ...]:
    types = get_args(hint)
    return types[:1] * count if types[-1] is Ellipsis else types


def _expect(value: Any, kind: type, words: str, where: str) -> Any:
    if type(value) is not kind:
        raise Malformed(f"{_shown(where)} should be {words}")
    return value


def _shown(where: str) -> str:
    return repr(where.lstrip("/")[:80]) if where else "its content"


def _thawed(value: Any) -> Any:
    if isinstance(value, Step):  # among an alternative's options
        return {_STEP: encode(value, Step)}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(name): _thawed(item) for name, item in value.items()}
    return [_thawed(item) for item in value] if isinstance(value, tuple | list) else value


def _frozen(value: Any) -> Any:
    """Lists become tuples, the form in which options are compared."""
    if isinstance(value, dict):
        if isinstance(value.get(_STEP), dict):
            return decode(value[_STEP], Step)
        return {name: _frozen(item) for name, item in value.items()}
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
