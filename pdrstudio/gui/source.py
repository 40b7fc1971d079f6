"""A file of the session, read in the background."""

from collections.abc import Callable
from pathlib import Path
from typing import Generic, Protocol, TypeVar

from PySide6.QtCore import QObject, Signal

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui.tasks import Tasks


class _Loaded(Protocol):
    @property
    def files(self) -> tuple[Path, ...]: ...


T = TypeVar("T", bound=_Loaded)


class Source(QObject, Generic[T]):
    """`value` is None while there is no such file, or after reading it failed with `error`."""

    changed = Signal()

    def __init__(self, kind: str, tasks: Tasks, parent: QObject) -> None:
        super().__init__(parent)
        self.value: T | None = None
        self.error: InputError | None = None
        self.loading = False
        self._kind, self._tasks = kind, tasks
        self._stamps: list[object] = []

    @property
    def outdated(self) -> bool:
        """Whether the file has changed on disk since it was read."""
        return self.value is not None and not self.loading and self._stamps != _stamps_of(self.value)

    def load(self, read: Callable[[Progress], T], *, keep_value: bool = False) -> None:
        """`keep_value` leaves the old value in view meanwhile, so that a small edit does not flicker."""
        self._tasks.start(self._kind, f"Reading the {self._kind}", read, self._loaded, self._failed, self._stopped)
        self.loading, self.error = True, None
        if not keep_value:
            self.value = None
            self.changed.emit()

    def clear(self) -> None:
        self._tasks.cancel(self._kind)
        self._settle(None, None)

    def _loaded(self, value: T) -> None:
        self._stamps = _stamps_of(value)
        self._settle(value, None)

    def _failed(self, error: InputError) -> None:
        self._settle(None, error)

    def _stopped(self) -> None:
        self._settle(None, InputError(f"The {self._kind}", "reading it was stopped", "choose File > Reload files"))

    def _settle(self, value: T | None, error: InputError | None) -> None:
        self.value, self.error, self.loading = value, error, False
        self.changed.emit()


def _stamps_of(loaded: _Loaded) -> list[object]:
    try:
        return [(status.st_mtime_ns, status.st_size) for status in map(Path.stat, loaded.files)]
    except OSError:
        return []
