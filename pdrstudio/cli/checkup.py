"""The checks behind `pdrstudio doctor`. What could crash the process is tried in another one."""

import os
import platform
import subprocess
import sys
from collections.abc import Iterator
from importlib import metadata
from typing import Literal, NamedTuple

from packaging.requirements import Requirement

from pdrstudio.common import desktop
from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.version import __version__

_TIMEOUT_S = 300  # the first run compiles
_START_QT = """
from PySide6 import QtCore, QtGui, QtWidgets
application = QtWidgets.QApplication([])
import pyqtgraph
print(QtCore.qVersion(), application.platformName(), len(QtGui.QFontDatabase.families()))
"""
_TRIALS = (
    ("Video", "video", "av opencv-python-headless"),
    ("Plans", "plan", "ezdxf shapely"),
    ("Tracking and reports", "tracking_and_report", "numba scipy matplotlib"),
)


class Status(NamedTuple):
    state: Literal["ok", "note", "PROBLEM"]
    subject: str
    detail: str
    fix: str = ""


def run_checks() -> Iterator[Status]:
    system = f"Python {platform.python_version()} on {platform.system()} {platform.machine()}"
    yield Status("ok", f"PDR Studio {__version__}", system)
    yield from check_packages()
    yield check_bundled_files()
    yield from check_window()
    yield from check_main_job()
    yield from check_optional_parts()


def check_packages() -> Iterator[Status]:
    try:
        requirements = [Requirement(line) for line in metadata.requires("pdrstudio") or ()]
    except metadata.PackageNotFoundError:
        yield Status("note", "Packages", "PDR Studio is not installed, so they were not checked", _pip("-e ."))
        return
    versions = {}
    for wanted in requirements:
        if wanted.marker is not None and not wanted.marker.evaluate({"extra": ""}):
            continue
        version = _version_of(wanted.name)
        if version is not None and wanted.specifier.contains(version, prereleases=True):
            versions[wanted.name] = f"{wanted.name} {version}"
        else:
            state = f"is {version}, and {wanted.specifier} is needed" if version else "is missing"
            yield Status("PROBLEM", "Packages", f"{wanted.name} {state}", _pip(f'"{wanted.name}{wanted.specifier}"'))
    yield Status("ok", "Packages", ", ".join(versions.values()))
    for clash in filter(_version_of, ("opencv-python", "opencv-contrib-python")):
        fix = f"{_pip('--force-reinstall opencv-python-headless')}, after uninstalling {clash}"
        yield Status("PROBLEM", "Packages", f"{clash} brings Qt plugins of its own, which clash with the window's", fix)


def check_bundled_files() -> Status:
    if not (bundled_folder("resources").is_dir() and bundled_folder("sample_sessions").is_dir()):
        return Status("PROBLEM", "Samples and models", "they are missing", "install PDR Studio again")
    return Status("ok", "Samples and models", str(bundled_folder("resources").parent))


def check_window() -> Iterator[Status]:
    if desktop.qt_platform() is None:
        fix = "only the window needs one: start it on a desktop or through ssh -X"
        yield Status("note", "Display", "there is none", fix)
    if missing := desktop.missing_libraries():
        files = ", ".join(library.file for library in missing)
        yield Status("PROBLEM", "Qt's system libraries", f"missing {files}", desktop.install_advice(missing))
        return
    if desktop.qt_platform() and (problem := desktop.window_problem()):
        yield Status("PROBLEM", "Display", problem.cause, problem.fix)
        return
    works, output = _try(_START_QT, {} if desktop.qt_platform() else {"QT_QPA_PLATFORM": "offscreen"})
    if not works:
        fix = f"unset QT_QPA_PLATFORM and QT_PLUGIN_PATH, or {_pip('--force-reinstall PySide6-Essentials')}"
        yield Status("PROBLEM", "Qt", f"it does not start ({output})", fix)
        return
    version, drawn_on, fonts = output.split()[-3:]
    yield Status("ok", "Qt", f"{version} starts on the {drawn_on} platform")
    if fonts == "0" and desktop.has_display():
        yield Status("PROBLEM", "Fonts", "Qt finds none", "install one, such as Debian's fonts-dejavu-core")


def check_main_job() -> Iterator[Status]:
    for subject, trial, packages in _TRIALS:
        works, output = _try(f"from pdrstudio.cli import trials; print(trials.{trial}())", {})
        if works:
            yield Status("ok", subject, output)
        else:
            fix = f"{_pip(f'--upgrade --only-binary :all: {packages}')}, and if that does not help, report it"
            yield Status("PROBLEM", subject, f"the trial on a sample fails ({output})", fix)


def check_optional_parts() -> Iterator[Status]:
    from pdrstudio.floorplan.formats.dwg import HOW_TO_GET_A_CONVERTER, dwg_converter

    if converter := dwg_converter():
        yield Status("ok", "DWG plans", f"read through {converter}")
    else:
        yield Status("note", "DWG plans", "no converter is installed", HOW_TO_GET_A_CONVERTER)


def _try(code: str, environment: dict[str, str]) -> tuple[bool, str]:
    """Whether the code ran, and what it printed, or else the last line of its error."""
    try:
        done = subprocess.run(
            [sys.executable, "-c", code],
            env=os.environ | environment,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_TIMEOUT_S,
        )
    except subprocess.TimeoutExpired:
        return False, f"no answer in {_TIMEOUT_S} s"
    if done.returncode == 0:
        return True, done.stdout.strip()
    return False, done.stderr.strip().rpartition("\n")[2] or f"exit status {done.returncode}"


def _version_of(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _pip(arguments: str) -> str:
    return f"run: python -m pip install {arguments}"
