"""Copying a session, and copying sources into one."""

import shutil
from pathlib import Path

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.session.document import Session
from pdrstudio.session.storage import (
    create_session,
    is_outside,
    refuse_existing,
    relative,
    resolve,
    source_paths,
    with_paths,
)

RUNS_FOLDER = "runs"


def save_copy(folder: Path, session: Session, new_folder: Path, progress: Progress = no_progress) -> None:
    """Writes `session` as a new one, with the runs and sources that lie in `folder`. Other sources stay linked."""
    refuse_existing(new_folder)
    if new_folder.resolve().is_relative_to(folder.resolve()):
        raise InputError(new_folder, "this is inside the session", "choose a folder outside it")
    inside = [path for path in (*source_paths(session), RUNS_FOLDER) if not is_outside(path)]
    for index, path in enumerate(inside):
        progress(index / len(inside), f"Copying {path}")
        if resolve(folder, path).exists():
            copy_source(resolve(folder, path), resolve(new_folder, path))
    moved = with_paths(session, lambda path: relative(new_folder, resolve(folder, path)) if is_outside(path) else path)
    create_session(new_folder, moved)


def copy_source(source: Path, target: Path) -> None:
    """Copies a file or a folder without its permissions, so that a copy of something read-only can be written."""
    try:
        files = [path for path in source.rglob("*") if path.is_file()] if source.is_dir() else [source]
        for file in files:
            copy = target / file.relative_to(source)
            if copy.exists():
                raise InputError(copy, "this file is already there", "choose an empty folder")
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
    except OSError as error:
        cause = f"cannot be copied to {target} ({error.strerror or error})"
        raise InputError(source, cause, "free some space, or choose a folder that you may write to") from error
