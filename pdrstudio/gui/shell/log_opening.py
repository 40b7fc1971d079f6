"""A log becomes the open session's, or starts a new one."""

import dataclasses
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.gui import ask
from pdrstudio.gui.adding_files import Then, nothing_follows
from pdrstudio.gui.findings import Remedy
from pdrstudio.gui.library import find_session, free_folder, has_log
from pdrstudio.gui.session_files import SessionFiles
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.document import Session
from pdrstudio.session.new_sources import Files, NewSources, name_for, read_new_sources, with_new_sources


class LogOpener(QObject):
    """The log is read first, so that a wrong file changes nothing."""

    plan_found = Signal(object)  # the path of a plan that came with the log

    def __init__(self, workspace: Workspace, files: SessionFiles, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._files, self._window = workspace, files, window
        workspace.findings.log_remedy = Remedy("Log columns and units…", lambda _: self.ask_for_options())

    def open(self, path: Path, then: Then, *, with_its_video: bool) -> None:
        workspace, present = self._workspace, self._workspace.session.log
        files = Files(path, video_of_log=with_its_video)
        if present is not None and (workspace.log.error or has_log(path, workspace.folder, workspace.session)):
            files = dataclasses.replace(files, log_options=present.options)  # the same log, or its new place
            return self._read(files, None, then)
        in_new_session = not workspace.is_open
        if present is not None:
            question = f"This session has a log already. What should {path.name} be?"
            answer = ask.choose_button(self._window, "Open a log", question, ["A new session", "This session's log"])
            if answer is None:
                then(False)
                return
            in_new_session = answer == "A new session"
        earlier = find_session(partial(has_log, path)) if in_new_session else None
        if earlier is None:
            return self._read(files, free_folder(name_for(path)) if in_new_session else None, then)
        if is_open := self._files.open(earlier):
            workspace.messages.status(f"Opened the session that has this log: {earlier}")
        then(is_open)

    def ask_for_options(self) -> None:
        if (log := self._workspace.session.log) is not None:
            files = Files(self._workspace.resolve(log.path), log.options, video_of_log=False)
            self._map_columns(files, None, nothing_follows)

    def show_health(self) -> None:
        from pdrstudio.gui.log_import.health import HealthDialog

        if self._workspace.log.value is None:
            return self._workspace.messages.problem(self._workspace.log.error or "No log has been read yet.")
        ask.run_dialog(HealthDialog(self._window, self._workspace.log.value))

    def _read(self, files: Files, new_folder: Path | None, then: Then) -> None:
        """With no `new_folder`, the log joins the open session."""
        assert files.log is not None
        workspace = self._workspace
        session = workspace.session if new_folder is None else Session(name=name_for(files.log))

        def use(new_sources: NewSources) -> None:
            is_used = False
            try:
                is_used = self._use(new_sources, session, new_folder)
            finally:
                then(is_used)

        def failed(error: InputError) -> None:
            from pdrstudio.recording.mapping import NeedsMapping

            if not (isinstance(error, NeedsMapping) and self._map_columns(files, new_folder, then)):
                workspace.messages.problem(error)
                then(False)

        read = partial(read_new_sources, session, new_folder or workspace.folder, files, None)
        workspace.tasks.start(f"read {files}", f"Reading {files.log.name}", read, use, failed, partial(then, False))

    def _map_columns(self, files: Files, new_folder: Path | None, then: Then) -> bool:
        from pdrstudio.gui.log_import.dialog import ask_log_options

        assert files.log is not None
        chosen = ask_log_options(self._window, files.log, files.log_options)
        if chosen is not None:
            self._read(dataclasses.replace(files, log_options=chosen), new_folder, then)
        return chosen is not None

    def _use(self, new_sources: NewSources, new_session: Session, new_folder: Path | None) -> bool:
        workspace, files, log = self._workspace, new_sources.files, new_sources.log
        assert files.log is not None and log is not None
        had_start = new_folder is None and workspace.session.setup.start_xy_m is not None
        workspace.reuse_log(files.log, files.log_options, log)
        if new_folder is not None:
            if not self._files.start(with_new_sources(new_session, new_folder, new_sources), new_folder):
                return False
        else:
            session = with_new_sources(
                workspace.session, workspace.folder, new_sources, session_plan=workspace.plan.value
            )
            if not workspace.edit("Set the log", session):
                return False
            if not workspace.log.loading and (workspace.log.error or workspace.log.outdated):
                workspace.reload()
        if not had_start and (xy_m := workspace.session.setup.start_xy_m) is not None:
            workspace.messages.status(f"The walk starts at the log's first true position, {xy_m[0]:.2f},{xy_m[1]:.2f}.")
        if new_sources.video_error is not None:
            workspace.messages.problem(new_sources.video_error)
        if log.plan_path is not None:
            self.plan_found.emit(log.plan_path)
        return True
