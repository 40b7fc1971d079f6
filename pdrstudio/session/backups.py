"""Rolling backups of `session.json`, and recovery from a damaged one."""

from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from pdrstudio.common.atomic import write_atomically
from pdrstudio.common.errors import InputError, unreadable
from pdrstudio.session.document import Session
from pdrstudio.session.paths import SESSION_FILE
from pdrstudio.session.sources import with_sources_found
from pdrstudio.session.storage import BACKUP_FOLDER, SESSION_FORMAT, is_from_a_newer_release

BACKUPS_KEPT = 20
_STAMP = "%Y%m%dT%H%M%S.%fZ"


def backups(folder: Path) -> list[Path]:
    """Newest first."""
    return sorted((folder / BACKUP_FOLDER).glob("session-????????T??????.??????Z.json"), reverse=True)


def time_of_backup(path: Path) -> datetime:
    return datetime.strptime(path.stem.partition("-")[2], _STAMP).replace(tzinfo=UTC).astimezone()


def read_backup(folder: Path, path: Path) -> Session:
    return with_sources_found(folder, SESSION_FORMAT.read(path))


def back_up(folder: Path) -> None:
    """Copies the file as it is now, unless the newest backup is the same, and drops the oldest."""
    newest = backups(folder)[:1]
    with suppress(OSError):
        if newest and newest[0].read_bytes() == (folder / SESSION_FILE).read_bytes():
            return
    set_aside(folder, "session")
    for old in backups(folder)[BACKUPS_KEPT:]:
        with suppress(OSError):
            old.unlink()


def set_aside(folder: Path, prefix: str) -> Path:
    """Copies the file into the backup folder. Only copies with the prefix "session" are ever deleted."""
    try:
        content = (folder / SESSION_FILE).read_bytes()
    except OSError as error:
        raise unreadable(folder / SESSION_FILE, error) from error
    copy = folder / BACKUP_FOLDER / f"{prefix}-{datetime.now(UTC).strftime(_STAMP)}.json"
    write_atomically(copy, content, durable=True)
    return copy


def recover(folder: Path, error: InputError) -> tuple[Session, str]:
    """The newest readable backup and what to tell the user. Raises `error` when there is none."""
    if not is_from_a_newer_release(folder):
        for path in backups(folder):
            with suppress(InputError):
                session = read_backup(folder, path)
                return session, (
                    f"{SESSION_FILE} is damaged ({error.cause}), so the backup of "
                    f"{time_of_backup(path):%Y-%m-%d %H:%M:%S} was opened. "
                    f"The damaged file is kept in the {BACKUP_FOLDER} folder."
                )
    raise error
