"""Copying a session, and copying sources into one."""

import filecmp
import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from pdrstudio.common.atomic import replacing
from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.session.document import Session
from pdrstudio.session.paths import SESSION_FILE, is_outside, relative, resolve, with_paths
from pdrstudio.session.sources import LOCATION_FILE
from pdrstudio.session.storage import BACKUP_FOLDER, create_session, refuse_existing

RUNS_FOLDER = "runs"


def save_copy(folder: Path, session: Session, new_folder: Path, progress: Progress = no_progress) -> None:
    """Writes `session` as a new one, with the runs and other files in `folder`. Sources elsewhere stay linked."""
    refuse_existing(new_folder)
    if new_folder.resolve().is_relative_to(folder.resolve()):
        raise InputError(new_folder, "this is inside the session", "choose a folder outside it")
    own_files = {SESSION_FILE, LOCATION_FILE, BACKUP_FOLDER}
    inside = [path for path in folder.glob("*") if path.name not in own_files and not path.name.startswith(".")]
    for index, path in enumerate(inside):
        progress(index / len(inside), f"Copying {path.name}")
        copy_source(path, new_folder / path.name)
    moved = with_paths(session, lambda path: relative(new_folder, resolve(folder, path)) if is_outside(path) else path)
    create_session(new_folder, moved)


def gather(folder: Path, path: Path, files: Sequence[Path], subfolder: str) -> Path:
    """Copies a source and the `files` that are read with it into the session, and gives its new path."""
    if not is_outside(relative(folder, path)):
        return path
    sources = {each.parent.resolve() / each.name for each in (path.absolute(), *files)}
    root = Path(os.path.commonpath([source.parent for source in sources]))
    for source in sources:
        if not any(parent in sources for parent in source.parents):
            copy_source(source, folder / subfolder / source.relative_to(root))
    return folder / subfolder / (path.absolute().parent.resolve() / path.name).relative_to(root)


def copy_source(source: Path, target: Path) -> None:
    """Copies a file or a folder without its permissions, so that a copy of something read-only can be written.

    It replaces no other file, and can be tried again after a failure.
    """
    try:
        files = [path for path in source.rglob("*") if path.is_file()] if source.is_dir() else [source]
        for file in files:
            copy = target / file.relative_to(source)
            if copy.exists() and not filecmp.cmp(file, copy, shallow=False):
                raise InputError(copy, "this file is already there", "choose an empty folder")
            with replacing(copy) as scratch:
                shutil.copyfile(file, scratch)
    except OSError as error:
        cause = f"cannot be copied to {target} ({error.strerror or error})"
        raise InputError(source, cause, "free some space, or choose a folder that you may write to") from error
