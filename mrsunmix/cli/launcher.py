"""`mrsunmix launcher`: an entry for this installation among the desktop's applications."""

import argparse
from contextlib import suppress

from mrsunmix.cli.shortcuts import Shortcut, shortcut_here
from mrsunmix.cli.terminal import say
from mrsunmix.errors import UnmixError
from mrsunmix.export.destination import make_folder
from mrsunmix.io.access.atomic import all_or_none
from mrsunmix.model.progress import Monitor


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--remove", action="store_true", help="take the entry away again")


def execute(arguments: argparse.Namespace, monitor: Monitor) -> int:
    shortcut = shortcut_here()
    if arguments.remove:
        _remove(shortcut)
        say(f"mrsunmix is no longer in {shortcut.place}.")
        return 0
    contents = {path: content() for path, content in shortcut.files.items()}
    with all_or_none() as drafts:
        for path, content in contents.items():
            make_folder(path.parent)
            with drafts.of(path) as draft:
                draft.write_bytes(content)
                if path == shortcut.program:
                    draft.chmod(0o755)
    say(f"mrsunmix is now in {shortcut.place} ({shortcut.entry}).")
    return 0


def _remove(shortcut: Shortcut) -> None:
    """Our own files, and the folders of a macOS bundle that this leaves empty."""
    for path in shortcut.files:
        try:
            path.unlink(missing_ok=True)
        except OSError as problem:
            message = f"Could not remove {path}: {problem.strerror}. Remove it by hand."
            raise UnmixError(message) from problem
        for folder in path.parents:
            if folder.is_relative_to(shortcut.entry):
                with suppress(OSError):
                    folder.rmdir()
