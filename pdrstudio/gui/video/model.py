"""The session's videos as the panels share them: open files, the pictures on screen, and clicks in them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from pdrstudio.common.errors import InputError
from pdrstudio.common.findings import Finding
from pdrstudio.common.progress import Progress
from pdrstudio.gui.video.clip import Clip
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.checks import SOURCE_UNREADABLE
from pdrstudio.session.labels import FrameMark, Point
from pdrstudio.session.sources import is_other_video, own_video
from pdrstudio.video.camera import Camera

if TYPE_CHECKING:
    from pdrstudio.video.reader import VideoReader

OnClick = Callable[[FrameMark, Point], object]


class VideoModel(QObject):
    """`clip`, `reader`, `shown`, holding and picking are all about the active camera."""

    changed = Signal()  # another camera, or its file opened or failed
    picture_changed = Signal()  # of any camera
    neighbours_changed = Signal()
    picking_changed = Signal()
    clip_closing = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.workspace = workspace
        self.clips: dict[str, Clip] = {}
        self.clip: Clip | None = None
        self.held: FrameMark | None = None
        self.prompt = ""
        self._on_click: OnClick | None = None
        self._watched_px: dict[int, int] = {}
        self._reach, self._around_px = 0, 0
        workspace.cameras.changed.connect(self._follow_cameras)
        workspace.playhead.moved.connect(self._request)
        workspace.playhead.state_changed.connect(self._request)
        workspace.closing.connect(self._close_all)
        workspace.reloading.connect(self._reopen_outdated)
        workspace.findings.follow(self._findings, self.changed)
        self._follow_cameras()

    @property
    def reader(self) -> "VideoReader | None":
        return None if self.clip is None else self.clip.reader

    @property
    def shown(self) -> FrameMark | None:
        return None if self.clip is None else self.clip.shown

    def clip_at(self, place: int) -> Clip | None:
        """By its camera's place in the session."""
        cameras = self.workspace.cameras.all
        return self.clips.get(cameras[place].id) if place < len(cameras) else None

    def opener(self) -> "Callable[[], VideoReader] | None":
        """A function that opens a separate reader of the active video, for a task's own use."""
        return None if self.clip is None or self.reader is None else self.clip.open_again

    def mark_on_screen(self) -> FrameMark | None:
        """The frame at the playhead. In playback the picture may lag, and a key press means the frame that was seen."""
        if self.workspace.playhead.playing and self.shown and not self.held:
            return self.shown
        return self.workspace.cameras.mark_at(self.workspace.playhead.time_s)

    def watch(self, place: int, longest_px: int) -> None:
        """How large a picture the view of that camera needs; 0 while it is hidden, which stops decoding."""
        was_watched = self._watched_px.get(place)
        self._watched_px[place] = longest_px
        if was_watched and not longest_px and (clip := self.clip_at(place)) is not None:
            clip.stop_decoding()
        self._request()

    def watch_around(self, reach: int, longest_px: int) -> None:
        """How many frames on each side of the playhead are wanted too while it stands still, and how large."""
        if (reach, longest_px) != (self._reach, self._around_px):
            self._reach, self._around_px = reach, longest_px
            self._request()

    def hold(self, mark: FrameMark | None) -> None:
        """Keeps one frame on screen wherever the playhead goes; None lets go."""
        self.held = mark
        self._request()
        self.changed.emit()

    def pick(self, prompt: str, on_click: OnClick) -> None:
        """Sends clicks in the picture to `on_click` until `stop_picking`."""
        self.prompt, self._on_click = prompt, on_click
        self.workspace.panel_wanted.emit("video")
        self.picking_changed.emit()

    def stop_picking(self) -> None:
        if self._on_click is not None:
            self.prompt, self._on_click = "", None
            self.picking_changed.emit()

    def click(self, pixel: Point) -> None:
        if self._on_click is not None and self.shown is not None:
            with self.workspace.messages.reporting():
                self._on_click(self.shown, pixel)

    def reopen(self) -> None:
        """Reads the active camera's file again."""
        if self.clip is not None:
            self._close(self.clip)
            self._follow_cameras()

    def _reopen_outdated(self) -> None:
        for clip in [clip for clip in self.clips.values() if clip.error is not None or self._is_replaced(clip)]:
            self._close(clip)
        self._follow_cameras()

    def _is_replaced(self, clip: Clip) -> bool:
        return is_other_video(clip.camera, self.workspace.resolve(clip.camera.path))

    def _findings(self) -> Iterator[Finding]:
        for camera_id, clip in self.clips.items():
            if clip.error is not None and not self._is_replaced(clip):
                yield SOURCE_UNREADABLE.from_error(clip.error, camera_id)
            yield from () if clip.reader is None else clip.reader.findings

    def _follow_cameras(self) -> None:
        cameras = {camera.id: camera for camera in self.workspace.cameras.all}
        for clip in list(self.clips.values()):
            now = cameras.get(clip.camera.id)
            if now is None or _file_of(now) != _file_of(clip.camera):
                self._close(clip)
        for camera in cameras.values():
            (self.clips.get(camera.id) or self._open(camera)).camera = camera
        active = self.workspace.cameras.active
        self._activate(None if active is None else self.clips[active.id])
        self._request()
        self.changed.emit()

    def _activate(self, clip: Clip | None) -> None:
        if clip is not self.clip:
            self.clip, self.held = clip, None
            self.stop_picking()

    def _open(self, camera: Camera) -> Clip:
        clip = self.clips[camera.id] = Clip(camera, self)
        clip.picture_changed.connect(self.picture_changed)
        clip.neighbours_changed.connect(self.neighbours_changed)
        folder, path = self.workspace.folder, self.workspace.resolve(camera.path)

        def index(progress: Progress) -> "VideoReader":
            from pdrstudio.video.reader import VideoReader

            return VideoReader(own_video(folder, camera), camera.track, progress=progress)

        def opened(reader: "VideoReader") -> None:
            clip.reader = reader
            self.workspace.cameras.set_frame_times(camera.id, reader.times_s)

        def failed(error: InputError) -> None:
            clip.error = error
            self.changed.emit()

        stopped = partial(failed, InputError(path, "opening it was stopped", "open it again"))
        self.workspace.tasks.start(f"open {camera.id}", f"Opening {path.name}", index, opened, failed, stopped)
        return clip

    def _close(self, clip: Clip) -> None:
        if clip is self.clip:
            self._activate(None)
        del self.clips[clip.camera.id]
        self.workspace.cameras.forget_frames(clip.camera.id)
        self.clip_closing.emit(clip)
        self.workspace.tasks.cancel(f"open {clip.camera.id}")
        clip.close()
        clip.deleteLater()

    def _close_all(self) -> None:
        for clip in list(self.clips.values()):
            self._close(clip)

    def _request(self) -> None:
        cameras, playhead = self.workspace.cameras, self.workspace.playhead
        for place, camera in enumerate(cameras.all):
            clip, longest_px = self.clips.get(camera.id), self._watched_px.get(place, 0)
            if clip is None or not longest_px:
                continue
            is_active = clip is self.clip
            mark = (is_active and self.held) or cameras.mark_at(playhead.time_s, camera)
            reach = self._reach if is_active and not playhead.playing else 0
            clip.show(None if mark is None else mark.frame, longest_px, reach, self._around_px)


def _file_of(camera: Camera) -> tuple[object, ...]:
    return camera.path, camera.track, camera.fingerprint
