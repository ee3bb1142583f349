"""Whether a window can open. Where it cannot, Qt aborts the process, so this asks first."""

import ctypes
import os
import sys

from mrsunmix.errors import UnmixError

# Each library that a Linux desktop often lacks, with its Debian and its Fedora package.
_ALWAYS = {
    "libEGL.so.1": ("libegl1", "mesa-libEGL"),
    "libGL.so.1": ("libgl1", "mesa-libGL"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
}
_ON_X11 = {
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}
_NO_DISPLAY_REMEDY = (
    "Start mrsunmix from a desktop or through ssh -X, or work without a window: "
    "mrsunmix run FILE --out DIR."
)


def check_display() -> None:
    if sys.platform != "linux":
        return
    chosen = os.environ.get("QT_QPA_PLATFORM", "")
    uses_x11 = chosen.startswith("xcb") or not (chosen or os.environ.get("WAYLAND_DISPLAY"))
    if uses_x11 and not os.environ.get("DISPLAY"):
        raise UnmixError(f"There is no display to open the window on. {_NO_DISPLAY_REMEDY}")
    needed = _ALWAYS | (_ON_X11 if uses_x11 else {})
    if missing := [packages for library, packages in needed.items() if not _loads(library)]:
        debian, fedora = (" ".join(names) for names in zip(*missing, strict=True))
        raise UnmixError(
            "The window needs system libraries that are not installed. Run: sudo apt install "
            f"{debian} (on Fedora: sudo dnf install {fedora})."
        )
    if uses_x11 and not _x_server_answers():
        raise UnmixError(
            f"The display {os.environ['DISPLAY']} does not answer. {_NO_DISPLAY_REMEDY}"
        )


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    # Left open: an X server resets when its last client leaves, and would then refuse Qt.
    return not xcb.xcb_connection_has_error(connection)
