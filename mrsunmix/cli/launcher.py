"""`mrsunmix launcher`: a freedesktop.org menu entry for this installation, with the icon."""

import argparse
import os
import re
import sys
from pathlib import Path

from mrsunmix.assets import RESOURCES
from mrsunmix.cli.terminal import say
from mrsunmix.errors import UnmixError
from mrsunmix.export.destination import make_folder
from mrsunmix.io.access.atomic import atomic_path
from mrsunmix.model.progress import Monitor

# -P keeps the folder that the desktop starts us in off Python's import path.
_ENTRY = """[Desktop Entry]
Type=Application
Name=mrsunmix
GenericName=Spectral unmixing
Comment=Separate mixtures of spectra or images into pure components
Exec={python} -P -m mrsunmix %F
Icon={icon}
Terminal=false
Categories=Science;Chemistry;
Keywords=spectroscopy;MRS;NMR;Raman;MCR;ICA;
StartupWMClass=mrsunmix
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--remove", action="store_true", help="take the entry away again")


def execute(arguments: argparse.Namespace, monitor: Monitor) -> int:
    if sys.platform in ("win32", "darwin"):
        raise UnmixError(
            "Menu entries can be added only on Linux and BSD desktops. Make a shortcut to the "
            f"mrsunmix command yourself; its icon is {RESOURCES / 'icon.png'}."
        )
    share = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    entry = share / "applications" / "mrsunmix.desktop"
    icon = share / "icons" / "hicolor" / "scalable" / "apps" / "mrsunmix.svg"
    if arguments.remove:
        _remove(entry, icon)
        say("mrsunmix is no longer in the menu of applications.")
        return 0
    text = _ENTRY.format(python=_quoted(sys.executable), icon=_escaped(str(icon.absolute())))
    for path, content in (
        (icon, (RESOURCES / "icon.svg").read_bytes()),
        (entry, os.fsencode(text)),
    ):
        make_folder(path.parent)
        with atomic_path(path) as draft:
            draft.write_bytes(content)
    say(f"mrsunmix is now in the menu of applications ({entry}).")
    return 0


def _remove(*paths: Path) -> None:
    for path in paths:
        try:
            path.unlink(missing_ok=True)
        except OSError as problem:
            message = f"Could not remove {path}: {problem.strerror}. Remove it by hand."
            raise UnmixError(message) from problem


def _quoted(program: str) -> str:
    """An argument of Exec, which the specification escapes once as a word and again as a value."""
    return _escaped('"' + re.sub(r'(["`$\\])', r"\\\1", program).replace("%", "%%") + '"')


def _escaped(value: str) -> str:
    return value.replace("\\", "\\\\").replace("\n", "\\n")
