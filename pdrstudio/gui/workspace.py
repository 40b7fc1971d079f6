"""The open session and everything that the panels share."""

from collections.abc import Callable, Hashable
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui.bookmark import bookmarked_s, save_bookmark
from pdrstudio.gui.cameras import Cameras
from pdrstudio.gui.findings import Findings
from pdrstudio.gui.layouts import LAYOUTS
from pdrstudio.gui.messages import Messages
from pdrstudio.gui.plan_tools import PlanTools
from pdrstudio.gui.playhead import Playhead
from pdrstudio.gui.runs import Runs
from pdrstudio.gui.source import Source
from pdrstudio.gui.tasks import Tasks
from pdrstudio.recording.options import LogOptions
from pdrstudio.session.document import Session
from pdrstudio.session.editor import SessionEditor
from pdrstudio.session.paths import relative, resolve, session_folder

if TYPE_CHECKING:
    from pdrstudio.floorplan.loaded import LoadedPlan
    from pdrstudio.recording.load import LoadedLog

NO_SESSION = Session(name="")


class Workspace(QObject):
    """With nothing open, `session` is a blank one and edits are ignored."""

    opened = Signal()  # another session, or none; `changed` follows
    changed = Signal(object, object)  # the session before and after
    closing = Signal()  # the last moment to let go of the session's files
    reloading = Signal()  # the files are about to be read again
    layout_changed = Signal()
    layout_wanted = Signal(str)
    panel_wanted = Signal(str)  # asks the shell to bring a panel into view

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.editor: SessionEditor | None = None
        self.session = NO_SESSION
        self.folder = Path()
        self.layout = ""  # a name in LAYOUTS; empty for a panel that is used outside the main window
        self.messages = Messages(self)
        self.findings = Findings(self)
        self.tasks = Tasks(self)
        self.playhead = Playhead(self)
        self.cameras = Cameras(self)
        self.runs = Runs(self)
        self.plan_tools = PlanTools(self)
        self.log: Source[LoadedLog] = Source("log", self.tasks, self)
        self.plan: Source[LoadedPlan] = Source("plan", self.tasks, self)
        self._had_log = False
        self._resume_s: float | None = None
        self._reusable_logs: dict[tuple[Path, str], LoadedLog] = {}
        self.closing.connect(self.plan_tools.stop)
        self.tasks.failed.connect(self.messages.problem)
        self.log.changed.connect(self._fit_playhead)
        self.cameras.changed.connect(self._fit_playhead)

    @property
    def is_open(self) -> bool:
        return self.editor is not None

    @property
    def phase(self) -> str:
        """The layout's phase of the workflow: "sync", "label" or "replay"."""
        return self.layout and LAYOUTS[self.layout].phase

    def open(self, folder: Path) -> None:
        """Raises `InputError` if the folder cannot be opened, and then the open session stays."""
        if self.is_open and session_folder(folder).resolve() == self.folder:
            return
        editor = SessionEditor.open(folder)
        try:
            self.close()
        except InputError:
            editor.close(discard=True)
            raise
        self.editor, self.folder = editor, editor.folder.resolve()
        self._resume_s = bookmarked_s(self.folder)
        self._show(editor.session, opened=True)
        if editor.notices:
            self.messages.problem(" ".join(editor.notices))

    def close(self, *, discard: bool = False) -> None:
        """If the work cannot be saved it raises `InputError` and stays open, unless told to `discard` it."""
        if self.editor is None:
            return
        if not discard:
            self.editor.save()
        self.closing.emit()
        if self._had_log:
            save_bookmark(self.folder, self.playhead.time_s)
        self.playhead.pause()
        self.playhead.select(None)
        self.tasks.cancel_all()
        editor, self.editor = self.editor, None
        editor.close(discard=True)
        self.runs.clear()
        self._show(NO_SESSION, opened=True)

    def shut_down(self) -> None:
        """Saves if it can, closes the session and waits for every thread."""
        with self.messages.reporting():
            self.close()
        self.close(discard=True)
        self.tasks.shut_down()

    def edit(self, description: str, session: Session, merge_key: Hashable | None = None) -> bool:
        """One undoable change. Edits in a row with the same `merge_key` are undone together.

        Returns False, and tells the user why, if a locked label set forbids it.
        """
        with self.messages.reporting():
            if session != self.session:
                self._through_editor(lambda editor: editor.apply(description, session, merge_key))
            return True
        return False

    def undo(self) -> None:
        if self.editor is not None:
            self._move_in_history(SessionEditor.undo, "Undone", self.editor.undo_description)

    def redo(self) -> None:
        if self.editor is not None:
            self._move_in_history(SessionEditor.redo, "Redone", self.editor.redo_description)

    def set_layout(self, layout: str) -> None:
        self.layout = layout
        self.layout_changed.emit()

    def resolve(self, stored_path: str) -> Path:
        return resolve(self.folder, stored_path)

    def relative(self, path: Path) -> str:
        return relative(self.folder, path)

    def step_frames(self, frames: int) -> None:
        self.playhead.pause()
        self.playhead.seek(self.cameras.stepped_s(self.playhead.time_s, frames))

    def reuse_log(self, path: Path, options: LogOptions, log: "LoadedLog") -> None:
        """Avoids reading a log again that has just been read, and that the session is about to name."""
        self._reusable_logs = {(path.resolve(), options.model_dump_json()): log}

    def reload(self) -> None:
        """Reads the log and the plan again."""
        self.reloading.emit()
        self._reusable_logs = {}
        self._load_log()
        self._load_plan(keep_value=False)

    def _move_in_history(self, move: Callable[[SessionEditor], object], verb: str, what: str | None) -> None:
        if what:
            with self.messages.reporting():
                self._through_editor(move)
                self.messages.status(f"{verb}: {what}")

    def _through_editor(self, change: Callable[[SessionEditor], object]) -> None:
        if self.editor is not None:
            change(self.editor)
            if self.editor.session is not self.session:
                self._show(self.editor.session)

    def _show(self, session: Session, *, opened: bool = False) -> None:
        before, self.session = self.session, session
        if session.log != before.log:
            self._load_log()
        if session.plan != before.plan:
            self._load_plan(keep_value=bool(before.plan and session.plan and before.plan.path == session.plan.path))
        self.cameras.follow(session.cameras)
        if opened:
            self.opened.emit()
        self.changed.emit(before, session)

    def _load_log(self) -> None:
        if self.session.log is None:
            return self.log.clear()
        path, options = self.resolve(self.session.log.path), self.session.log.options
        already_read, self._reusable_logs = self._reusable_logs.get((path.resolve(), options.model_dump_json())), {}

        def read(progress: Progress) -> "LoadedLog":
            from pdrstudio.recording.load import load_log

            return already_read or load_log(path, options, progress=progress)

        self.log.load(path, read)

    def _load_plan(self, *, keep_value: bool) -> None:
        if self.session.plan is None:
            return self.plan.clear()
        path, settings = self.resolve(self.session.plan.path), self.session.plan.settings

        def read(progress: Progress) -> "LoadedPlan":
            from pdrstudio.floorplan.load import load_plan

            return load_plan(path, settings, progress=progress)

        self.plan.load(path, read, keep_value=keep_value)

    def _fit_playhead(self) -> None:
        """The playhead reaches every sample and every frame, and begins where it was left or the log does."""
        spans_s, log = self.cameras.spans_s, self.log.value
        if log is not None:
            spans_s.append((log.recording.time_s[0], log.recording.time_s[-1]))
        starts_s, ends_s = zip(*(spans_s or [(0.0, 0.0)]), strict=True)
        self.playhead.set_origin(0.0 if log is None else log.recording.time_s[0])
        self.playhead.set_range(min(starts_s), max(ends_s))
        if log is not None and not self._had_log:
            self.playhead.seek(log.recording.time_s[0] if self._resume_s is None else self._resume_s)
            self._resume_s = None
        self._had_log = log is not None
