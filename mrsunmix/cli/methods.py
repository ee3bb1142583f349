"""`mrsunmix methods`: the method registry, in words."""

import argparse
from itertools import groupby

from mrsunmix.cli.flags import described
from mrsunmix.cli.terminal import say, say_table, say_wrapped
from mrsunmix.io.reader import flag_of
from mrsunmix.methods.base import Method
from mrsunmix.methods.registry import METHODS, get_method
from mrsunmix.model.progress import Monitor
from mrsunmix.report.flags import flag_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="the method to describe")


def execute(arguments: argparse.Namespace, monitor: Monitor) -> int:
    if arguments.name:
        _describe(get_method(arguments.name))
        return 0
    for family, methods in groupby(METHODS.values(), lambda method: method.family):
        say(family)
        say_table([(method.name, method.summary) for method in methods])
        say()
    say("For a method's options and citation: mrsunmix methods NAME")
    return 0


def _describe(method: Method) -> None:
    say(f"{method.name}: {method.label} ({method.family})")
    say_wrapped(method.summary)
    if method.needs:
        say_wrapped(f"Needs: {method.needs}")
    say_wrapped(f"Negative values: {method.negative_input}")
    say_wrapped(f"Citation: {method.citation}")
    say_table([(flag_of(flag_name(method, each)), described(each)) for each in method.options])
