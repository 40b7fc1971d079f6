"""Slow work, off the interface thread."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Cancelled, Progress
from pdrstudio.gui.libraries import import_shared_modules, make_imports_thread_safe

T = TypeVar("T")

POLL_MS = 10
EXPORT = "export"  # begins the key of a task that writes a file for the user


@dataclass(eq=False)
class Task:
    """One piece of work. Its thread only sets these fields, and never calls into Qt."""

    key: str
    title: str
    work: Callable[[Progress], Any]
    done: Callable[[Any], object] | None
    failed: Callable[[InputError], object] | None
    abandoned: Callable[[], object] | None
    fraction: float = 0.0
    doing: str = ""
    cancelled: bool = False
    thread: threading.Thread | None = None
    result: Any = None
    error: BaseException | None = None

    def run(self) -> None:
        try:
            import_shared_modules()
            self.result = self.work(self._progress)
        except BaseException as error:  # raised again on the interface thread
            self.error = error

    def _progress(self, fraction: float, doing: str) -> None:
        if self.cancelled:
            raise Cancelled
        self.fraction, self.doing = fraction, doing


class Tasks(QObject):
    """Tasks with different keys run side by side. Of those with the same key, only the latest calls back."""

    changed = Signal()
    failed = Signal(object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        make_imports_thread_safe()
        self._running: dict[str, Task] = {}
        self._waiting: dict[str, Task] = {}
        self._shown: object = None
        self._timer = QTimer(self, interval=POLL_MS)
        self._timer.timeout.connect(self._poll)

    def start(
        self,
        key: str,
        title: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object] | None = None,
        failed: Callable[[InputError], object] | None = None,
        abandoned: Callable[[], object] | None = None,
    ) -> None:
        """Runs `work(progress)` on a thread, once an earlier task with this key has stopped.

        The callbacks run on the interface thread: `done` with the result, `failed` with an `InputError` (which is
        otherwise shown to the user), and `abandoned` on a cancel. A task that a later one replaced calls none.
        """
        task = Task(key, title, work, done, failed, abandoned)
        if key in self._running:
            self._running[key].cancelled = True
            self._waiting[key] = task
        else:
            self._launch(task)
        self._announce()

    @property
    def active(self) -> list[Task]:
        return [task for task in (self._running | self._waiting).values() if not task.cancelled]

    @property
    def idle(self) -> bool:
        """Whether every thread has ended, the cancelled ones too."""
        return not self._running

    def is_running(self, key: str) -> bool:
        return any(task.key == key for task in self.active)

    def cancel(self, key: str) -> None:
        task = self._waiting.pop(key, None) or self._running.get(key)
        if task is not None and not task.cancelled:
            task.cancelled = True
            if task.abandoned is not None:
                task.abandoned()
            self._announce()

    def cancel_all(self) -> None:
        for task in self.active:
            self.cancel(task.key)

    def shut_down(self) -> None:
        """Cancels everything and waits for the threads."""
        self.cancel_all()
        self._timer.stop()
        for task in self._running.values():
            if task.thread is not None:
                task.thread.join()
        self._running.clear()

    def _launch(self, task: Task) -> None:
        task.thread = threading.Thread(target=task.run, name=f"task {task.key}")
        self._running[task.key] = task
        task.thread.start()
        self._timer.start()

    def _poll(self) -> None:
        # One a tick, since a callback may open a dialog, start more work or raise.
        ended = next((task for task in self._running.values() if task.thread and not task.thread.is_alive()), None)
        if ended is not None:
            del self._running[ended.key]
            if ended.key in self._waiting:
                self._launch(self._waiting.pop(ended.key))
            if not self._running:
                self._timer.stop()
            if not ended.cancelled:
                try:
                    self._deliver(ended)
                finally:
                    self._announce()
        self._announce()

    def _deliver(self, task: Task) -> None:
        if isinstance(task.error, InputError):
            (task.failed or self.failed.emit)(task.error)
        elif task.error is not None:
            if task.abandoned is not None:
                task.abandoned()
            if not isinstance(task.error, Cancelled):
                raise task.error
        elif task.done is not None:
            task.done(task.result)

    def _announce(self) -> None:
        state = [(task.key, task.title, round(task.fraction, 2), task.doing) for task in self.active]
        if state != self._shown:
            self._shown = state
            self.changed.emit()
