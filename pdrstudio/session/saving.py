"""The one writer of an open session's folder."""

import os
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO

from filelock import FileLock, Timeout

from pdrstudio.common.errors import InputError
from pdrstudio.session.backups import back_up, set_aside
from pdrstudio.session.document import Session
from pdrstudio.session.paths import SESSION_FILE
from pdrstudio.session.storage import write_session

LOCK_FILE = ".lock"
BACKUP_EVERY_S = 120.0


class SessionInUse(InputError):
    """Another window or command is editing the session."""

    def __init__(self, folder: Path) -> None:
        super().__init__(folder, "this session is open in another window", "close it there first, or work on a copy")


class Saver:
    """Holds the folder's lock, keeps backups, and never writes over a file that it has not seen."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        # The system drops this kind of lock when its process dies, so a crash leaves none behind.
        self._lock = FileLock(folder / LOCK_FILE, mode=0o666, blocking=False, thread_local=False)
        self._read_only_lock: IO[bytes] | None = None
        self._backed_up_at_s = -BACKUP_EVERY_S
        self._has_saved = False
        self.claim()
        self._seen = self._mtime_and_size()

    def claim(self) -> None:
        """Takes the lock if the folder allows one. It is tried again at each save, since a folder can be unlocked."""
        if self._lock.is_locked or self._read_only_lock:
            return
        try:
            self._lock.acquire()
        except Timeout:
            raise SessionInUse(self.folder) from None
        except PermissionError:
            if not os.access(self.folder, os.W_OK) or not os.path.lexists(self.folder / LOCK_FILE):
                return  # nothing can be saved here either
            self._claim_another_accounts_file()
        except (OSError, NotImplementedError):
            return  # read-only, or a drive with no locks
        for half_written in (*self.folder.glob(".*.part.json"), *self.folder.glob("backups/.*.part.json")):
            with suppress(OSError):
                half_written.unlink()

    def distrust_file(self) -> None:
        """Marks the file on disk as damaged, so that it is set aside and not rotated into the backups."""
        self._seen = None

    def save(self, session: Session) -> None:
        if not self.folder.is_dir():
            raise InputError(self.folder, "the folder is no longer there", "put it back, or save the session elsewhere")
        self.claim()
        stamp = self._mtime_and_size()
        if stamp is not None and stamp != self._seen:
            set_aside(self.folder, "replaced")
            self._seen = stamp
            self._backed_up_at_s = time.monotonic()
        elif not self._has_saved or time.monotonic() - self._backed_up_at_s >= BACKUP_EVERY_S:
            self._back_up()
        self._write(session)
        self._seen, self._has_saved = self._mtime_and_size(), True

    def release(self) -> None:
        if self._has_saved:
            self._back_up()
        self._lock.release(force=True)
        if self._read_only_lock is not None:
            self._read_only_lock.close()
            self._read_only_lock = None

    def _claim_another_accounts_file(self) -> None:
        """Locks another account's lock file, which cannot be written, through a read-only handle."""
        try:
            import fcntl

            with ExitStack() as on_failure:
                file = on_failure.enter_context((self.folder / LOCK_FILE).open("rb"))
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                on_failure.pop_all()
        except BlockingIOError:
            raise SessionInUse(self.folder) from None
        except (OSError, ImportError) as error:
            fix = f"close it there, or if nobody has it open, delete {LOCK_FILE} in its folder"
            raise InputError(self.folder, "another account has locked this session", fix) from error
        self._read_only_lock = file

    def _write(self, session: Session) -> None:
        try:
            # Edits skip validation, and a setting that could not be read back must never reach the disk.
            Session.model_validate(session.model_dump(exclude={"label_sets", "active_label_set"}))
            write_session(self.folder, session)
        except ValueError as error:
            cause = f"it holds a value that cannot be stored ({' '.join(str(error).split())[:120]})"
            raise InputError(self.folder / SESSION_FILE, cause, "undo the last change") from error

    def _back_up(self) -> None:
        with suppress(InputError):  # on a full disk, saving the session matters more
            back_up(self.folder)
            self._backed_up_at_s = time.monotonic()

    def _mtime_and_size(self) -> tuple[int, int] | None:
        try:
            status = (self.folder / SESSION_FILE).stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size
