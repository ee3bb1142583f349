"""Vectors beside the mixtures that say when, or under what conditions, each was measured."""

import re
from collections.abc import Iterable
from dataclasses import replace

from mrsunmix.io.inference.vocabulary import time_unit
from mrsunmix.model.arrays import Array
from mrsunmix.model.dataset import Dataset

_TIME = "time"
_UNIT = r"(?:[ _]\(?([^\W\d_]{1,7})\)?)?"
_CONDITIONS = {
    _TIME: rf"(?:times?|delays?|t(?=[ _])){_UNIT}",
    "pH": r"ph",
    "temperature": rf"temp(?:eratures?)?{_UNIT}",
    "b value": r"b|b[ _]?val(?:ue)?s?",
    "host": rf"host{_UNIT}",
    "guest": rf"guest{_UNIT}",
}


def condition_named(name: str) -> str:
    """What an array called "pH", "time_min" or "bvals" holds; "" for any other name."""
    return next((key for key, words in _CONDITIONS.items() if re.fullmatch(words, name, re.I)), "")


def with_conditions(data: Dataset, vectors: Iterable[tuple[str, Array, str]]) -> Dataset:
    """Takes (name, values, units) of named conditions. What the data has already comes first."""
    for name, values, units in vectors:
        condition = condition_named(name)
        if values.size != len(data.mixtures) or values.dtype.kind == "c":
            continue
        values = values.astype(float).ravel()
        if condition != _TIME:
            data = replace(data, variables={condition: values, **data.variables})
        elif data.times is None:
            written = re.search(r"[ _]\(?([fpnuµ]s)\)?$", name)
            units = units or time_unit(name) or (written[1].replace("u", "µ") if written else "")
            data = replace(data, times=values, time_units=units)
    return data
