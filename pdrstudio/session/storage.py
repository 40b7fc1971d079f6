"""A session on disk: a folder with `session.json`, whose paths are relative to it."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from pdrstudio.common.errors import InputError
from pdrstudio.common.stored import StoredFormat
from pdrstudio.floorplan.settings import upgraded_settings
from pdrstudio.recording.options import LogOptions
from pdrstudio.session.document import Session
from pdrstudio.session.fingerprints import file_at
from pdrstudio.session.paths import SESSION_FILE, resolve, session_folder, source_paths
from pdrstudio.session.sources import note_location, with_fingerprints, with_sources_found

BACKUP_FOLDER = "backups"


def _upgraded(fields: dict[str, Any], version: int) -> dict[str, Any]:
    """Migrates a session so that its plan and log are read as they were when its labels were made."""
    plan, log = fields.get("plan"), fields.get("log")
    if version < 3 and isinstance(plan, dict) and isinstance(settings := plan.get("settings", {}), dict):
        fields = fields | {"plan": plan | {"settings": upgraded_settings(settings, version)}}
    if version < 3 and isinstance(log, dict):
        with suppress(ValidationError):  # validating the whole session then reports the error
            if (options := LogOptions.model_validate(log.get("options", {}))).mapping.describes_a_table:
                fields = fields | {"log": log | {"options": options.replace(only_for_tables=True).model_dump()}}
    return fields


SESSION_FORMAT = StoredFormat("session", 3, Session, _upgraded)


def is_session(path: Path) -> bool:
    """Whether `path` is a session's folder or its `session.json`."""
    return os.path.isfile(session_folder(path) / SESSION_FILE)  # noqa: PTH113  (Path.is_file raises when denied)


def create_session(folder: Path, session: Session) -> None:
    refuse_existing(folder)
    write_session(folder, with_fingerprints(folder, session))


def refuse_existing(folder: Path) -> None:
    if is_session(folder):
        raise InputError(folder, "this is already a session", "open it, or name another folder")
    if os.path.isfile(folder):  # noqa: PTH113
        raise InputError(folder, "this is a file, and a session is a folder", "name a new folder")


def refuse_own_file(folder: Path, session: Session, target: Path) -> None:
    """Raises if an export would overwrite the session or one of its sources."""
    needed = [resolve(folder, path) for path in (SESSION_FILE, *source_paths(session))]
    for source in (session.log, session.plan):
        needed += [file_at(resolve(folder, source.path), name) for name in source.fingerprint] if source else []
    if target.resolve() in map(Path.resolve, needed):
        raise InputError(target, f"the session {session.name} needs this file", "choose another name")


def refuse_source_of_nearby_session(target: Path) -> None:
    """Raises if a session above or beside `target` uses it, since a recorded log looks like a converted one."""
    folder = target.absolute().parent
    for other in filter(is_session, [*target.absolute().parents, *folder.glob("*")] if target.exists() else []):
        try:
            session = read_session(other)
        except InputError:
            continue
        refuse_own_file(other, session, target)


def read_session(folder: Path) -> Session:
    folder = session_folder(folder)
    if not is_session(folder):
        cause = f"it holds no {SESSION_FILE}" if os.path.isdir(folder) else "no such session folder"  # noqa: PTH112
        raise InputError(folder, cause, "check the path, or make a session with `pdrstudio new`")
    try:
        return with_sources_found(folder, SESSION_FORMAT.read(folder / SESSION_FILE))
    except InputError as error:
        if not any((folder / BACKUP_FOLDER).glob("session-*.json")) or is_from_a_newer_release(folder):
            raise
        fix = "correct it, or open the session in the window to go back to its newest backup"
        raise InputError(error.source, error.cause, fix) from error


def is_from_a_newer_release(folder: Path) -> bool:
    try:
        return json.loads((folder / SESSION_FILE).read_bytes())["format_version"] > SESSION_FORMAT.version
    except (OSError, ValueError, LookupError, TypeError):
        return False


def write_session(folder: Path, session: Session) -> None:
    """Takes no lock: change a session that may be open through `SessionEditor`."""
    SESSION_FORMAT.write(folder / SESSION_FILE, session, durable=True)
    note_location(folder, session)
