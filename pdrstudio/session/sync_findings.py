"""Findings and sentences about each video's sync, for the labels that depend on it."""

from collections.abc import Iterator
from pathlib import PurePosixPath

from pdrstudio.common.findings import Finding
from pdrstudio.common.numerals import counted
from pdrstudio.session import checks
from pdrstudio.session.document import Session
from pdrstudio.session.labels import Label
from pdrstudio.video.camera import Camera


def sync_sentences(session: Session) -> Iterator[str]:
    """Each video with its offset, how that was found and how sure it was."""
    for camera in session.cameras:
        count = len(_label_times_s(session, camera))
        resting = f", which carries {counted(count, 'label')}" if count else ""
        yield f"Video {_name_of(camera)}{resting}. {camera.sync.describe()}"


def sync_findings(session: Session) -> Iterator[Finding]:
    for camera in session.cameras:
        times_s = _label_times_s(session, camera)
        if camera.sync.is_confirmed:
            continue
        if not times_s:
            yield checks.VIDEO_UNSYNCED.found(f"{_name_of(camera)} has no confirmed sync yet.", subject=camera.id)
            continue
        check = checks.SYNC_UNCONFIRMED if camera.sync.is_set else checks.LABELS_UNSYNCED
        message = f"{_name_of(camera)} carries {counted(len(times_s), 'label')}. {camera.sync.describe()}"
        yield check.found(message, span_s=(min(times_s), max(times_s)), subject=camera.id)


def _name_of(camera: Camera) -> str:
    return PurePosixPath(camera.path).name


def _label_times_s(session: Session, camera: Camera) -> list[float]:
    def is_on_it(label: Label) -> bool:
        if label.mark is None:
            return label.origin == "video" and camera is session.cameras[0]
        return label.mark.camera_id == camera.id

    labels = session.labels
    scored: tuple[Label, ...] = (*labels.steps, *labels.positions, *labels.intervals)
    return [label.time_s for label in scored if is_on_it(label)]
