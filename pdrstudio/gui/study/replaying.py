"""Replaying one walk of a study with the batch's own runs, and bringing a fix back from there."""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui.bookmark import BOOKMARK_FILE
from pdrstudio.gui.library import free_folder
from pdrstudio.gui.session_files import SessionFiles
from pdrstudio.gui.study.walk_session import session_of_walk
from pdrstudio.gui.theme import series_role
from pdrstudio.gui.workspace import Workspace
from pdrstudio.runs.batches.variants import Variant, colours_of
from pdrstudio.runs.inputs.manifest import ListedWalk, text_of_name
from pdrstudio.runs.lineup import Run, choice_of
from pdrstudio.runs.results.result import Result
from pdrstudio.runs.studies.details import set_detail
from pdrstudio.runs.studies.results import result_in, spec_of_result
from pdrstudio.runs.studies.study import Study, StudyWalk
from pdrstudio.session.document import Session
from pdrstudio.session.paths import SESSION_FILE, relative
from pdrstudio.session.saving import LOCK_FILE
from pdrstudio.session.sources import LOCATION_FILE
from pdrstudio.session.storage import BACKUP_FOLDER

_OWN_FILES = (SESSION_FILE, LOCATION_FILE, LOCK_FILE, BOOKMARK_FILE)
_WALKER = {"height_m": "height_m", "leg_length_m": "leg_length_m", "profile_path": "profile"}  # field, and column


@dataclass
class _OpenWalk:
    """A scratch session was made for this replay, and is deleted unless it gains an edit or a file."""

    listed: ListedWalk | None
    folder: Path
    as_opened: Session
    is_scratch: bool
    is_linked: bool = False
    has_work: bool = False


class WalkReplay(QObject):
    """A walk that is no session gets one. Its first edit enters that session in the walk's row, as `fixed_in`."""

    began = Signal()

    def __init__(self, workspace: Workspace, files: SessionFiles, parent: QObject) -> None:
        super().__init__(parent)
        self._workspace, self._files = workspace, files
        self._open_walk: _OpenWalk | None = None
        self._worst: Run | None = None
        workspace.changed.connect(self._follow_session)
        workspace.log.changed.connect(self._seek_soon)

    def replay(self, study: Study, walk: StudyWalk, run: int) -> None:
        """At the worst error of the run with this index."""
        listed, cells, variants = walk.listed, list(walk.cells), study.variants
        folder = listed.session if listed and listed.session else free_folder(walk.spec.name)

        def read(progress: Progress) -> tuple[dict[int, Result], Session | None]:
            results = {
                index: result_in(cell, walk)
                for index, cell in enumerate(cells)
                if cell.outcome and not variants[index].hidden
            }
            for result in results.values():
                _ = result.metrics  # computed here, and not on the interface thread
            if listed and listed.session:
                return results, None
            if listed is None and not results:
                raise InputError(walk.spec.name, "it has no result, and its manifest is gone", "open its log by itself")
            first = results.get(run) or next(iter(results.values()), None)
            session = session_of_walk(spec_of_result(first) if first and not listed else walk.spec, folder, progress)
            if first and not first.provenance.imported:
                session = session.replace(method=choice_of(first))
            return results, session

        def show(found: tuple[dict[int, Result], Session | None]) -> None:
            results, made = found
            if self._files.open(folder) if made is None else self._files.start(made, folder):
                self._open_walk = _OpenWalk(listed, self._workspace.folder, self._workspace.session, made is not None)
                self._add_batch_runs(results, variants, run)

        self._workspace.tasks.start("replay walk", f"Opening {walk.spec.name}", read, show)

    def _add_batch_runs(self, results: dict[int, Result], variants: Sequence[Variant], current: int) -> None:
        runs, session = self._workspace.runs, self._workspace.session
        titles, colours = [each.full_title for each in variants], colours_of(variants)
        lent = {
            index: Run(
                titles[index],
                result,
                series_role(colours[index]),
                stale=result.stale,
                batch_session=session,
                batch_truth=result.truth,
            )
            for index, result in results.items()
        }
        runs.all[:0] = lent.values()
        self._worst = lent.get(current) or next(iter(lent.values()), None)
        runs.set_current(self._worst or runs.current)
        self.began.emit()
        self._seek_soon()

    def _seek_soon(self) -> None:
        """After the log has given the playhead its range and its first place."""
        if self._worst is not None and not self._workspace.log.loading:
            QTimer.singleShot(0, self, self._seek_worst)

    def _seek_worst(self) -> None:
        run, self._worst = self._worst, None
        if run and run in self._workspace.runs.all and (errors := run.result.evaluation.position):
            worst = int(errors.error_m.argmax())
            self._workspace.playhead.seek(errors.time_s[worst])
            self._workspace.messages.status(
                f"{run.name}: its worst error, {errors.error_m[worst]:.2f} m. W goes to the next."
            )

    def _follow_session(self, before: Session, after: Session) -> None:
        opened = self._open_walk
        if opened is None:
            return
        if not self._workspace.is_open or self._workspace.folder != opened.folder:
            self._open_walk = None
            if opened.is_scratch and not opened.has_work and _holds_no_more_than_a_session(opened.folder):
                shutil.rmtree(opened.folder, ignore_errors=True)
            return
        opened.has_work = _recording_of(after) != _recording_of(opened.as_opened)
        if opened.listed is not None and (opened.is_scratch or opened.listed.is_fixed):
            with self._workspace.messages.reporting():
                self._note_walker(opened.listed, before, after)
                if opened.is_scratch and opened.has_work != opened.is_linked:
                    self._link(opened, opened.listed)

    def _link(self, opened: _OpenWalk, listed: ListedWalk) -> None:
        """Undoing every edit takes the session out of the row again."""
        opened.is_linked = opened.has_work
        way = text_of_name(relative(listed.table.parent, opened.folder))
        set_detail([listed], "fixed_in", way if opened.has_work else "")
        if opened.has_work:
            self._workspace.messages.status(f"{listed.table.name} now takes this walk from this session (fixed_in).")

    def _note_walker(self, listed: ListedWalk, before: Session, after: Session) -> None:
        for field, column in _WALKER.items():
            if (value := getattr(after.setup, field)) != getattr(before.setup, field):
                if isinstance(value, str):
                    value = text_of_name(relative(listed.table.parent, self._workspace.resolve(value)))
                set_detail([listed], column, value or "")


def _holds_no_more_than_a_session(folder: Path) -> bool:
    files = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return all(file.parts[0] in (*_OWN_FILES, BACKUP_FOLDER) for file in files)


def _recording_of(session: Session) -> Session:
    """The session without its method and walker, which the study itself holds."""
    return session.replace(method=None, setup=session.setup.replace(**dict.fromkeys(_WALKER)))
