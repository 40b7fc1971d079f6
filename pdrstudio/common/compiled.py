"""Compiling loops with numba, and keeping the machine code between runs where that is possible.

numba's cache overlooks a change in what a loop takes from another module. So the code is kept in a folder that is
named after everything that goes into it.
"""

import hashlib
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
import platformdirs

_CONFIG_LOCK = threading.Lock()


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Takes `njit`'s options. The loop releases the GIL. With nowhere to keep its code, each process compiles it."""

    def declare(function: Callable[..., Any]) -> Any:
        with _CONFIG_LOCK:
            usual = numba.config.CACHE_DIR
            folder = numba.config.CACHE_DIR = _cache_folder(function.__module__, usual)
            try:
                return numba.njit(nogil=True, cache=bool(folder), **options)(function)
            finally:
                numba.config.CACHE_DIR = usual

    return declare


@cache
def _cache_folder(module_name: str, numba_folder: str) -> str:
    """Empty if it cannot be written to."""
    digest = hashlib.sha256(b"".join(_built_in(module_name))).hexdigest()
    folder = Path(numba_folder or platformdirs.user_cache_path("pdrstudio", appauthor=False), "compiled", digest[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        for file in folder.glob("*/*.nb[ci]"):
            if not file.stat().st_size:  # as a power cut leaves it, and numba would fail on it
                file.unlink()
    except OSError:
        return ""
    return str(folder)


def _built_in(module_name: str) -> Iterator[bytes]:
    """The module's source, and the constants and loops that it has imported by name."""
    names = vars(sys.modules[module_name])
    yield Path(names["__file__"]).read_bytes()
    for value in names.values():
        if isinstance(value, int | float | tuple | np.ndarray):
            yield repr(value.tolist() if isinstance(value, np.ndarray) else value).encode()
        elif numba.extending.is_jitted(value) and value.py_func.__module__ != module_name:
            yield from _built_in(value.py_func.__module__)
