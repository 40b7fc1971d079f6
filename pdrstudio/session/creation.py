"""Making a session from a user's files."""

from collections.abc import Sequence
from pathlib import Path

from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.floorplan.load import load_plan
from pdrstudio.recording.load import load_log
from pdrstudio.recording.options import LogOptions
from pdrstudio.session import edits
from pdrstudio.session.copying import gather
from pdrstudio.session.document import PlanSource, Session, WalkSetup
from pdrstudio.session.log_truth import with_log
from pdrstudio.session.storage import create_session, refuse_existing, relative
from pdrstudio.video.first_sync import first_sync
from pdrstudio.video.reader import VideoReader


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
) -> tuple[Session, list[str]]:
    """Reads every file before it writes anything. Gives the session and what the readers warn of.

    A video or plan that came with the log is taken when no other is named. `copy` puts the files in the folder.
    """
    refuse_existing(folder)
    options = log_options or LogOptions()
    loaded_log = load_log(log, options, progress=progress)
    plan = plan or loaded_log.plan_path
    loaded_plan = None if plan is None else load_plan(plan, progress=progress)
    videos = list(videos or filter(None, [loaded_log.video_path]))
    syncs = []
    for video in videos:
        with VideoReader(video, progress=progress) as reader:
            syncs.append(first_sync(reader, loaded_log))

    def kept(path: Path, files: Sequence[Path], subfolder: str) -> Path:
        return gather(folder, path, files, subfolder) if copy else path

    session = Session(name=folder.resolve().name, setup=setup or WalkSetup())
    session = with_log(session, folder, kept(log, loaded_log.files, "log"), loaded_log, options, loaded_plan)
    if plan is not None and loaded_plan is not None:
        session = session.replace(plan=PlanSource(path=relative(folder, kept(plan, loaded_plan.files, "plan"))))
    for number, (video, sync) in enumerate(zip(videos, syncs, strict=True), start=1):
        session = edits.with_new_camera(session, relative(folder, kept(video, [], f"camera{number}")), sync)
    create_session(folder, session)
    return session, [*loaded_log.warnings, *(loaded_plan.warnings if loaded_plan else ())]
