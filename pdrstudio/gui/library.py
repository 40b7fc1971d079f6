"""Where the window keeps the sessions that it makes, and which were opened last."""

import os
import re
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path

import platformdirs
from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices

from pdrstudio.common.bundled import bundled_folder
from pdrstudio.common.errors import InputError
from pdrstudio.gui.preferences import home_folder, preferences
from pdrstudio.session.document import Session
from pdrstudio.session.paths import resolve
from pdrstudio.session.storage import is_session, read_session

MAX_RECENT = 8


def sessions_folder() -> Path:
    if os.environ.get("PDRSTUDIO_HOME"):
        return home_folder() / "sessions"
    return Path(platformdirs.user_documents_dir()) / "PDR Studio"


def file_name_for(name: str) -> str:
    """`name` without what some system forbids in a file's name."""
    return re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name)[:60].strip(" .") or "walk"


def free_folder(name: str) -> Path:
    """An unused folder for a new session."""
    stem = file_name_for(name)
    candidates = (sessions_folder() / (stem if number == 1 else f"{stem} {number}") for number in count(1))
    return next(folder for folder in candidates if not folder.exists())


def find_session(matches: Callable[[Path, Session], bool]) -> Path | None:
    """The first of the recent or kept sessions for which `matches(folder, session)` holds."""
    for folder in dict.fromkeys([*recent_sessions(), *sorted(sessions_folder().glob("*"))]):
        with suppress(InputError):
            if matches(folder, read_session(folder)):
                return folder
    return None


def has_log(path: Path, folder: Path, session: Session) -> bool:
    return session.log is not None and resolve(folder, session.log.path).resolve() == path.resolve()


def show_in_desktop(path: Path | None) -> None:
    """Opens a file or folder with the system's own program for it."""
    if path is not None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(path)))


def samples() -> list[Path]:
    return sorted(folder for folder in bundled_folder("sample_sessions").iterdir() if is_session(folder))


def recent_sessions() -> list[Path]:
    """The sessions and studies that were opened last, the latest first."""
    stored = str(preferences().value("recent", "")).split("\n")
    return [Path(line) for line in stored if line and os.path.exists(line)]  # noqa: PTH110


def add_recent(folder: Path) -> None:
    folders = list(dict.fromkeys([folder, *recent_sessions()]))[:MAX_RECENT]
    preferences().setValue("recent", "\n".join(map(str, folders)))
