"""A camera together with the times of its frames."""

from dataclasses import dataclass
from pathlib import Path

from pdrstudio.common.arrays import Floats
from pdrstudio.session.labels import FrameMark
from pdrstudio.session.sources import own_video
from pdrstudio.video.camera import Camera
from pdrstudio.video.reader import VideoReader, frame_at, interval_s

SNAP_S = 0.00101  # other tools keep whole milliseconds


@dataclass(frozen=True, eq=False)
class Footage:
    camera: Camera
    path: Path
    times_s: Floats

    @classmethod
    def read(cls, folder: Path, camera: Camera) -> "Footage":
        path = own_video(folder, camera)
        with VideoReader(path, camera.track) as reader:
            return cls(camera, path, reader.times_s)

    def frame_at(self, video_time_s: float) -> int | None:
        """None where the video has no picture."""
        last_s = self.times_s[-1] + interval_s(self.times_s[-30:])
        return frame_at(self.times_s, video_time_s) if -SNAP_S <= video_time_s < last_s else None

    def mark_of(self, frame: int) -> FrameMark:
        return FrameMark(camera_id=self.camera.id, frame=frame, video_time_s=float(self.times_s[frame]))

    def mark_at(self, video_time_s: float) -> FrameMark | None:
        """A time within a millisecond of a frame's start is taken to be that start; any other is kept as it is."""
        frame = self.frame_at(video_time_s + SNAP_S)
        if frame is None:
            return None
        mark = self.mark_of(frame)
        return mark if abs(mark.video_time_s - video_time_s) <= SNAP_S else mark.replace(video_time_s=video_time_s)
