"""The checks behind `pdrstudio doctor`. What could crash the process is tried in another one."""

import os
import platform
import re
import subprocess
import sys
from collections.abc import Iterator
from importlib import metadata
from typing import Literal, NamedTuple

from pdrstudio.common import desktop
from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.version import __version__

_PATIENCE_S = 120
_START_QT = """
from PySide6 import QtCore, QtGui, QtWidgets
application = QtWidgets.QApplication([])
import pyqtgraph
print(QtCore.qVersion(), application.platformName(), len(QtGui.QFontDatabase.families()))
"""
_FIND_CODECS = """
import av, cv2
print(*(name for name in ("h264", "hevc", "vp9", "mpeg4", "mjpeg") if name not in av.codecs_available))
"""
_COMPILE = "import numba; assert numba.njit(lambda x: x + 1)(1) == 2"


class Finding(NamedTuple):
    verdict: Literal["ok", "note", "PROBLEM"]
    subject: str
    detail: str
    fix: str = ""


def run_checks() -> Iterator[Finding]:
    system = f"Python {platform.python_version()} on {platform.system()} {platform.machine()}"
    yield Finding("ok", f"PDR Studio {__version__}", system)
    yield from check_packages()
    yield check_bundled_files()
    yield from check_window()
    yield check_codecs()
    yield check_compiler()


def check_packages() -> Iterator[Finding]:
    try:
        requirements = [line for line in metadata.requires("pdrstudio") or () if "extra ==" not in line]
    except metadata.PackageNotFoundError:
        yield Finding("note", "Packages", "PDR Studio is not installed, so they were not checked", _pip("-e ."))
        return
    versions = []
    for requirement in requirements:
        name, _, least = requirement.partition(">=")
        version = _version_of(name)
        if version is None or _numbers_in(version) < _numbers_in(least):
            state = f"{version} is too old" if version else "is missing"
            yield Finding("PROBLEM", "Packages", f"{name} {state}", _pip(f'"{requirement}"'))
        else:
            versions.append(f"{name} {version}")
    yield Finding("ok", "Packages", ", ".join(versions))
    for clash in filter(_version_of, ("opencv-python", "opencv-contrib-python")):
        fix = f"{_pip('--force-reinstall opencv-python-headless')}, after uninstalling {clash}"
        yield Finding(
            "PROBLEM", "Packages", f"{clash} brings Qt plugins of its own, which clash with the window's", fix
        )


def check_bundled_files() -> Finding:
    if not (bundled_folder("resources").is_dir() and bundled_folder("sample_sessions").is_dir()):
        return Finding("PROBLEM", "Samples and models", "they are missing", "install PDR Studio again")
    return Finding("ok", "Samples and models", str(bundled_folder("resources").parent))


def check_window() -> Iterator[Finding]:
    if desktop.qt_platform() is None:
        fix = "only the window needs one: start it on a desktop or through ssh -X"
        yield Finding("note", "Display", "there is none", fix)
    if missing := desktop.missing_libraries():
        files = ", ".join(library.file for library in missing)
        yield Finding("PROBLEM", "Qt's system libraries", f"missing {files}", desktop.install_advice(missing))
        return
    if desktop.qt_platform() and (problem := desktop.window_problem()):
        yield Finding("PROBLEM", "Display", problem.cause, problem.fix)
        return
    works, said = _try(_START_QT, {} if desktop.qt_platform() else {"QT_QPA_PLATFORM": "offscreen"})
    if not works:
        fix = f"unset QT_QPA_PLATFORM and QT_PLUGIN_PATH, or {_pip('--force-reinstall PySide6-Essentials')}"
        yield Finding("PROBLEM", "Qt", f"it does not start ({said})", fix)
        return
    version, drawn_on, fonts = said.split()[-3:]
    yield Finding("ok", "Qt", f"{version} starts on the {drawn_on} platform")
    if fonts == "0" and desktop.has_display():
        yield Finding("PROBLEM", "Fonts", "Qt finds none", "install one, such as Debian's fonts-dejavu-core")


def check_codecs() -> Finding:
    works, said = _try(_FIND_CODECS, {})
    if works and not said:
        return Finding("ok", "Video", "H.264, HEVC, VP9, MPEG-4 and Motion JPEG can be decoded")
    detail = f"no decoder for {said}" if works else f"its libraries do not load ({said})"
    return Finding("PROBLEM", "Video", detail, _pip("--force-reinstall --only-binary :all: av opencv-python-headless"))


def check_compiler() -> Finding:
    works, said = _try(_COMPILE, {})
    if not works:
        return Finding("PROBLEM", "Compiled loops", f"numba fails ({said})", _pip("--upgrade numba"))
    return Finding("ok", "Compiled loops", "numba compiles")


def _try(code: str, environment: dict[str, str]) -> tuple[bool, str]:
    """Whether the code ran, and what it printed, or else the last line of its complaint."""
    try:
        done = subprocess.run(
            [sys.executable, "-c", code],
            env=os.environ | environment,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE_S,
        )
    except subprocess.TimeoutExpired:
        return False, f"no answer in {_PATIENCE_S} s"
    if done.returncode == 0:
        return True, done.stdout.strip()
    return False, done.stderr.strip().rpartition("\n")[2] or f"exit status {done.returncode}"


def _version_of(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _numbers_in(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]


def _pip(arguments: str) -> str:
    return f"run: python -m pip install {arguments}"
