"""The files by which each kind of desktop starts this installation."""

import io
import os
import plistlib
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mrsunmix.assets import RESOURCES
from mrsunmix.errors import UnmixError
from mrsunmix.version import __version__

# -P keeps the folder that the desktop starts us in off Python's import path.
_ARGUMENTS = "-P -m mrsunmix"
_PURPOSE = "Separate mixtures of spectra or images into pure components"
_DESKTOP_ENTRY = f"""[Desktop Entry]
Type=Application
Name=mrsunmix
GenericName=Spectral unmixing
Comment={_PURPOSE}
Exec={{python}} {_ARGUMENTS} %F
Icon={{icon}}
Terminal=false
Categories=Science;Chemistry;
Keywords=spectroscopy;MRS;NMR;Raman;MCR;ICA;
StartupWMClass=mrsunmix
"""
# Paths arrive in the environment, so that none needs quoting.
_MAKE_LINK = (
    "$ErrorActionPreference = 'Stop'; "
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:MRSUNMIX_LINK); "
    "$link.TargetPath = $env:MRSUNMIX_PYTHON; $link.IconLocation = $env:MRSUNMIX_ICON; "
    f"$link.Arguments = '{_ARGUMENTS}'; $link.Description = '{_PURPOSE}'; $link.Save()"
)
_POWERSHELL_S = 60


@dataclass(frozen=True)
class Shortcut:
    """`files` make their own contents on demand; `entry` is the one that the user sees."""

    place: str
    entry: Path
    files: dict[Path, Callable[[], bytes]]
    program: Path | None = None


def shortcut_here() -> Shortcut:
    return {"win32": _windows, "darwin": _macos}.get(sys.platform, _freedesktop)()


def _freedesktop() -> Shortcut:
    share = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    entry = share / "applications" / "mrsunmix.desktop"
    icon = share / "icons" / "hicolor" / "scalable" / "apps" / "mrsunmix.svg"
    # The specification escapes an argument of Exec once as a word and again as a value.
    python = '"' + re.sub(r'(["`$\\])', r"\\\1", sys.executable).replace("%", "%%") + '"'
    text = _DESKTOP_ENTRY.format(python=_escaped(python), icon=_escaped(str(icon.absolute())))
    files = {icon: (RESOURCES / "icon.svg").read_bytes, entry: lambda: os.fsencode(text)}
    return Shortcut("the menu of applications", entry, files)


def _escaped(value: str) -> str:
    return value.replace("\\", "\\\\").replace("\n", "\\n")


def _macos() -> Shortcut:
    bundle = Path.home() / "Applications" / "mrsunmix.app"
    program = bundle / "Contents" / "MacOS" / "mrsunmix"
    script = f"#!/bin/sh\nexec {shlex.quote(sys.executable)} {_ARGUMENTS}\n"
    described = {
        "CFBundleName": "mrsunmix",
        "CFBundleIdentifier": "local.mrsunmix",
        "CFBundleExecutable": program.name,
        "CFBundleIconFile": "mrsunmix.icns",
        "CFBundlePackageType": "APPL",
        "CFBundleShortVersionString": __version__,
        "NSHighResolutionCapable": True,
    }
    files = {
        program: lambda: os.fsencode(script),
        bundle / "Contents" / "Info.plist": lambda: plistlib.dumps(described),
        bundle / "Contents" / "Resources" / "mrsunmix.icns": lambda: _icon("ICNS"),
    }
    return Shortcut("your Applications folder", bundle, files, program)


def _windows() -> Shortcut:
    roaming = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
    link = roaming / "Microsoft" / "Windows" / "Start Menu" / "Programs" / "mrsunmix.lnk"
    icon = roaming / "mrsunmix" / "mrsunmix.ico"
    return Shortcut("the Start menu", link, {icon: lambda: _icon("ICO"), link: lambda: _link(icon)})


def _link(icon: Path) -> bytes:
    windowed = Path(sys.executable).with_name("pythonw.exe")  # opens no console
    python = str(windowed) if windowed.exists() else sys.executable
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        link = Path(scratch) / "mrsunmix.lnk"
        paths = {"MRSUNMIX_LINK": str(link), "MRSUNMIX_PYTHON": python, "MRSUNMIX_ICON": str(icon)}
        try:
            subprocess.run(
                ["powershell.exe", "-NoProfile", "-NonInteractive", "-Command", _MAKE_LINK],
                env={**os.environ, **paths},
                capture_output=True,
                check=True,
                timeout=_POWERSHELL_S,
            )
            return link.read_bytes()
        except (OSError, subprocess.SubprocessError) as problem:
            raise UnmixError(
                "PowerShell could not make the shortcut. Make one yourself, with the target "
                f'"{python}" {_ARGUMENTS}'
            ) from problem


def _icon(file_format: str) -> bytes:
    from PIL import Image

    buffer = io.BytesIO()
    with Image.open(RESOURCES / "icon.png") as image:
        image.save(buffer, file_format)
    return buffer.getvalue()
