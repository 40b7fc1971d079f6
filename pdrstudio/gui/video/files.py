"""Relinking and saving from video files."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui import ask
from pdrstudio.gui.tasks import EXPORT
from pdrstudio.gui.video.model import VideoModel
from pdrstudio.session.edits import with_camera, with_other_video
from pdrstudio.session.sources import is_other_video
from pdrstudio.video.camera import Camera

VIDEO_FILTER = "Videos (*.mp4 *.mov *.m4v *.mkv *.webm *.avi *.mts *.ts *.mpg *.3gp *.MP4 *.MOV *.AVI *.MTS)"


def relink_video(video: VideoModel, parent: QWidget, camera: Camera, path: Path) -> None:
    """Points a camera at another file. The same video keeps its sync, and any other must be synced anew."""
    workspace = video.workspace

    def check(progress: Progress) -> None:
        from pdrstudio.video.reader import VideoReader

        VideoReader(path, progress=progress).close()

    def relink(_: None) -> None:
        now = next((other for other in workspace.session.cameras if other.id == camera.id), None)
        if now is None:
            return
        # A session of an earlier release may hold no fingerprint of its video, and then only the name can be compared.
        is_other = is_other_video(now, path) or not (now.fingerprint or path.name == Path(now.path).name)
        question = (
            f"{path.name} is not the video that was synced. The labels keep their times, and it needs a new sync."
        )
        if is_other and now.sync.is_set and not ask.confirm(parent, "Relink video", question, "Use it anyway"):
            return
        session = with_camera(workspace.session, now.replace(path=workspace.relative(path)))
        if is_other:
            session = with_other_video(session, now.id)
        if session == workspace.session:
            video.reopen()
        workspace.edit("Relink video", session)

    workspace.tasks.start("relink video", f"Opening {path.name}", check, relink)


def save_frame(video: VideoModel, parent: QWidget) -> None:
    workspace = video.workspace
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

    workspace.tasks.start(f"{EXPORT} {path}", "Saving the frame", save, workspace.messages.status)
