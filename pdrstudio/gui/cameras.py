"""Which camera is being watched, and where its frames fall on the log's clock."""

import numpy as np
from PySide6.QtCore import QObject, Signal

from pdrstudio.common.arrays import Floats
from pdrstudio.session.labels import FrameMark
from pdrstudio.video.camera import Camera
from pdrstudio.video.clock import Sync

ROUNDING_S = 1e-5  # covers the rounding in converting a frame's time to the log's clock and back


class Cameras(QObject):
    """`changed` is emitted for another active camera, a new or previewed sync, or newly indexed frames."""

    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.all: tuple[Camera, ...] = ()
        self._active_id = ""
        self._frame_times_s: dict[str, Floats] = {}
        self.previewed: Sync | None = None

    @property
    def active(self) -> Camera | None:
        return next((camera for camera in self.all if camera.id == self._active_id), self.all[0] if self.all else None)

    def activate(self, camera_id: str) -> None:
        if camera_id != self._active_id:
            self._active_id, self.previewed = camera_id, None
            self.changed.emit()

    def preview(self, sync: Sync | None) -> None:
        """Shows the active camera by a sync that the session does not have, until any camera is edited."""
        if sync != self.previewed:
            self.previewed = sync
            self.changed.emit()

    def shown_sync(self, camera: Camera) -> Sync:
        is_active = self.active is not None and camera.id == self.active.id
        return self.previewed if self.previewed is not None and is_active else camera.sync

    def follow(self, cameras: tuple[Camera, ...]) -> None:
        """Takes the session's cameras, and forgets the frames of any whose file changed."""
        if cameras != self.all:
            before, after = ({(each.id, each.path, each.track) for each in group} for group in (self.all, cameras))
            for camera_id, _, _ in before - after:
                self._frame_times_s.pop(camera_id, None)
            self.all, self.previewed = cameras, None
            self.changed.emit()

    def set_frame_times(self, camera_id: str, video_times_s: Floats) -> None:
        """Called by whoever indexed the video."""
        self._frame_times_s[camera_id] = video_times_s
        self.changed.emit()

    def forget_frames(self, camera_id: str) -> None:
        self._frame_times_s.pop(camera_id, None)

    @property
    def frame_times_s(self) -> Floats | None:
        """The active camera's frames in video time, once it is indexed."""
        return None if self.active is None else self._frame_times_s.get(self.active.id)

    @property
    def spans_s(self) -> list[tuple[float, float]]:
        """The log times of the first and last frame of each indexed camera."""
        indexed = [(self.shown_sync(camera), self._frame_times_s.get(camera.id)) for camera in self.all]
        return [
            (sync.to_log_s(float(times_s[0])), sync.to_log_s(float(times_s[-1])))
            for sync, times_s in indexed
            if times_s is not None
        ]

    def mark_at(self, log_time_s: float, camera: Camera | None = None) -> FrameMark | None:
        """The frame that a camera, by default the active one, shows at that time; None where it has no picture."""
        camera = camera or self.active
        times_s = None if camera is None else self._frame_times_s.get(camera.id)
        if camera is None or times_s is None:
            return None
        video_time_s = self.shown_sync(camera).to_video_s(log_time_s) + ROUNDING_S
        last_interval_s = times_s[-1] - times_s[-2] if len(times_s) > 1 else 1.0
        if not times_s[0] <= video_time_s < times_s[-1] + last_interval_s:
            return None
        frame = int(np.searchsorted(times_s, video_time_s, "right")) - 1
        return FrameMark(camera_id=camera.id, frame=frame, video_time_s=float(times_s[frame]))

    def mark_of(self, frame: int) -> FrameMark | None:
        camera, times_s = self.active, self.frame_times_s
        if camera is None or times_s is None or not 0 <= frame < len(times_s):
            return None
        return FrameMark(camera_id=camera.id, frame=frame, video_time_s=float(times_s[frame]))

    def stepped_s(self, log_time_s: float, frames: int) -> float:
        """The log time some frames later. Where there is no picture, a frame counts as a thirtieth of a second."""
        here = self.mark_at(log_time_s)
        there = None if here is None else self.mark_of(here.frame + frames)
        if self.active is None or there is None:
            return log_time_s + frames / 30
        return self.shown_sync(self.active).to_log_s(there.video_time_s)
