"""`mrsunmix steps`: the registry of preparation steps, in words."""

import argparse

from mrsunmix.cli.flags import described
from mrsunmix.cli.terminal import say, say_table, say_wrapped
from mrsunmix.model.progress import Monitor
from mrsunmix.preprocess.registry import STEPS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", choices=STEPS, metavar="NAME", help="one to describe")


def execute(arguments: argparse.Namespace, monitor: Monitor) -> int:
    if arguments.name:
        step = STEPS[arguments.name]
        say(f"{step.name}: {step.label}")
        say_wrapped(step.summary)
        say_table([(option.name, described(option)) for option in step.options])
    else:
        say_table([(step.name, step.summary) for step in STEPS.values()], indent="")
        say("\nFor a step's options: mrsunmix steps NAME")
    return 0
