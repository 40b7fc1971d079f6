"""Making a session from a user's files."""

from collections.abc import Sequence
from pathlib import Path

from pdrstudio.common.findings import Finding, worst_first
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.recording.options import LogOptions
from pdrstudio.session.arrivals import Files, read_arrivals, with_arrivals
from pdrstudio.session.checks import SOURCE_UNREADABLE
from pdrstudio.session.document import Session, WalkSetup
from pdrstudio.session.sources import with_fingerprints
from pdrstudio.session.storage import create_session, refuse_existing


def new_session(
    folder: Path,
    log: Path,
    videos: Sequence[Path] = (),
    plan: Path | None = None,
    *,
    log_options: LogOptions | None = None,
    setup: WalkSetup | None = None,
    copy: bool = False,
    progress: Progress = no_progress,
) -> tuple[Session, tuple[Finding, ...]]:
    """Gives the session and what the readers found.

    A video or plan that came with the log is taken when no other is named. `copy` puts the files in the folder.
    """
    refuse_existing(folder)
    session = Session(name=folder.resolve().name, setup=setup or WalkSetup())
    files = Files(log, log_options or LogOptions(), videos, plan, plan_of_log=True)
    arrivals = read_arrivals(session, folder, files, progress=progress)
    session = with_fingerprints(folder, with_arrivals(session, folder, arrivals, copy=copy))
    create_session(folder, session)
    unread = [] if arrivals.video_error is None else [SOURCE_UNREADABLE.from_error(arrivals.video_error)]
    return session, worst_first([*arrivals.findings, *unread])
