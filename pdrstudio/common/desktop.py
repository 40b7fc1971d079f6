"""Whether the window can open, found out without Qt, which aborts the process when it cannot."""

import ctypes
import importlib.util
import os
import shutil
import sys
from typing import NamedTuple

from pdrstudio.common.errors import InputError


class Library(NamedTuple):
    """A system library that Qt's wheels link to but do not contain."""

    file: str
    debian_package: str


_ALWAYS = (
    Library("libGL.so.1", "libgl1"),
    Library("libEGL.so.1", "libegl1"),
    Library("libglib-2.0.so.0", "libglib2.0-0"),
    Library("libfontconfig.so.1", "libfontconfig1"),
    Library("libdbus-1.so.3", "libdbus-1-3"),
    Library("libxkbcommon.so.0", "libxkbcommon0"),
    Library("libX11.so.6", "libx11-6"),
)
_BY_PLATFORM = {
    "xcb": (
        Library("libxcb-cursor.so.0", "libxcb-cursor0"),
        Library("libxcb-icccm.so.4", "libxcb-icccm4"),
        Library("libxcb-image.so.0", "libxcb-image0"),
        Library("libxcb-keysyms.so.1", "libxcb-keysyms1"),
        Library("libxcb-randr.so.0", "libxcb-randr0"),
        Library("libxcb-render.so.0", "libxcb-render0"),
        Library("libxcb-render-util.so.0", "libxcb-render-util0"),
        Library("libxcb-shape.so.0", "libxcb-shape0"),
        Library("libxcb-shm.so.0", "libxcb-shm0"),
        Library("libxcb-sync.so.1", "libxcb-sync1"),
        Library("libxcb-util.so.1", "libxcb-util1"),
        Library("libxcb-xfixes.so.0", "libxcb-xfixes0"),
        Library("libxcb-xkb.so.1", "libxcb-xkb1"),
        Library("libxkbcommon-x11.so.0", "libxkbcommon-x11-0"),
        Library("libX11-xcb.so.1", "libx11-xcb1"),
    ),
    "wayland": (
        Library("libwayland-client.so.0", "libwayland-client0"),
        Library("libwayland-cursor.so.0", "libwayland-cursor0"),
    ),
}
_WINDOW = "The window"


def qt_platform() -> str | None:
    """What Qt will draw on, such as `xcb` or `offscreen`. None if there is no display."""
    chosen = os.environ.get("QT_QPA_PLATFORM", "").partition(";")[0].partition(":")[0]
    if sys.platform in ("win32", "darwin"):
        return chosen or "native"
    if chosen and chosen != "xcb" and not chosen.startswith("wayland"):
        return chosen
    if os.environ.get("WAYLAND_DISPLAY") and chosen != "xcb":
        return "wayland"
    return "xcb" if os.environ.get("DISPLAY") else None


def has_display() -> bool:
    """Whether anyone would see the window."""
    return qt_platform() not in (None, "offscreen", "minimal")


def missing_libraries() -> list[Library]:
    """For the display at hand, or for drawing off screen if there is none."""
    if not sys.platform.startswith("linux"):
        return []
    return [library for library in _ALWAYS + _BY_PLATFORM.get(qt_platform() or "", ()) if not _loads(library.file)]


def install_advice(libraries: list[Library]) -> str:
    if shutil.which("apt-get"):
        return f"run: sudo apt-get install {' '.join(library.debian_package for library in libraries)}"
    if shutil.which("dnf"):
        return "run: sudo dnf install " + " ".join(f"'{library.file}()(64bit)'" for library in libraries)
    return "install the system packages that provide them"


def window_problem() -> InputError | None:
    """What stands in the way of opening the window, and how to fix it."""
    if qt_platform() is None:
        fix = "start it on a desktop or through ssh -X; 'pdrstudio run', 'batch' and 'report' need no display"
        return InputError(_WINDOW, "there is no display", fix)
    if importlib.util.find_spec("PySide6") is None:
        return InputError(_WINDOW, "Qt is not installed", "run: python -m pip install PySide6-Essentials")
    if missing := missing_libraries():
        files = ", ".join(library.file for library in missing)
        return InputError(_WINDOW, f"Qt needs system libraries that are missing ({files})", install_advice(missing))
    if qt_platform() == "xcb" and not _x_server_answers():
        cause = f"the display {os.environ['DISPLAY']} does not answer"
        return InputError(_WINDOW, cause, "correct DISPLAY, or connect again with ssh -X")
    return None


def _loads(file: str) -> bool:
    try:
        ctypes.CDLL(file)
    except OSError:
        return False
    return True


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    if xcb.xcb_connection_has_error(connection):
        xcb.xcb_disconnect(connection)
        return False
    return True  # left open: a server whose last client leaves resets itself, and would turn Qt away meanwhile
