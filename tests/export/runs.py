"""Variations on the example run."""

from dataclasses import replace

from tests.fixtures.version_1 import RUN


def named(*names):
    pairs = zip(RUN.components, names, strict=True)
    return replace(RUN, components=tuple(replace(each, name=name) for each, name in pairs))


def with_result(run=RUN, **changes):
    return replace(run, result=replace(run.result, **changes))
