"""Scripts rely on tests/fixtures/command-line.json: its names may be added to, never removed."""

import argparse
import json
import re
from importlib import import_module
from pathlib import Path

import pytest

from mrsunmix.cli import main
from mrsunmix.cli.entry import COMMANDS

PINNED = Path(__file__).parents[1] / "fixtures" / "command-line.json"
COMMANDS_PINNED = [
    entry
    for path in sorted(PINNED.parent.glob("command-line*.json"))
    for entry in json.loads(path.read_text())["commands"].items()
]


def flags_of(command):
    """Each flag with its choices, or with whether it takes a value."""
    parser = argparse.ArgumentParser(add_help=False)
    import_module(f"mrsunmix.cli.{command}").add_arguments(parser)
    return {
        flag: list(action.choices) if action.choices else action.nargs != 0
        for action in parser._actions
        for flag in action.option_strings
    }


@pytest.mark.parametrize(("command", "pinned"), COMMANDS_PINNED)
def test_every_command_keeps_its_flags_and_their_choices(command, pinned):
    assert command in COMMANDS
    flags = flags_of(command)
    assert not pinned.keys() - flags.keys()
    for flag, takes in pinned.items():
        assert set(takes) <= set(flags[flag]) if isinstance(takes, list) else takes == flags[flag]


def test_the_window_keeps_its_flags(capsys):
    with pytest.raises(SystemExit):
        main(["--help"])
    listed = re.findall(r"--[\w-]+", capsys.readouterr().out)
    assert set(json.loads(PINNED.read_text())["window"]) <= set(listed)
