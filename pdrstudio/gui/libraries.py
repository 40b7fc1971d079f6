"""The large packages that tasks share, imported once and on one thread.

Two threads that enter one package by different modules wait for each other, and Python then fails one of them.
"""

import importlib
import threading
from contextlib import suppress

_SCIPY = ("fft", "integrate", "interpolate", "io", "ndimage", "optimize", "signal", "sparse", "spatial", "special")
SHARED_MODULES = (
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
_importing = threading.Lock()


def import_shared_modules() -> None:
    """Returns once all are imported, by this thread or another."""
    with _importing:
        for name in SHARED_MODULES:
            with suppress(ImportError):  # only the work that needs a broken library should fail
                importlib.import_module(name)
