"""The session's videos as the panels share them: open files, the picture on screen, and clicks in it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from pdrstudio.common.arrays import Floats, Picture
from pdrstudio.common.errors import InputError
from pdrstudio.common.progress import Progress
from pdrstudio.gui.video.decoder import Decoder, Request
from pdrstudio.gui.workspace import Workspace
from pdrstudio.session.labels import FrameMark, Point
from pdrstudio.video.camera import Camera

if TYPE_CHECKING:
    from pdrstudio.video.marker import MarkerTrack
    from pdrstudio.video.reader import VideoReader

OnClick = Callable[[FrameMark, Point], object]
_MARKER_TASK = "follow marker"


@dataclass(frozen=True, eq=False)
class MotionLane:
    """A signal from the picture, on the log's clock. Values are NaN where the marker was lost."""

    name: str
    unit: str
    time_s: Floats
    values: Floats


@dataclass(eq=False)
class Clip:
    """One camera's file. With neither `reader` nor `error`, it is still being indexed."""

    camera: Camera
    reader: "VideoReader | None" = None
    error: InputError | None = None
    marker_track: "MarkerTrack | None" = None
    marker_tried: bool = False


def video_of(workspace: Workspace) -> "VideoModel":
    return workspace.findChild(VideoModel) or VideoModel(workspace)


class VideoModel(QObject):
    changed = Signal()  # another camera, or its file opened or failed
    picture_changed = Signal()
    picking_changed = Signal()
    lanes_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.workspace = workspace
        self.picture: Picture | None = None
        self.shown: FrameMark | None = None  # the frame that `picture` or `frame_error` belongs to
        self.frame_error: InputError | None = None
        self.held: FrameMark | None = None
        self.prompt = ""
        self.lanes: tuple[MotionLane, ...] = ()
        self._on_click: OnClick | None = None
        self._clips: dict[str, Clip] = {}
        self._active: Clip | None = None
        self._lanes_made_from: object = None
        self._longest_px = 0
        self._requested: Request | None = None
        self._decoder = Decoder(self)
        self._decoder.decoded.connect(self._show)
        workspace.cameras.changed.connect(self._follow_cameras)
        workspace.playhead.moved.connect(self._request)
        workspace.closing.connect(self._close_all)
        self._follow_cameras()

    @property
    def clip(self) -> Clip | None:
        """The active camera's."""
        return self._active

    @property
    def reader(self) -> "VideoReader | None":
        """For facts about the active video. Its frames are the decoding thread's: get your own from `opener`."""
        return None if self._active is None else self._active.reader

    def opener(self) -> "Callable[[], VideoReader] | None":
        """What a task calls to open the active video for itself."""
        reader = self.reader
        return None if reader is None else partial(type(reader), reader.path, reader.track, index=reader.index)

    def mark_on_screen(self) -> FrameMark | None:
        """The frame at the playhead. In playback the picture may lag, and a key press means the frame that was seen."""
        if self.workspace.playhead.playing and self._longest_px and self.shown and not self.held:
            return self.shown
        return self.workspace.cameras.mark_at(self.workspace.playhead.time_s)

    def watch(self, longest_px: int) -> None:
        """How large a picture the view needs; 0 while it is hidden, which stops decoding."""
        self._longest_px = longest_px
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
        if self._active is not None:
            self._close(self._active)
            self._follow_cameras()

    def _follow_cameras(self) -> None:
        cameras = {camera.id: camera for camera in self.workspace.cameras.all}
        for clip in list(self._clips.values()):
            now = cameras.get(clip.camera.id)
            if now is None or (now.path, now.track) != (clip.camera.path, clip.camera.track):
                self._close(clip)
        for camera in cameras.values():
            clip = self._clips.get(camera.id) or self._open(camera)
            if camera.marker != clip.camera.marker:
                self.workspace.tasks.cancel(f"{_MARKER_TASK} {camera.id}")
                clip.marker_track, clip.marker_tried = None, False
            clip.camera = camera
        active = self.workspace.cameras.active
        self._activate(None if active is None else self._clips[active.id])
        self._follow_marker()
        self._make_lanes()
        self._request()
        self.changed.emit()

    def _activate(self, clip: Clip | None) -> None:
        if clip is not self._active:
            self._decoder.stop()
            if self.reader is not None:
                self.reader.forget_frames()
            self._active, self.held = clip, None
            self.stop_picking()
            self._show_nothing()

    def _open(self, camera: Camera) -> Clip:
        clip = self._clips[camera.id] = Clip(camera)
        path = self.workspace.resolve(camera.path)

        def index(progress: Progress) -> "VideoReader":
            from pdrstudio.video.reader import VideoReader

            return VideoReader(path, camera.track, progress=progress)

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
        if clip is self._active:
            self._activate(None)
        del self._clips[clip.camera.id]
        self.workspace.tasks.cancel(f"open {clip.camera.id}")
        self.workspace.tasks.cancel(f"{_MARKER_TASK} {clip.camera.id}")
        if clip.reader is not None:
            clip.reader.close()

    def _close_all(self) -> None:
        for clip in list(self._clips.values()):
            self._close(clip)

    def _request(self) -> None:
        mark = self.held or self.workspace.cameras.mark_at(self.workspace.playhead.time_s)
        if mark is None or self.reader is None or not self._longest_px:
            return self._show_nothing()
        request = Request(self.reader, mark.frame, min(self._longest_px, max(self.reader.size_px)))
        if request != self._requested:
            self._requested = request
            self._decoder.request(request)

    def _show(self, request: Request, result: Picture | InputError) -> None:
        if self._requested is not None and request.reader is self.reader:
            self.picture, self.frame_error = (None, result) if isinstance(result, InputError) else (result, None)
            self.shown = self.workspace.cameras.mark_of(request.frame)
            self.picture_changed.emit()

    def _show_nothing(self) -> None:
        self.picture = self.shown = self.frame_error = self._requested = None
        self.picture_changed.emit()

    def _follow_marker(self) -> None:
        clip, open_reader = self._active, self.opener()
        if clip is None or open_reader is None or clip.marker_tried or (marker := clip.camera.marker) is None:
            return
        clip.marker_tried = True

        def follow(progress: Progress) -> "MarkerTrack":
            from pdrstudio.video.marker import track_marker

            with open_reader() as reader:
                return track_marker(reader, marker, progress=progress)

        def followed(track: "MarkerTrack") -> None:
            clip.marker_track = track
            found = f"Followed the marker by its {track.followed_by} in {track.found_share:.0%} of the frames"
            self.workspace.messages.status(found)
            self._make_lanes()
            self.picture_changed.emit()

        self.workspace.tasks.start(f"{_MARKER_TASK} {clip.camera.id}", "Following the marker", follow, followed)

    def _make_lanes(self) -> None:
        clip = self._active
        made_from = None if clip is None or clip.marker_track is None else (clip.marker_track, clip.camera.sync)
        if made_from == self._lanes_made_from:
            return
        self._lanes_made_from, self.lanes = made_from, ()
        if made_from is not None and self.reader is not None:
            track, sync = made_from
            time_s = sync.to_log_s(track.video_time_s)
            self.lanes = (
                MotionLane("Marker up", "px", time_s, self.reader.size_px[1] - track.xy_px[:, 1]),
                MotionLane("Marker right", "px", time_s, track.xy_px[:, 0]),
            )
        self.lanes_changed.emit()
