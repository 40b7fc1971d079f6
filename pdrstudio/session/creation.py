"""Making a session from a user's files."""

from collections.abc import Sequence
from pathlib import Path

from pdrstudio.common.findings import Finding, worst_first
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.recording.options import LogOptions
from pdrstudio.session.checks import SOURCE_UNREADABLE
from pdrstudio.session.copying import gather
from pdrstudio.session.document import GNSS, FixesSource, Gnss, Session, WalkSetup
from pdrstudio.session.gnss import gnss_of
from pdrstudio.session.new_sources import Files, read_new_sources, with_new_sources
from pdrstudio.session.paths import relative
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
    fixes: Path | Gnss | None = None,
    copy: bool = False,
    progress: Progress = no_progress,
) -> tuple[Session, tuple[Finding, ...]]:
    """Creates the session, and returns it with the findings on its files.

    A video or plan that came with the log is taken when no other is named. `copy` puts the files in the folder.
    """
    refuse_existing(folder)
    session = Session(name=folder.resolve().name, setup=setup or WalkSetup())
    files = Files(log, log_options or LogOptions(), videos, plan, plan_of_log=True)
    new_sources = read_new_sources(session, folder, files, progress=progress)
    if isinstance(fixes, Path):
        kept = gather(folder, fixes, [], "fixes") if copy else fixes
        session = session.replace(fixes=FixesSource(path=relative(folder, kept)))
    elif fixes and new_sources.log:
        gnss_of(new_sources.log, log)
        session = session.replace(fixes=GNSS)
    session = with_fingerprints(folder, with_new_sources(session, folder, new_sources, copy=copy))
    create_session(folder, session)
    unread = [] if new_sources.video_error is None else [SOURCE_UNREADABLE.from_error(new_sources.video_error)]
    return session, worst_first([*new_sources.findings, *unread])
