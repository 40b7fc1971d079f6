"""Recognising the kind of a dropped file from its content."""

from enum import IntEnum
from pathlib import Path
from typing import TYPE_CHECKING

from pdrstudio.common.errors import unreadable
from pdrstudio.common.text import decode
from pdrstudio.session.storage import is_session

if TYPE_CHECKING:
    from pdrstudio.runs.studies.study import Study

_VIDEO_SIGNATURES = (b"\x1a\x45\xdf\xa3", b"OggS", b"FLV", b"\x00\x00\x01\xba", b"\x30\x26\xb2\x75")
_LABEL_SIGNATURES = ("<ANNOTATION_DOCUMENT", '"behaviors_conf"', '"project_format_version"')  # ELAN, BORIS
_QUICKTIME_BOXES = (b"ftyp", b"moov", b"mdat", b"wide", b"free", b"skip")


class FileKind(IntEnum):
    """In the order in which files that arrive together are opened."""

    TRAJECTORIES = -2
    PACK = -1
    SESSION = 0
    STUDY = 1
    LOG = 2
    VIDEO = 3
    PLAN = 4
    LABELS = 5
    FIXES = 6


def kind_of(path: Path, study: "Study | None" = None) -> FileKind:
    """An unrecognised file counts as a log, so that the log reader reports why it fails. `study` is the open one."""
    from pdrstudio.floorplan.formats.recognition import looks_like_plan
    from pdrstudio.runs.inputs.fix_files import looks_like_fixes
    from pdrstudio.runs.packs.archive import is_pack
    from pdrstudio.runs.studies.new_runs import first_trajectory
    from pdrstudio.runs.studies.recognition import is_study
    from pdrstudio.session.exchange.recognition import is_table_of_labels

    if is_session(path):
        return FileKind.SESSION
    if study and path.is_dir() and not (path / "batch.json").exists() and first_trajectory(path, study):
        return FileKind.TRAJECTORIES
    if is_pack(path):
        return FileKind.PACK
    if is_study(path):
        return FileKind.STUDY
    if path.is_dir():
        return FileKind.PLAN if looks_like_plan(path) else FileKind.LOG
    try:
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError as error:
        raise unreadable(path, error) from error
    if _is_video(head) or _is_motion_photo(path, head):
        return FileKind.VIDEO
    if path.suffix.lower() == ".boris" or any(mark in decode(head) for mark in _LABEL_SIGNATURES):
        return FileKind.LABELS
    if looks_like_plan(path):
        return FileKind.PLAN
    if looks_like_fixes(path, decode(head)):
        return FileKind.FIXES
    return FileKind.LABELS if is_table_of_labels(path, decode(head)) else FileKind.LOG


def parts_of_other_plans(plans: list[Path]) -> set[Path]:
    """Drawings that came with the settings, the building or the map file that names them."""
    from pdrstudio.floorplan.formats.recognition import format_of
    from pdrstudio.floorplan.formats.sources import plan_files

    parts: set[Path] = set()
    for plan in sorted(plans, key=lambda plan: format_of(plan) == "picture") if len(plans) > 1 else ():
        if plan.resolve() not in parts:
            parts |= {file.resolve() for file in plan_files(plan) if file != plan}
    return parts


def _is_motion_photo(path: Path, head: bytes) -> bool:
    """Any other JPEG is a picture of a plan."""
    if not head.startswith(b"\xff\xd8"):
        return False
    from pdrstudio.video.index import motion_photo_offset

    return motion_photo_offset(path) > 0


def _is_video(head: bytes) -> bool:
    is_transport_stream = head[0:940:188] == b"GGGGG" or head[4:964:192] == b"GGGGG"
    return (
        head.startswith(_VIDEO_SIGNATURES)
        or head[4:8] in _QUICKTIME_BOXES
        or head[8:12] == b"AVI "
        or is_transport_stream
    )
