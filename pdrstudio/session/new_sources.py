"""Adds a log, videos and a plan to a session, for `pdrstudio new` and the window alike.

All are read before the session changes, so a bad file changes nothing. The log is read first, since a video's first
sync needs its clock.
"""

import dataclasses
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.progress import Progress, no_progress
from pdrstudio.floorplan.settings import PlanSettings
from pdrstudio.recording.options import LogOptions
from pdrstudio.session import edits
from pdrstudio.session.copying import gather
from pdrstudio.session.document import PlanSource, Session
from pdrstudio.session.log_truth import with_log
from pdrstudio.session.paths import relative, resolve
from pdrstudio.video.clock import Sync

if TYPE_CHECKING:
    from pdrstudio.floorplan.loaded import LoadedPlan
    from pdrstudio.recording.load import LoadedLog

# Loggers give every recording these names, so the session is named after the folder instead.
_GENERIC_NAMES = frozenset(
    {"acc", "accel", "accelerometer", "data", "gyro_accel", "imu", "imu1", "log", "raw data", "sensor", "sensors"}
)


@dataclass(frozen=True)
class Files:
    """The files to add. Any may be missing.

    Attributes:
        video_of_log, plan_of_log: Whether one that came with the log is taken when there would be no other.
    """

    log: Path | None = None
    log_options: LogOptions = field(default_factory=LogOptions)
    videos: Sequence[Path] = ()
    plan: Path | None = None
    video_of_log: bool = True
    plan_of_log: bool = False


@dataclass(frozen=True, eq=False)
class NewSources:
    """The files as they were read, ready to be added.

    Attributes:
        first_syncs: One for each of `files.videos`.
        waiting_syncs: By camera, for the videos that were there before the log and are not synced.
        video_error: Why the video that came with the log could not be used.
    """

    files: Files
    log: "LoadedLog | None" = None
    plan: "LoadedPlan | None" = None
    first_syncs: Sequence[Sync] = ()
    waiting_syncs: Mapping[str, Sync] = field(default_factory=dict)
    findings: Sequence[Finding] = ()
    video_error: InputError | None = None


def name_for(path: Path) -> str:
    """What to call the session of this file."""
    stem = path.name if path.is_dir() else Path(path.name.removesuffix(".gz")).stem
    folder = path.absolute().parent.name
    return folder if folder and stem.lower() in _GENERIC_NAMES else stem


def read_new_sources(
    session: Session,
    folder: Path,
    files: Files,
    session_log: "LoadedLog | None" = None,
    progress: Progress = no_progress,
) -> NewSources:
    """Reads the files. Pass `session_log` if the session's own log is loaded already."""
    from pdrstudio.floorplan.load import load_plan
    from pdrstudio.recording.load import load_log

    log = None if files.log is None else load_log(files.log, files.log_options, progress)
    plan_path = files.plan or (log.plan_path if log and files.plan_of_log else None)
    plan = None if plan_path is None else load_plan(plan_path, progress=progress)
    findings = [*(log.findings if log else ()), *(plan.findings if plan else ())]
    videos = list(files.videos)
    clock = log or session_log
    if clock is None and videos and session.log is not None:
        with suppress(InputError):  # the session's findings report an unreadable log
            clock = load_log(resolve(folder, session.log.path), session.log.options, progress)

    def first_sync_of(video: Path, track: int | None = None) -> Sync:
        from pdrstudio.video.first_sync import first_sync
        from pdrstudio.video.reader import VideoReader

        with VideoReader(video, track, progress=progress) as reader:
            findings.extend(reader.findings)
            return first_sync(reader, clock)

    waiting = {}
    for camera in session.cameras if log else ():
        with suppress(InputError):
            if not camera.sync.is_set:
                waiting[camera.id] = first_sync_of(resolve(folder, camera.path), camera.track)
    syncs = [first_sync_of(video) for video in videos]
    video_error = None
    try:
        if (
            log
            and files.video_of_log
            and not (videos or session.cameras)
            and (own := log.video_on_disk(folder / "camera1"))
        ):
            videos, syncs = [own], [first_sync_of(own)]
    except InputError as error:
        video_error = error
    files = dataclasses.replace(files, videos=videos, plan=plan_path)
    return NewSources(files, log, plan, syncs, waiting, findings, video_error)


def with_new_sources(
    session: Session,
    folder: Path,
    new_sources: NewSources,
    *,
    session_plan: "LoadedPlan | None" = None,
    copy: bool = False,
) -> Session:
    """Adds them to the session. `copy` copies the files into its folder."""
    files, log, plan = new_sources.files, new_sources.log, new_sources.plan

    def kept(path: Path, read_with_it: Sequence[Path], subfolder: str) -> Path:
        return gather(folder, path, read_with_it, subfolder) if copy else path

    if files.log is not None and log is not None:
        path = kept(files.log, log.files, "log")
        session = with_log(session, folder, path, log, files.log_options, plan or session_plan)
    if files.plan is not None and plan is not None:
        settings = PlanSettings(answers=None if plan.building else plan.accepted_settings.answers)
        path = kept(files.plan, plan.files, "plan")
        session = session.replace(plan=PlanSource(path=relative(folder, path), settings=settings))
    for camera in session.cameras:
        if camera.id in new_sources.waiting_syncs and not camera.sync.is_set:
            session = edits.with_sync(session, camera.id, new_sources.waiting_syncs[camera.id])
    for video, sync in zip(files.videos, new_sources.first_syncs, strict=True):
        path = kept(video, [], f"camera{len(session.cameras) + 1}")
        session = edits.with_new_camera(session, relative(folder, path), sync)
    return session
