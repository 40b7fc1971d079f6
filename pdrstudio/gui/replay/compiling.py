"""Telling the user why the first run is slow."""

from contextlib import AbstractContextManager, suppress
from typing import Any

import numba

from pdrstudio.common.progress import Cancelled, Progress

COMPILING = "compiling the fast loops, which only the first run needs"


class _Listener(numba.core.event.Listener):
    def __init__(self, progress: Progress) -> None:
        self._progress = progress

    def on_start(self, _: Any) -> None:
        with suppress(Cancelled):  # the compiler must not be interrupted; the next report stops the work
            self._progress(0.0, COMPILING)

    def on_end(self, _: Any) -> None:
        """The work's own next report replaces the message."""


def reporting_compilation(progress: Progress) -> AbstractContextManager[Any]:
    return numba.core.event.install_listener("numba:compile", _Listener(progress))
