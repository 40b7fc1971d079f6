"""What happens on an error that nobody foresaw."""

import platform
import sys
import threading
import traceback
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from pdrstudio.common.errors import InputError, describe_failure, is_out_of_memory
from pdrstudio.common.version import __version__
from pdrstudio.gui.preferences import home_folder
from pdrstudio.gui.workspace import Workspace

LONGEST_LOG_BYTES = 1_000_000


class CrashGuard(QObject):
    """While entered, it saves the session, logs the error and tells the user. The window carries on."""

    _caught = Signal(object)

    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self.dialog: QMessageBox | None = None
        self._window, self._workspace = window, workspace
        self._reported: set[str] = set()
        self._hooks = (sys.excepthook, threading.excepthook)
        # Queued, since the error may come from another thread or from the middle of painting.
        self._caught.connect(self._handle, Qt.ConnectionType.QueuedConnection)

    def __enter__(self) -> "CrashGuard":
        sys.excepthook = self._catch
        threading.excepthook = lambda raised: self._caught.emit(raised.exc_value)
        return self

    def __exit__(self, *_: object) -> None:
        sys.excepthook, threading.excepthook = self._hooks

    def _catch(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        self._caught.emit(error.with_traceback(trace))

    def _handle(self, error: BaseException) -> None:
        if isinstance(error, InputError) or is_out_of_memory(error):
            return self._workspace.messages.problem(describe_failure(error))
        self._workspace.playhead.pause()
        details = "".join(traceback.format_exception(error))
        saved = self._save()
        if details in self._reported:  # a fault in painting comes back with every frame
            return self._workspace.messages.status(f"The same unexpected error happened again: {error}")
        self._reported.add(details)
        log = _append_to_log(details)
        if self.dialog is None or not self.dialog.isVisible():
            where = f"The details are in {log}." if log else "The details could not be written to a file."
            self._show(f"{saved}{where} Please include them if you report this.", details)

    def _save(self) -> str:
        if self._workspace.editor is None:
            return ""
        try:
            self._workspace.editor.save()
        except InputError:
            return "Your work is still open but could not be saved: choose File > Save as. "
        return "Your work is saved, and you can carry on. "

    def _show(self, advice: str, details: str) -> None:
        if self.dialog is not None:
            self.dialog.deleteLater()
        self.dialog = QMessageBox(QMessageBox.Icon.Warning, "Unexpected error", "", parent=self._window)
        self.dialog.setTextFormat(Qt.TextFormat.PlainText)
        self.dialog.setText(f"PDR Studio met an error that it did not expect.\n\n{advice}")
        self.dialog.setDetailedText(details)
        self.dialog.setStandardButtons(QMessageBox.StandardButton.Ok)
        self.dialog.open()


def _append_to_log(details: str) -> Path | None:
    path = home_folder() / "errors.log"
    versions = f"PDR Studio {__version__}, Python {platform.python_version()}, {platform.platform()}"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > LONGEST_LOG_BYTES:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(f"{datetime.now().astimezone():%Y-%m-%d %H:%M:%S %z}  {versions}\n{details}\n")
        return path
    return None
