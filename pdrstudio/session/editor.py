"""An open session: undoable edits, saved in the background."""

import threading
from collections.abc import Callable, Hashable
from contextlib import suppress
from pathlib import Path
from typing import Self

from pdrstudio.common.errors import InputError
from pdrstudio.session.backups import recover
from pdrstudio.session.document import Session
from pdrstudio.session.history import History
from pdrstudio.session.paths import session_folder
from pdrstudio.session.saving import Saver
from pdrstudio.session.sources import with_fingerprints
from pdrstudio.session.storage import is_session, read_session

AUTOSAVE_DELAY_S = 0.25
RETRY_DELAY_S = 2.0


class SessionEditor:
    """Edit from one thread. A failed save keeps the work in memory, sets `save_error` and is tried again.

    Attributes:
        notices: Messages for the user from opening the session, such as a recovery from a backup.
        on_save_state: Called from the saving thread after each try.
    """

    def __init__(self, saver: Saver, session: Session, notices: tuple[str, ...] = ()) -> None:
        self.folder = saver.folder
        self.notices = notices
        self.save_error: InputError | None = None
        self.on_save_state: Callable[[], None] = lambda: None
        self._saver = saver
        self._history = History(known := with_fingerprints(self.folder, session))
        if known != session and not notices:
            with suppress(InputError):  # this is not the user's work, so a read-only session opens without an error
                saver.save(known)
        self._saved: Session | None = None if notices else known
        self._saving = threading.Lock()
        self._edited, self._closing = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._autosave, name="autosave", daemon=True)
        self._thread.start()
        self._note_edit(self.has_unsaved_work)

    @classmethod
    def open(cls, folder: Path) -> Self:
        """Raises `SessionInUse` while another editor has the folder."""
        folder = session_folder(folder).absolute()
        if not is_session(folder):
            read_session(folder)  # raises, before a lock file is left in a folder that is not a session
        saver = Saver(folder)
        try:
            try:
                return cls(saver, read_session(folder))
            except InputError as error:
                session, notice = recover(folder, error)
                saver.distrust_file()
                return cls(saver, session, (notice,))
        except BaseException:
            saver.release()
            raise

    @property
    def session(self) -> Session:
        return self._history.session

    @property
    def undo_description(self) -> str | None:
        return self._history.undo_description

    @property
    def redo_description(self) -> str | None:
        return self._history.redo_description

    @property
    def has_unsaved_work(self) -> bool:
        return self._saved is not self.session

    def apply(self, description: str, new_session: Session, merge_key: Hashable | None = None) -> bool:
        """Edits in a row with the same `merge_key` are undone as one: give each drag a new `object()`.

        Raises `InputError`, and changes nothing, if the edit would change a locked label set.
        """
        _refuse_change_of_locked(self.session, new_session)
        if new_session != self.session == self._with_present_locks(new_session, checked=False):
            self._history.session = new_session
            return self._note_edit(True)
        new_session = with_fingerprints(self.folder, new_session)
        return self._note_edit(self._history.apply(description, new_session, merge_key))

    def undo(self) -> bool:
        """Raises `InputError` as `apply` does. Locking is no edit, so undo neither locks nor unlocks."""
        return self._note_edit(self._history.undo(self._with_present_locks))

    def redo(self) -> bool:
        return self._note_edit(self._history.redo(self._with_present_locks))

    def save(self) -> None:
        """Saves now, or raises `InputError`."""
        with self._saving:
            session = self.session
            try:
                if session is not self._saved:
                    self._saver.save(session)
            except InputError as error:
                self.save_error = error
                raise
            self._saved, self.save_error = session, None

    def close(self, *, discard: bool = False) -> None:
        """Saves and unlocks. If the save fails it raises and stays open, unless told to `discard` the work."""
        if self._closing.is_set():
            return
        if not discard:
            self.save()
        self._closing.set()
        self._edited.set()
        self._thread.join()
        self._saver.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self.close()
        finally:
            self.close(discard=True)

    def _with_present_locks(self, other: Session, *, checked: bool = True) -> Session:
        locked = {labels.name for labels in self.session.label_sets if labels.locked}
        sets = (
            each if each.locked == (each.name in locked) else each.replace(locked=not each.locked)
            for each in other.label_sets
        )
        other = other.replace(label_sets=tuple(sets))
        if checked:
            _refuse_change_of_locked(self.session, other)
        return other

    def _note_edit(self, changed: bool) -> bool:
        if changed:
            self._edited.set()
        return changed

    def _autosave(self) -> None:
        while True:
            self._edited.wait(None if self.save_error is None else RETRY_DELAY_S)
            if self._closing.wait(AUTOSAVE_DELAY_S):
                return
            self._edited.clear()
            if self._closing.is_set():
                return
            with suppress(InputError):  # kept in `save_error`
                self.save()
            self.on_save_state()


def _refuse_change_of_locked(before: Session, after: Session) -> None:
    """Raises if the edit changes a locked label set. A new sync does, if it moves labels made on frames."""
    for labels in before.label_sets:
        if labels.locked and labels not in after.label_sets and labels.replace(locked=False) not in after.label_sets:
            cause = (
                "it is locked" if before.cameras == after.cameras else "it is locked, and its labels follow this video"
            )
            fix = "unlock it with the padlock in the Labels panel, or with `pdrstudio labels --unlock`"
            raise InputError(f"The label set “{labels.name}”", cause, fix)
