"""Choosing the command, and turning how it ended into an exit status."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from mrsunmix.cli.terminal import INTERRUPTED, REFUSED, complain, watching
from mrsunmix.cli.wildcards import at_home, expanded
from mrsunmix.errors import Cancelled, UnmixError
from mrsunmix.io.access.streams import open_missing_streams
from mrsunmix.simulate.samples import SAMPLES
from mrsunmix.version import __version__

# Each has a module here with `add_arguments(parser)` and `execute(arguments, monitor) -> int`.
COMMANDS = {
    "run": "Unmix one data set, and write the results and a report.",
    "apply": "Measure new mixtures with the components of an earlier result.",
    "info": "Say how a file is read.",
    "batch": "Apply one recipe to many files.",
    "methods": "List the methods, or describe one.",
    "steps": "List the preparation steps, or describe one.",
    "launcher": "Add mrsunmix to the desktop's applications.",
}
_FILE_LISTS = ("files", "references", "water", "mask", "samples", "library")
_PATHS = ("out", "recipe", "save_recipe", "init", "result")


class _Parser(argparse.ArgumentParser):
    def read(self, words: Sequence[str]) -> argparse.Namespace:
        """The arguments, with what a shell of Windows would have left unexpanded."""
        arguments = self.parse_intermixed_args(words)
        for name, value in vars(arguments).items():
            if name in _FILE_LISTS:
                setattr(arguments, name, expanded(value))
            elif name in _PATHS and value:
                setattr(arguments, name, type(value)(at_home(str(value))))
        return arguments

    def error(self, message: str) -> NoReturn:
        raise UnmixError(f"{message[0].upper()}{message[1:]}. See {self.prog} --help.")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    open_missing_streams()
    try:
        if words and words[0] in COMMANDS:
            return _run_command(words[0], words[1:])
        return _open_window(words)
    except (Cancelled, KeyboardInterrupt):
        complain("Interrupted. No file was left half written.")
        return INTERRUPTED
    except UnmixError as refusal:
        complain(str(refusal))
    except MemoryError:
        complain("The work needs more than the limit of free memory. Crop, bin or split the data.")
    except BrokenPipeError:
        # The reader has seen enough, as `head` does; Python's last flush must not complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return REFUSED


def _run_command(name: str, words: list[str]) -> int:
    command = import_module(f"mrsunmix.cli.{name}")
    parser = _Parser(prog=f"mrsunmix {name}", description=COMMANDS[name], allow_abbrev=False)
    command.add_arguments(parser)
    arguments = parser.read(words)
    with watching() as monitor:
        status: int = command.execute(arguments, monitor)
    sys.stdout.flush()
    return status


def _open_window(words: list[str]) -> int:
    listed = "\n".join(f"  {name:<10}{summary}" for name, summary in COMMANDS.items())
    parser = _Parser(
        prog="mrsunmix",
        usage="mrsunmix [FILE ...] [--sample NAME]\n       mrsunmix COMMAND ...",
        description="Separate mixtures of spectra or images. With no command, open the window.",
        epilog=f"commands, each with its own --help:\n{listed}\n\nFor research, not for diagnosis.",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="data, a project or a result")
    parser.add_argument("--sample", choices=SAMPLES, metavar="NAME", help=", ".join(SAMPLES))
    parser.add_argument("--version", action="version", version=f"mrsunmix {__version__}")
    arguments = parser.read(words)
    if arguments.files and arguments.sample:
        parser.error("give files or --sample, not both")
    if missing := [name for name in arguments.files if not os.path.lexists(name)]:
        raise UnmixError(
            f"There is no file or command {missing[0]}. The commands are {', '.join(COMMANDS)}."
        )
    from mrsunmix.gui.app import launch

    return launch([Path(name) for name in arguments.files], sample=arguments.sample)
