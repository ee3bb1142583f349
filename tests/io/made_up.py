"""Small made-up measurements, and ways to write them down."""

import numpy as np
import pytest

from mrsunmix.errors import AmbiguousFileError, UnmixError
from mrsunmix.io.loading import load


def peaks(axis, count=3):
    place = (axis - axis.min()) / np.ptp(axis)
    centres = np.linspace(0.2, 0.75, count)[:, None]
    return np.exp(-(((place - centres) / 0.08) ** 2))


def mixtures_on(axis, count=5, seed=0):
    rng = np.random.default_rng(seed)
    clean = rng.uniform(0.2, 3, (count, 3)) @ peaks(axis)
    return np.round(clean + rng.normal(0, 0.01, clean.shape), 5)


AXIS = 400 + 2.5 * np.arange(60)
MIXTURES = mixtures_on(AXIS)
NAMES = ("oak", "ash", "elm", "fir", "yew")


def as_text(rows, separator=",", end="\n"):
    return "".join(separator.join(map(str, row)) + end for row in rows)


def write(path, rows, separator=","):
    path.write_text(as_text(rows, separator), encoding="utf-8")
    return path


def in_columns(axis=AXIS, mixtures=MIXTURES, names=NAMES, corner="nm"):
    return [[corner, *names], *np.column_stack([axis, mixtures.T]).tolist()]


def in_rows(axis=AXIS, mixtures=MIXTURES, names=NAMES, corner="sample"):
    return [list(row) for row in zip(*in_columns(axis, mixtures, names, corner), strict=True)]


def refusal(*paths, **reading):
    """The text of the refusal, which must be one line."""
    with pytest.raises(UnmixError) as caught:
        load(*paths, **reading)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def question(*paths, **reading):
    """The one question that the file raises; its guess must be an answer that opens the file."""
    with pytest.raises(AmbiguousFileError) as caught:
        load(*paths, **reading)
    (asked,) = caught.value.questions
    assert asked.option.replace("_", "-") in str(caught.value)
    assert asked.guess in dict(asked.choices)
    load(*paths, **reading, **{asked.option: asked.guess})
    return asked


def notes(data):
    return " ".join(data.notes)
