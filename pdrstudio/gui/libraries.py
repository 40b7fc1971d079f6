"""Importing libraries while several threads run."""

import sys
from contextlib import suppress
from functools import cache
from typing import Any

_SCIPY = ("fft", "integrate", "interpolate", "io", "ndimage", "optimize", "signal", "sparse", "spatial", "special")
_SHARED_MODULES = (
    "pyarrow.compute",
    "pyarrow.csv",
    "av",
    "cv2",
    "shapely",
    "ezdxf",
    "numba",
    "matplotlib.figure",
    "matplotlib.style",
    *(f"scipy.{name}" for name in _SCIPY),
    "pdrstudio.recording.formats",
)


def import_shared_modules() -> None:
    """Called in the background, so that the interface thread need not stop for these later."""
    for name in _SHARED_MODULES:
        with suppress(ImportError):  # only the work that needs a broken library should fail
            __import__(name)  # import_module would bypass the hook below


@cache
def make_imports_thread_safe() -> None:
    """From now on, an import waits for the package before it locks one of its modules.

    Python locks `a.b` first, and may then wait for `a`. If another thread is importing `a` and needs `a.b`, both
    imports can fail (https://github.com/python/cpython/issues/83065).
    """
    sys.addaudithook(_import_package_first)


def _import_package_first(event: str, arguments: tuple[Any, ...]) -> None:
    # With a file, the event is for an extension module that is already locked.
    if event == "import" and arguments[1] is None and (package := arguments[0].rpartition(".")[0]):
        __import__(package)
