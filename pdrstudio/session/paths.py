"""How a session refers to files: by paths that are relative to its folder."""

import os
from collections.abc import Callable
from pathlib import Path, PurePath

from pdrstudio.session.document import Session

SESSION_FILE = "session.json"


def session_folder(path: Path) -> Path:
    return path.parent if path.name == SESSION_FILE else path


def resolve(folder: Path, relative: str) -> Path:
    """The file that a path in the session stands for."""
    return Path(os.path.normpath(session_folder(folder).resolve() / relative))


def relative(folder: Path, path: Path) -> str:
    """How the session refers to a file. One on another drive keeps its full path."""
    # The file itself may be a link that the user keeps in the folder, so only its parent is resolved.
    absolute = Path(os.path.abspath(path))  # noqa: PTH100
    target = absolute.parent.resolve() / absolute.name
    try:
        return PurePath(os.path.relpath(target, folder.resolve())).as_posix()
    except ValueError:
        return target.as_posix()


def is_outside(relative: str) -> bool:
    return PurePath(relative).is_absolute() or PurePath(relative).parts[:1] == ("..",)


def source_paths(session: Session) -> list[str]:
    """The log, the videos, the plan, the fixes and the profile."""
    sources = session.log, *session.cameras, session.plan, session.fixes_file
    paths = [source.path for source in sources if source is not None]
    return paths if session.setup.profile_path is None else [*paths, session.setup.profile_path]


def with_paths(session: Session, change: Callable[[str], str]) -> Session:
    """Passes each of `source_paths` through `change`."""
    profile_path, fixes = session.setup.profile_path, session.fixes_file
    return session.replace(
        log=session.log and session.log.replace(path=change(session.log.path)),
        plan=session.plan and session.plan.replace(path=change(session.plan.path)),
        fixes=fixes.replace(path=change(fixes.path)) if fixes else session.fixes,
        cameras=tuple(camera.replace(path=change(camera.path)) for camera in session.cameras),
        setup=session.setup.replace(profile_path=profile_path and change(profile_path)),
    )
