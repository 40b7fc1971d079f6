"""Opening whatever the user drops or chooses."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui import ask
from pdrstudio.gui.shell.file_kinds import FileKind, kind_of
from pdrstudio.gui.shell.library import find_session, free_folder
from pdrstudio.gui.shell.session_files import SessionFiles
from pdrstudio.gui.workspace import Workspace
from pdrstudio.recording.options import LogOptions
from pdrstudio.session.document import Session
from pdrstudio.session.storage import create_session, resolve

if TYPE_CHECKING:
    from pdrstudio.recording.load import LoadedLog
    from pdrstudio.runs.inputs import WalkSpec

OPENING = "open"


class Opener(QObject):
    """A log, video or plan joins the open session. With none open, it starts one in the sessions folder."""

    file_added = Signal(str, object)  # the panel that takes it, and its path

    def __init__(self, workspace: Workspace, files: SessionFiles, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._files, self._window = workspace, files, window

    def ask_for_file(self) -> None:
        if path := ask.file_to_open(self._window, "Open a log, video, plan, manifest or session"):
            self.open_paths([path])

    def ask_for_folder(self) -> None:
        if path := ask.folder(self._window, "Open a session, or a log that is a folder"):
            self.open_paths([path])

    def open_paths(self, paths: Sequence[Path]) -> None:
        def recognise(progress: Progress) -> list[tuple[FileKind, Path]]:
            return sorted((kind_of(path), path.absolute()) for path in paths)

        self._workspace.tasks.start(OPENING, "Opening", recognise, self._open_recognised)

    def ask_for_log_options(self) -> None:
        if (log := self._workspace.session.log) is not None:
            self._map_columns(
                self._workspace.resolve(log.path), log.options, partial(self._use_log, extras=[], new=False)
            )

    def show_log_health(self) -> None:
        from pdrstudio.gui.log_import.health import show_health

        if self._workspace.log.value is None:
            return self._workspace.messages.problem(self._workspace.log.error or "No log has been read yet.")
        show_health(self._window, self._workspace.log.value)

    def _open_recognised(self, found: list[tuple[FileKind, Path]]) -> None:
        walks = [(kind, path) for kind, path in found if kind <= FileKind.LOG]
        extras = [(kind, path) for kind, path in found if kind > FileKind.LOG]
        with self._workspace.messages.reporting():
            if not walks:
                return self._add(extras)
            kind, path = walks[0]
            if len(walks) > 1:
                self._workspace.messages.status(f"A session holds one walk, so only {path.name} is opened.")
            if kind == FileKind.MANIFEST:
                self._open_manifest(path)
            elif kind == FileKind.LOG:
                self._open_log(path, extras)
            elif self._files.open(path):
                self._add(extras)

    def _add(self, extras: list[tuple[FileKind, Path]]) -> None:
        workspace = self._workspace
        for kind, path in extras:
            if not workspace.is_open and not self._start_session(Session(name=path.stem)):
                return
            if not any(
                workspace.resolve(camera.path).resolve() == path.resolve() for camera in workspace.session.cameras
            ):
                self.file_added.emit(kind.name.lower(), path)

    def _start_session(self, session: Session, folder: Path | None = None) -> bool:
        if not self._files.close():
            return False
        folder = folder or free_folder(session.name)
        create_session(folder, session)
        self._files.open(folder)
        self._workspace.messages.status(f"New session in {folder}. Every edit is saved by itself.")
        return True

    def _open_log(self, path: Path, extras: list[tuple[FileKind, Path]]) -> None:
        workspace = self._workspace
        new = not workspace.is_open
        if (
            workspace.session.log is not None
            and workspace.log.error is None
            and not _has_log(path, workspace.folder, workspace.session)
        ):
            question = f"This session has a log already. What should {path.name} be?"
            answer = ask.choose_button(self._window, "Open a log", question, ["A new session", "This session's log"])
            if answer is None:
                return
            new = answer == "A new session"
        if new and (earlier := find_session(partial(_has_log, path))):
            if self._files.open(earlier):
                workspace.messages.status(f"Opened the session that has this log: {earlier}")
                self._add(extras)
            return
        options = (
            LogOptions()
            if new or workspace.session.log is None or not _has_log(path, workspace.folder, workspace.session)
            else workspace.session.log.options
        )
        self._read_log(path, options, partial(self._use_log, extras=extras, new=new))

    def _read_log(self, path: Path, options: LogOptions, use: Callable[[Path, LogOptions, "LoadedLog"], None]) -> None:
        """The log is read first, so that a wrong file changes nothing."""

        def read(progress: Progress) -> "LoadedLog":
            from pdrstudio.recording.load import load_log

            return load_log(path, options, progress=progress)

        def failed(error: InputError) -> None:
            from pdrstudio.recording.mapping import NeedsMapping

            if not (isinstance(error, NeedsMapping) and self._map_columns(path, options, use)):
                self._workspace.messages.problem(error)

        self._workspace.tasks.start(OPENING, f"Reading {path.name}", read, partial(use, path, options), failed)

    def _map_columns(
        self, path: Path, options: LogOptions, use: Callable[[Path, LogOptions, "LoadedLog"], None]
    ) -> bool:
        from pdrstudio.gui.log_import.dialog import ask_log_options

        chosen = ask_log_options(self._window, path, options)
        if chosen is not None:
            self._read_log(path, chosen, use)
        return chosen is not None

    def _use_log(
        self, path: Path, options: LogOptions, log: "LoadedLog", *, extras: list[tuple[FileKind, Path]], new: bool
    ) -> None:
        from pdrstudio.session.log_truth import with_log

        workspace = self._workspace
        with workspace.messages.reporting():
            workspace.hand_over_log(path, options, log)
            if new:
                name = Path(path.name.removesuffix(".gz")).stem
                folder = free_folder(name)
                if not self._start_session(with_log(Session(name=name), folder, path, log, options), folder):
                    return
            else:
                session = with_log(workspace.session, workspace.folder, path, log, options, workspace.plan.value)
                workspace.edit("Set the log", session)
            for warning in log.warnings:
                workspace.messages.problem(warning)
            lacking = {FileKind.VIDEO: not workspace.session.cameras, FileKind.PLAN: workspace.session.plan is None}
            bundled = {FileKind.VIDEO: log.video_path, FileKind.PLAN: log.plan_path}
            given = {kind for kind, _ in extras}
            self._add(
                [
                    *extras,
                    *((kind, file) for kind, file in bundled.items() if file and lacking[kind] and kind not in given),
                ]
            )

    def _open_manifest(self, path: Path) -> None:
        def read(progress: Progress) -> list["WalkSpec"]:
            from pdrstudio.runs.manifest import read_manifest

            return read_manifest(path)

        def choose(specs: list["WalkSpec"]) -> None:
            names = [spec.name for spec in specs]
            prompt = f"Which of the {len(names)} walks of {path.name}?"
            name = names[0] if len(names) == 1 else ask.choice(self._window, "Open a walk", prompt, names)
            if name is not None:
                self.open_walk(specs[names.index(name)])

        self._workspace.tasks.start(OPENING, f"Reading {path.name}", read, choose)

    def open_walk(self, spec: "WalkSpec") -> None:
        """Makes a session of a manifest's row, or goes back to the one that was made before."""
        from pdrstudio.gui.shell.walk_session import session_of_walk

        def is_that_walk(folder: Path, session: Session) -> bool:
            return session.name == spec.name and _has_log(spec.log, folder, session)

        def start(session: Session) -> None:
            with self._workspace.messages.reporting():
                self._start_session(session, folder)

        if earlier := find_session(is_that_walk):
            with self._workspace.messages.reporting():
                self._files.open(earlier)
            return
        folder = free_folder(spec.name)
        self._workspace.tasks.start(OPENING, f"Reading {spec.name}", partial(session_of_walk, spec, folder), start)


def _has_log(path: Path, folder: Path, session: Session) -> bool:
    return session.log is not None and resolve(folder, session.log.path).resolve() == path.resolve()
