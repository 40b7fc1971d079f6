"""Opening whatever the user drops or chooses, one file after another."""

from collections import deque
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from pdrstudio.common.progress import Progress
from pdrstudio.gui import ask
from pdrstudio.gui.library import free_folder
from pdrstudio.gui.session_files import SessionFiles
from pdrstudio.gui.shell.file_kinds import FileKind, kind_of, parts_of_other_plans
from pdrstudio.gui.shell.log_opening import LogOpener
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.document import Session
from pdrstudio.session.new_sources import name_for

if TYPE_CHECKING:
    from pdrstudio.runs.studies.study import Study


class Opener(QObject):
    """A video, plan or label file joins the open session. With none open, it starts one in the sessions folder."""

    study_wanted = Signal(object)  # its path
    trajectories_wanted = Signal(object)  # their folder, for the study in view
    file_added = Signal(str, object, object)  # the panel that takes it, its path, and the `Then` to call
    floors_added = Signal(object)  # the plans that came together

    def __init__(self, workspace: Workspace, files: SessionFiles, window: QWidget) -> None:
        super().__init__(window)
        self._workspace, self._files, self._window = workspace, files, window
        self._queue: deque[tuple[FileKind, Path]] = deque()  # the first is being opened
        self.study_in_view: Callable[[], Study | None] = lambda: None
        self.logs = LogOpener(workspace, files, window)
        self.logs.plan_found.connect(self._add_plan_of_log)

    def ask_for_file(self) -> None:
        if path := ask.file_to_open(self._window, "Open a log, video, plan, manifest, session or pack"):
            self.open_paths([path])

    def ask_for_folder(self) -> None:
        if path := ask.folder(self._window, "Open a session, a log that is a folder, or a folder of walks or results"):
            self.open_paths([path])

    def open_paths(self, paths: Sequence[Path]) -> None:
        study = self.study_in_view()

        def recognise(progress: Progress) -> list[tuple[FileKind, Path]]:
            found = sorted((kind_of(path, study), path.absolute()) for path in paths)
            parts = parts_of_other_plans([path for kind, path in found if kind == FileKind.PLAN])
            return [(kind, path) for kind, path in found if path.resolve() not in parts]

        self._workspace.tasks.start(f"recognise {paths}", "Opening", recognise, self._enqueue)

    def _enqueue(self, found: list[tuple[FileKind, Path]]) -> None:
        walks = [path for kind, path in found if kind <= FileKind.LOG]
        if len(walks) > 1:
            self._workspace.messages.status(f"A session holds one walk, so only {walks[0].name} is opened.")
            del found[1 : len(walks)]
        was_idle = not self._queue
        self._queue.extend(found)
        if was_idle and found:
            self._open_first()

    def _add_plan_of_log(self, path: Path) -> None:
        """The log's own plan is used unless the session has one, or another is about to be opened."""
        if self._queue and self._workspace.session.plan is None and not self._is_coming(FileKind.PLAN):
            self._queue.insert(1, (FileKind.PLAN, path))

    def _is_coming(self, kind: FileKind) -> bool:
        return any(kind == each for each, _ in self._queue)

    def _open_first(self) -> None:
        workspace, (kind, path) = self._workspace, self._queue[0]
        try:
            if kind == FileKind.PACK:
                self._unpack(path)
                self._go_on(False)
            elif kind == FileKind.TRAJECTORIES:
                self.trajectories_wanted.emit(path)
                self._go_on(False)
            elif kind == FileKind.SESSION:
                self._go_on(self._files.open(path))
            elif kind == FileKind.STUDY:
                self.study_wanted.emit(path)
                self._go_on(False)
            elif kind == FileKind.LOG:
                self.logs.open(path, self._go_on, with_its_video=not self._is_coming(FileKind.VIDEO))
            elif not (
                workspace.is_open or self._files.start(Session(name=name_for(path)), free_folder(name_for(path)))
            ):
                self._go_on(False)
            elif path.resolve() in [workspace.resolve(camera.path).resolve() for camera in workspace.session.cameras]:
                self._go_on(True)
            elif kind == FileKind.PLAN and len(plans := [path for each, path in self._queue if each == kind]) > 1:
                self._queue = deque([self._queue[0], *(each for each in self._queue if each[0] != kind)])
                self.floors_added.emit(plans)
                self._go_on(True)
            else:
                self.file_added.emit(kind.name.lower(), path, self._go_on)
        except BaseException:
            self._queue.clear()  # or nothing could ever be opened again
            raise

    def _unpack(self, path: Path) -> None:
        folder = free_folder(path.stem)

        def work(progress: Progress) -> Path:
            from pdrstudio.runs.packs.archive import unpack

            return unpack(path, folder, progress)

        def open_inner(inner: Path) -> None:
            self._workspace.messages.status(f"Unpacked into {folder}")
            self.open_paths([inner])

        self._workspace.tasks.start(f"unpack {path}", f"Unpacking {path.name}", work, open_inner)

    def _go_on(self, go_on: bool) -> None:
        if go_on and len(self._queue) > 1:
            self._queue.popleft()
            self._open_first()
        else:
            self._queue.clear()
