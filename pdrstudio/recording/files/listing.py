"""Which files of a folder or an archive may be part of a log."""

import os
from pathlib import Path, PurePath, PurePosixPath

from pdrstudio.common.errors import InputError

MAX_FILES = 2000
_MEDIA = frozenset(
    {".jpg", ".jpeg", ".png", ".heic", ".m4a", ".caf", ".wav", ".pdf"}
    | {".mp4", ".mov", ".m4v", ".mkv", ".webm", ".avi", ".mts", ".mpg", ".3gp"}
)


def is_wanted(name: PurePath) -> bool:
    return not _is_hidden(name) and name.suffix.lower() not in _MEDIA


def is_video(name: PurePath) -> bool:
    return not _is_hidden(name) and name.suffix.lower() in (".mp4", ".mov")


def check_count(path: Path, count: int) -> None:
    if count > MAX_FILES:
        raise InputError(path, f"it holds more than {MAX_FILES} files", "choose the folder or zip of one recording")


def files_under(folder: Path) -> list[Path]:
    files: list[Path] = []
    for visited, (parent, subfolders, names) in enumerate(os.walk(folder)):
        subfolders[:] = sorted(name for name in subfolders if is_wanted(PurePosixPath(name)))
        files += [Path(parent, name) for name in sorted(names) if is_wanted(PurePosixPath(name))]
        check_count(folder, len(files) + visited)
    return [file for file in files if file.is_file()]


def _is_hidden(name: PurePath) -> bool:
    return any(part.startswith((".", "__MACOSX", "~$")) for part in name.parts)
