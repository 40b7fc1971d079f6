"""Adding, relinking and saving from video files."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui import ask
from pdrstudio.gui.video.model import video_of
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.edits import with_camera, with_new_camera, with_sync
from pdrstudio.session.labels import FrameMark
from pdrstudio.video.camera import Camera
from pdrstudio.video.clock import Sync

if TYPE_CHECKING:
    from pdrstudio.common.arrays import Floats
    from pdrstudio.recording.load import LoadedLog

VIDEO_FILTER = "Videos (*.mp4 *.mov *.m4v *.mkv *.webm *.avi *.mts *.ts *.mpg *.3gp *.MP4 *.MOV *.AVI *.MTS)"
_SAME_TIME_S = 0.002
_ADDING = "add video"


def add_video(workspace: Workspace, path: Path) -> None:
    """A file that is no video never joins the session."""
    if workspace.log.loading:
        return _add_after_the_log(workspace, path)
    log = workspace.log.value

    def check(progress: Progress) -> Sync:
        from pdrstudio.video.first_sync import first_sync
        from pdrstudio.video.reader import VideoReader

        with VideoReader(path, progress=progress) as reader:
            return first_sync(reader, log)

    def add(sync: Sync) -> None:
        session = with_new_camera(workspace.session, workspace.relative(path), sync)
        workspace.edit("Add video", session)
        workspace.cameras.activate(session.cameras[-1].id)

    workspace.tasks.start(f"{_ADDING} {path}", f"Opening {path.name}", check, add)


def _add_after_the_log(workspace: Workspace, path: Path) -> None:
    """The first sync needs the log's clock."""
    editor = workspace.editor

    def add() -> None:
        if workspace.editor is editor:
            add_video(workspace, path)

    workspace.messages.status(f"{path.name} is added once the log has been read.")
    workspace.log.changed.connect(add, Qt.ConnectionType.SingleShotConnection)


def is_adding_video(workspace: Workspace) -> bool:
    return any(task.key.startswith(_ADDING) for task in workspace.tasks.active)


def give_first_syncs(workspace: Workspace, log: "LoadedLog") -> None:
    """Puts the videos that came before the log on its clock, which may be decades from zero."""
    waiting = [
        (camera, workspace.resolve(camera.path)) for camera in workspace.session.cameras if not camera.sync.is_set
    ]

    def guess(progress: Progress) -> dict[str, Sync]:
        from pdrstudio.video.first_sync import first_sync
        from pdrstudio.video.reader import VideoReader

        syncs = {}
        for camera, path in waiting:
            # The video panel tells of a missing or broken file.
            with suppress(InputError), VideoReader(path, camera.track, progress=progress) as reader:
                syncs[camera.id] = first_sync(reader, log)
        return syncs

    def use(syncs: dict[str, Sync]) -> None:
        session = workspace.session
        for camera in session.cameras:
            if camera.id in syncs and not camera.sync.is_set:
                session = with_sync(session, camera.id, syncs[camera.id])
        workspace.edit("Line up the video with the log", session)

    if waiting:
        workspace.tasks.start(_ADDING, "Lining up the video with the log", guess, use)


def relink_video(workspace: Workspace, parent: QWidget, camera: Camera, path: Path) -> None:
    """Points a camera at another file. Its sync and labels stay, so a file with other frames needs a second yes."""

    def check(progress: Progress) -> "Floats":
        from pdrstudio.video.reader import VideoReader

        with VideoReader(path, progress=progress) as reader:
            return reader.times_s

    def relink(times_s: "Floats") -> None:
        now = next((other for other in workspace.session.cameras if other.id == camera.id), None)
        if now is None:
            return
        strays = sum(
            mark.frame >= len(times_s) or abs(times_s[mark.frame] - mark.video_time_s) > _SAME_TIME_S
            for mark in _marks_on(workspace, now)
        )
        question = f"{path.name} lacks the frames of {strays} of the labels, so it may be another recording."
        if strays and not ask.confirm(parent, "Relink video", question, "Use it anyway"):
            return
        if workspace.relative(path) == now.path:
            video_of(workspace).reopen()
        else:
            relinked = now.replace(path=workspace.relative(path))
            workspace.edit("Relink video", with_camera(workspace.session, relinked))

    workspace.tasks.start("relink video", f"Opening {path.name}", check, relink)


def save_frame(workspace: Workspace, parent: QWidget) -> None:
    video = video_of(workspace)
    mark, open_reader = video.held or video.mark_on_screen(), video.opener()
    if mark is None or open_reader is None or video.reader is None:
        raise InputError("Save frame", "there is no picture at the playhead", "move it into the video")
    name = f"{video.reader.path.stem}-frame-{mark.frame}.png"
    path = ask.file_to_save(parent, "Save frame", name, "PNG picture (*.png);;JPEG picture (*.jpg)")
    if path is None:
        return

    def save(progress: Progress) -> str:
        from pdrstudio.video.writer import write_picture

        with open_reader() as reader:
            write_picture(path, reader.frame(mark.frame))
        return f"Saved {path.name}"

    workspace.tasks.start(f"save {path}", "Saving the frame", save, workspace.messages.status)


def _marks_on(workspace: Workspace, camera: Camera) -> list[FrameMark]:
    sets = workspace.session.label_sets
    marks = [step.mark for labels in sets for step in labels.steps]
    marks += [position.mark for labels in sets for position in labels.positions]
    return [mark for mark in marks if mark is not None and mark.camera_id == camera.id]
