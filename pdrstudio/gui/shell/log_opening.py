"""A log becomes the open session's, or starts a new one."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui import ask
from pdrstudio.gui.shell.library import find_session, free_folder, has_log
from pdrstudio.gui.shell.session_files import SessionFiles
from pdrstudio.gui.video.files import give_first_syncs
from pdrstudio.gui.workspace import Workspace
from pdrstudio.recording.options import LogOptions
from pdrstudio.session.document import Session
from pdrstudio.session.log_truth import with_log

if TYPE_CHECKING:
    from pdrstudio.recording.load import LoadedLog

READING_WALK = "read walk"


class LogOpener(QObject):
    """The log is read first, so that a wrong file changes nothing."""

    opened = Signal(object)  # the log that was read, or None on going back to the session that has it

    def __init__(self, workspace: Workspace, files: SessionFiles, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._files, self._window = workspace, files, window

    def open(self, path: Path) -> None:
        workspace, present = self._workspace, self._workspace.session.log
        if present is not None and (workspace.log.error or has_log(path, workspace.folder, workspace.session)):
            return self._read(path, present.options, in_new_session=False)  # the same log, or its new place
        in_new_session = not workspace.is_open
        if present is not None:
            question = f"This session has a log already. What should {path.name} be?"
            answer = ask.choose_button(self._window, "Open a log", question, ["A new session", "This session's log"])
            if answer is None:
                return
            in_new_session = answer == "A new session"
        earlier = find_session(partial(has_log, path)) if in_new_session else None
        if earlier is None:
            self._read(path, LogOptions(), in_new_session)
        elif self._files.open(earlier):
            workspace.messages.status(f"Opened the session that has this log: {earlier}")
            self.opened.emit(None)

    def ask_for_options(self) -> None:
        if (log := self._workspace.session.log) is not None:
            self._map_columns(self._workspace.resolve(log.path), log.options, in_new_session=False)

    def show_health(self) -> None:
        from pdrstudio.gui.log_import.health import show_health

        if self._workspace.log.value is None:
            return self._workspace.messages.problem(self._workspace.log.error or "No log has been read yet.")
        show_health(self._window, self._workspace.log.value)

    def _read(self, path: Path, options: LogOptions, in_new_session: bool) -> None:
        def read(progress: Progress) -> "LoadedLog":
            from pdrstudio.recording.load import load_log

            return load_log(path, options, progress=progress)

        def failed(error: InputError) -> None:
            from pdrstudio.recording.mapping import NeedsMapping

            if not (isinstance(error, NeedsMapping) and self._map_columns(path, options, in_new_session)):
                self._workspace.messages.problem(error)

        use = partial(self._use, path, options, in_new_session)
        self._workspace.tasks.start(READING_WALK, f"Reading {path.name}", read, use, failed)

    def _map_columns(self, path: Path, options: LogOptions, in_new_session: bool) -> bool:
        from pdrstudio.gui.log_import.dialog import ask_log_options

        chosen = ask_log_options(self._window, path, options)
        if chosen is not None:
            self._read(path, chosen, in_new_session)
        return chosen is not None

    def _use(self, path: Path, options: LogOptions, in_new_session: bool, log: "LoadedLog") -> None:
        workspace = self._workspace
        workspace.hand_over_log(path, options, log)
        if in_new_session:
            name = Path(path.name.removesuffix(".gz")).stem
            folder = free_folder(name)
            if not self._files.start(with_log(Session(name=name), folder, path, log, options), folder):
                return
        else:
            session = with_log(workspace.session, workspace.folder, path, log, options, workspace.plan.value)
            workspace.edit("Set the log", session)
            if not workspace.log.loading and (workspace.log.error or workspace.log.outdated):
                workspace.reload()
            give_first_syncs(workspace, log)
        for warning in log.warnings:
            workspace.messages.problem(warning)
        self.opened.emit(log)
