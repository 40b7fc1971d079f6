"""A file of the session, read in the background."""

from collections.abc import Callable
from pathlib import Path
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, Signal

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui.tasks import Tasks
from pdrstudio.session.fingerprints import Fingerprint, fingerprint

T = TypeVar("T")


class Source(QObject, Generic[T]):
    """`value` is None while there is no such file, or after reading it failed with `error`."""

    changed = Signal()

    def __init__(self, kind: str, tasks: Tasks, parent: QObject) -> None:
        super().__init__(parent)
        self.value: T | None = None
        self.error: InputError | None = None
        self.loading = False
        self._kind, self._tasks = kind, tasks
        self._path = Path()
        self._fingerprint: Fingerprint = {}

    @property
    def outdated(self) -> bool:
        """Whether the file has changed on disk since it was read."""
        return self.value is not None and not self.loading and self._fingerprint != fingerprint(self._kind, self._path)

    def load(self, path: Path, read: Callable[[Progress], T], *, keep_value: bool = False) -> None:
        """`keep_value` leaves the old value in view meanwhile, so that a small edit does not flicker."""

        def work(progress: Progress) -> tuple[Fingerprint, T]:
            return fingerprint(self._kind, path), read(progress)

        self._tasks.start(self._kind, f"Reading the {self._kind}", work, self._loaded, self._failed, self._stopped)
        self._path, self.loading, self.error = path, True, None
        if not keep_value:
            self.value = None
            self.changed.emit()

    def clear(self) -> None:
        self._tasks.cancel(self._kind)
        self._settle(None, None)

    def _loaded(self, found: tuple[Fingerprint, T]) -> None:
        self._fingerprint, value = found
        self._settle(value, None)

    def _failed(self, error: InputError) -> None:
        self._settle(None, error)

    def _stopped(self) -> None:
        self._settle(None, InputError(f"The {self._kind}", "reading it was stopped", "choose File > Reload files"))

    def _settle(self, value: T | None, error: InputError | None) -> None:
        self.value, self.error, self.loading = value, error, False
        self.changed.emit()
